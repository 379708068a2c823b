import { hostFloats, hostIntegers, type OnHost, type Tensor } from "../../engine";
import { InputError } from "../../errors";
import type { Numbers } from "../../math/arrays";
import { mean, standardDeviation } from "../../math/statistics";
import { checkCodes, checkSequence, type EventSequence, waitBegan } from "../sequence";
import type { History } from "./history";
import type { EventNetwork } from "./network";

/**
 * A sequence as a network reads it: one row for each wait, and a last row for the quiet stretch. A row holds what was
 * known when its wait began, and how the wait ended.
 */
export interface Rows {
  /** Row r is the wait for event r + `skipped`: an event that opens the window has no wait. */
  skipped: number;
  /** The first row that is scored. */
  first: number;
  /** The log of each wait, in the data's unit. The last is −∞ if the window closes at an event. */
  logWait: Float64Array;
  sequence: EventSequence;
}

/** Windows of rows, padded to one length. All are [batch, step]. */
export interface RowBatch {
  previousZ: Tensor;
  previousMark: Tensor;
  side: Tensor;
  id: Tensor;
  z: Tensor;
  mark: Tensor;
  /** 1 where a scored event ends the wait. */
  observed: Tensor;
  /** 1 where the window's end does. */
  censored: Tensor;
}

/** The rows from `from` up to, but not including, `to`. */
export interface RowWindow {
  rows: Rows;
  from: number;
  to: number;
}

export function toRows({ settings }: EventNetwork, sequence: EventSequence): Rows {
  checkSequence(sequence, settings.marks);
  const { times, start, end, id, given = 0 } = sequence;
  if (settings.sides > 0 && times.length > 0) checkCodes("side", sequence.side, times.length, settings.sides);
  if (settings.sequences > 0 && !(Number.isInteger(id) && (id as number) >= 0 && (id as number) < settings.sequences)) {
    throw new InputError(`id is ${id}, but this model's embeddings need one from 0 to ${settings.sequences - 1}.`);
  }
  const skipped = times[0] === start ? 1 : 0;
  if (skipped > given) {
    throw new InputError(
      `The first event lies at the window's start, ${start}, so its gap is 0; set given: 1, or start earlier.`,
    );
  }
  const logWait = new Float64Array(times.length + 1 - skipped).map((_, r) =>
    Math.log((times[r + skipped] ?? end) - waitBegan(sequence, r + skipped)),
  );
  return { skipped, first: given - skipped, logWait, sequence };
}

/** One past the last row that is scored. */
export function scoredEnd({ logWait }: Rows): number {
  return logWait.length - (logWait[logWait.length - 1] === -Infinity ? 1 : 0);
}

function isScaled({ scaling }: EventNetwork): boolean {
  return scaling.values[1] > 0;
}

export function scalingOf(network: EventNetwork): { centre: number; spread: number } {
  if (!isScaled(network))
    throw new InputError("The model has seen no data, so it has no unit of time; train it first.");
  return { centre: network.scaling.values[0], spread: network.scaling.values[1] };
}

/** Sets the unit of time, unless it is set. Where the gaps are all alike, their size stands in for their sd. */
export function fitScaling(network: EventNetwork, gaps: Float64Array): void {
  if (gaps.length === 0) throw new InputError("Training needs at least one scored event, but the sequences have none.");
  if (isScaled(network)) return;
  const logs = gaps.map(Math.log);
  const [centre, spread] = [mean(logs), standardDeviation(logs)];
  const alike = !(spread > 1e-4);
  network.scaling.values = Float32Array.of(
    centre,
    alike ? 1 : spread,
    alike ? 0 : centre - Math.log(standardDeviation(gaps)),
  );
}

/** With `fresh`, each window is read as if no gap came before it, as the chunks of a training sequence are. */
export function padRows(
  network: EventNetwork,
  windows: readonly RowWindow[],
  [count, length]: number[],
  fresh = false,
): OnHost<RowBatch> {
  const { centre, spread } = scalingOf(network);
  const { marks, sides, sequences } = network.settings;
  const [previousZ, z, observed, censored] = [0, 1, 2, 3].map(() => hostFloats([count, length]));
  const [previousMark, side, id, mark] = [0, 1, 2, 3].map(() => hostIntegers([count, length]));
  windows.forEach(({ rows, from, to }, b) => {
    const { logWait, skipped, first, sequence } = rows;
    const last = logWait.length - 1;
    if (sequences > 0) id.values.fill(sequence.id as number, b * length, (b + 1) * length);
    for (let r = from, at = b * length; r < to; r++, at++) {
      const event = r + skipped;
      if (r > (fresh ? from : 0)) previousZ.values[at] = (logWait[r - 1] - centre) / spread;
      if (marks > 1) previousMark.values[at] = event > 0 ? (sequence.marks as Numbers)[event - 1] : marks;
      if (sides > 0 && event > 0) side.values[at] = (sequence.side as Numbers)[event - 1];
      if (r < first || logWait[r] === -Infinity) continue;
      z.values[at] = (logWait[r] - centre) / spread;
      (r < last ? observed : censored).values[at] = 1;
      if (marks > 1 && r < last) mark.values[at] = (sequence.marks as Numbers)[event];
    }
  });
  return { previousZ, previousMark, side, id, z, mark, observed, censored };
}

/** Runs the encoder over a batch, from a state or afresh. The context has its rows end to end. */
export function readRows(network: EventNetwork, batch: RowBatch, state?: Tensor): ReturnType<History["read"]> {
  const { context, stateAt } = network.history.read(state, network.features(batch.previousZ, batch.previousMark));
  return { context: network.context(context, batch.side.flatten(), batch.id.flatten()), stateAt };
}
