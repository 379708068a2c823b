import { type Curve, progressSvg } from "./display/progress-svg";
import { inNotebook, liveDisplay } from "./notebook";
import { formatCount, formatDuration } from "./text";

export interface Progress {
  /** Cheap to call often: it redraws only now and then. */
  update(done: number, note?: string): void;
  finish(done: number, note?: string): void;
}

export interface ProgressOptions {
  /** What was done before this process started, which the time left must not count. */
  resumedAt?: number;
  /** Drawn live in a notebook. */
  curves?: () => Curve[];
}

/** A progress bar: live in a notebook, one line on a terminal, and an occasional line in a log. Never on stdout. */
export function progress(label: string, total: number, { resumedAt = 0, curves }: ProgressOptions = {}): Progress {
  const redraw = inNotebook() ? liveDisplay() : undefined;
  const terminal = !redraw && process.stderr.isTTY;
  const pause = redraw ? 400 : terminal ? 200 : 30_000;
  const started = performance.now();
  let drawn = redraw || terminal ? -pause : started;

  const draw = (done: number, note: string, finished: boolean): void => {
    drawn = performance.now();
    const seconds = (drawn - started) / 1000;
    const left = done > resumedAt ? `${formatDuration((seconds * (total - done)) / (done - resumedAt))} left` : "";
    const parts = [
      `${label}: ${formatCount(done)} of ${formatCount(total)}`,
      note,
      finished ? formatDuration(seconds) : left,
    ];
    const line = parts.filter(Boolean).join(", ");
    if (redraw)
      redraw({ "image/svg+xml": progressSvg(line, done / total, total, curves?.() ?? []), "text/plain": line });
    else if (terminal)
      process.stderr.write(`\r\x1b[K${line.slice(0, (process.stderr.columns || 80) - 1)}${finished ? "\n" : ""}`);
    else process.stderr.write(`${line}\n`);
  };
  return {
    update(done, note = "") {
      if (performance.now() - drawn >= pause) draw(done, note, false);
    },
    finish: (done, note = "") => draw(done, note, true),
  };
}

export function warn(message: string): void {
  process.stderr.write(`${process.stderr.isTTY && !inNotebook() ? "\r\x1b[K" : ""}${message}\n`);
}
