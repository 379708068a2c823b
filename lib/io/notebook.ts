import { randomUUID } from "node:crypto";
import { InterruptedError } from "../errors";

/** One output in several forms, by MIME type. Jupyter shows the richest that it knows. */
export type MimeBundle = Record<string, unknown>;

/** What our kernel shares with the library, which may be another copy than its own. */
export interface KernelLink {
  send(message: { data: MimeBundle; metadata: object; transient: object }, update: boolean): void;
  /** Work that Stop asks to end, and then waits for. */
  works: Set<{ stop(): void; ended: Promise<unknown> }>;
  /** What is still to be undone. Stop can cut code off without running its `finally` blocks. */
  undo: (() => void)[];
}

export const KERNEL_LINK: symbol = Symbol.for("stochlab.kernel");

const kernel = (): KernelLink | undefined => Reflect.get(globalThis, KERNEL_LINK);

export function inNotebook(): boolean {
  return kernel() !== undefined;
}

export function display(data: MimeBundle, metadata: object = {}): void {
  kernel()?.send({ data, metadata, transient: {} }, false);
}

/** An output that redraws in place each time that the returned function is called. */
export function liveDisplay(): (data: MimeBundle) => void {
  const transient = { display_id: randomUUID() };
  let shown = false;
  return (data) => {
    kernel()?.send({ data, metadata: {}, transient }, shown);
    shown = true;
  };
}

/** Lets outputs and signals through. */
export function breathe(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** `try { body } finally { restore }`, for state that must be restored even if Stop cuts `body` off. */
export function restoring<T>(body: () => T, restore: () => void): T {
  const undo = kernel()?.undo;
  undo?.push(restore);
  try {
    return body();
  } finally {
    undo?.pop();
    restore();
  }
}

/**
 * Runs `work` with a signal that a notebook's Stop aborts. Once it has put its things in order, the cell ends.
 * Outside a notebook, Ctrl-C keeps its usual meaning and only `outer` can abort.
 */
export async function interruptible<T>(work: (signal: AbortSignal) => Promise<T>, outer?: AbortSignal): Promise<T> {
  const works = kernel()?.works;
  if (!works) return work(outer ?? new AbortController().signal);
  const controller = new AbortController();
  const signal = outer ? AbortSignal.any([outer, controller.signal]) : controller.signal;
  // It starts in a turn of its own, where Stop cannot cut it off.
  const entry = { stop: (): void => controller.abort(), ended: breathe().then(() => work(signal)) };
  works.add(entry);
  const result = await entry.ended.finally(() => works.delete(entry));
  if (controller.signal.aborted) throw new InterruptedError();
  return result;
}
