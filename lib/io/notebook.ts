import { randomUUID } from "node:crypto";

/** One output in several forms, by MIME type. Jupyter shows the richest that it knows. */
export type MimeBundle = Record<string, unknown>;

type Send = (message: { data: MimeBundle; metadata: object; transient: object }, update: boolean) => void;

/** Our kernel leaves this behind (environment/kernel.cjs). */
const kernel = (): Send | undefined => Reflect.get(globalThis, Symbol.for("stochlab.display"));

export function inNotebook(): boolean {
  return kernel() !== undefined;
}

export function display(data: MimeBundle, metadata: object = {}): void {
  kernel()?.({ data, metadata, transient: {} }, false);
}

/** An output that redraws in place each time that the returned function is called. */
export function liveDisplay(): (data: MimeBundle) => void {
  const transient = { display_id: randomUUID() };
  let shown = false;
  return (data) => {
    kernel()?.({ data, metadata: {}, transient }, shown);
    shown = true;
  };
}

/** Lets outputs and signals through. */
export function breathe(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/**
 * Runs `work` with a signal that a kernel interrupt aborts. The cell then ends normally, so its variables survive.
 * Outside a notebook, Ctrl-C keeps its usual meaning and only `outer` can abort.
 */
export async function interruptible<T>(work: (signal: AbortSignal) => Promise<T>, outer?: AbortSignal): Promise<T> {
  if (!inNotebook()) return work(outer ?? new AbortController().signal);
  // A SIGINT listener added during a cell's synchronous part makes an interrupt kill the kernel.
  await breathe();
  const controller = new AbortController();
  const stop = (): void => controller.abort();
  const parked = process.listeners("SIGINT");
  process.on("SIGINT", stop);
  for (const listener of parked) process.off("SIGINT", listener);
  try {
    return await work(outer ? AbortSignal.any([outer, controller.signal]) : controller.signal);
  } finally {
    for (const listener of parked) process.on("SIGINT", listener);
    process.off("SIGINT", stop);
  }
}
