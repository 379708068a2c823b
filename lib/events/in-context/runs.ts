import { hostFloats, hostIntegers, type OnHost, type Tensor } from "../../engine";
import { InputError } from "../../errors";
import { range } from "../../math/arrays";
import type { EventSequence } from "../sequence";

/** Some neighbouring events of a sequence. The network counts time from the first. */
export interface Run {
  times: number[];
  marks: number[];
}

/** [process, run, event], with times in each process's unit. */
export interface RunBatch {
  times: Tensor;
  gaps: Tensor;
  /** The slot of each event's mark. */
  slots: Tensor;
  mask: Tensor;
}

export function runOf({ times, marks }: EventSequence, marked: boolean, from: number, to: number): Run {
  const members = range(Math.min(to, times.length) - from);
  return {
    times: members.map((i) => times[from + i]),
    marks: members.map((i) => (marked ? (marks?.[from + i] ?? 0) : 0)),
  };
}

/** Every run of `length` events, and the shorter ones at the ends. A lone event has no gap, and is left out. */
export function runsOf(sequences: readonly EventSequence[], marked: boolean, length: number): Run[] {
  const runs = sequences.flatMap((sequence) =>
    range(Math.ceil((sequence.times.length - 1) / length)).map((i) =>
      runOf(sequence, marked, i * length, (i + 1) * length),
    ),
  );
  if (runs.length === 0) throw new InputError("A context needs at least one sequence of two events.");
  return runs;
}

/** The unit of time (equation 17). */
export function largestGap(context: readonly Run[]): number {
  let largest = 0;
  for (const { times } of context)
    for (let i = 1; i < times.length; i++) largest = Math.max(largest, times[i] - times[i - 1]);
  return largest;
}

export interface Packable {
  runs: readonly Run[];
  unit: number;
  /** Of each mark. By default a mark has the slot of its own number. */
  slots?: readonly number[];
}

export function packRuns(processes: readonly Packable[], rows: number, length: number): OnHost<RunBatch> {
  const shape = [processes.length, rows, length];
  const batch = {
    times: hostFloats(shape),
    gaps: hostFloats(shape),
    slots: hostIntegers(shape),
    mask: hostFloats(shape),
  };
  for (const [p, { runs, unit, slots }] of processes.entries()) {
    for (const [r, { times, marks }] of runs.entries()) {
      for (let i = 0, at = (p * rows + r) * length; i < times.length; i++, at++) {
        batch.times.values[at] = (times[i] - times[0]) / unit;
        batch.gaps.values[at] = i > 0 ? (times[i] - times[i - 1]) / unit : 0;
        batch.slots.values[at] = slots?.[marks[i]] ?? marks[i];
        batch.mask.values[at] = 1;
      }
    }
  }
  return batch;
}
