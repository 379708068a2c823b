import { InputError } from "../../errors";
import { type EventSequence, spreadTies } from "../../events/sequence";
import { concatenate, countUpTo } from "../../math/arrays";
import type { Rng } from "../../math/random";

export interface Rounding {
  /** Events with the same time as the one before. */
  ties: number;
  /** The width over which an event is spread. */
  resolution: number;
  /** Whether all the times lie on a grid of that step. If not, only the tied ones move. */
  onGrid: boolean;
}

/**
 * How the times were rounded, if that matters: when some are tied, or when many gaps are exactly one step of a grid.
 * Either would let a flexible density win by a spike.
 */
export function findRounding(sequences: readonly EventSequence[], given?: number): Rounding | undefined {
  const gaps = concatenate(
    sequences.map(({ times }) => (times as Float64Array).subarray(1).map((time, i) => time - times[i])),
  ).sort();
  const ties = countUpTo(gaps, 0);
  if (given !== undefined) return { ties, resolution: given, onGrid: true };
  if (gaps.length === 0) return undefined;
  if (ties === gaps.length)
    throw new InputError(
      "All the events of each sequence share one time; check the column, or say how the times were rounded with --resolution.",
    );
  const single = countUpTo(gaps, gaps[ties] * 1.01) - ties;
  const step = gaps[ties + (single >> 1)];
  // Only short gaps can tell: a long one is near some multiple of any step that is known to a few digits.
  const short = gaps.subarray(ties, countUpTo(gaps, 20.5 * step));
  const isGrid =
    short.filter((gap) => Math.abs(gap / step - Math.round(gap / step)) < 0.1).length >= 0.95 * short.length;
  if (isGrid && single >= (ties > 0 ? ties / 10 : Math.max(10, 0.02 * gaps.length)))
    return { ties, resolution: step, onGrid: true };
  // As many other gaps are shorter than this as there are ties, so spreading the ties over it makes no spike.
  return ties > 0
    ? { ties, resolution: gaps[ties + Math.min(ties, (gaps.length - ties) >> 1)], onGrid: false }
    : undefined;
}

export function undoRounding(rng: Rng, sequence: EventSequence, { resolution, onGrid }: Rounding): EventSequence {
  const { times } = sequence;
  return spreadTies(rng, sequence, resolution, (i) => onGrid || times[i] === times[i - 1] || times[i] === times[i + 1]);
}
