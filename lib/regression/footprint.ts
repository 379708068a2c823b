import { bucket } from "../engine";
import { InputError } from "../errors";
import { range } from "../math/arrays";

/** How a model's memory grows with a task, so that one too large is refused before anything is allocated. */
export interface Footprint {
  /** The size of the largest array that one task needs. A marginal model is given a chunk of its targets. */
  numbers(context: number, targets: number): number;
  /** A model that can take larger tasks. */
  instead: string;
}

/** 1 GiB of float32. A few arrays of the largest size are alive at once. */
const MOST_NUMBERS = 2 ** 28;
/** Tasks are scored together while their largest array stays below this. */
const COMFORTABLE_NUMBERS = 2 ** 25;
const TASKS_AT_ONCE = 16;

/** Refuses a task that is too large, and otherwise says how many like it to score together. */
export function admit(kind: string, footprint: Footprint | undefined, context: number, targets: number): number {
  if (!footprint) return TASKS_AT_ONCE;
  const numbers = footprint.numbers(bucket(context), bucket(targets));
  if (numbers > MOST_NUMBERS) {
    throw new InputError(
      `${kind} cannot take ${context} context points with ${targets} targets at a time: one of its arrays would need ${(numbers / 2 ** 28).toFixed(1)} GiB, and the limit is 1 GiB; use ${footprint.instead}, or fewer points.`,
    );
  }
  return Math.max(1, Math.min(TASKS_AT_ONCE, Math.floor(COMFORTABLE_NUMBERS / numbers)));
}

/** A step whose largest array is above the first size waits on memory. It is faster in pieces of at most the second. */
const [CACHED_NUMBERS, PIECE_NUMBERS] = [2 ** 21, 2 ** 19];

/** In how many equal pieces to train on a padded batch. */
export function piecesOf(footprint: Footprint | undefined, tasks: number, context: number, targets: number): number {
  const numbers = tasks * (footprint?.numbers(context, targets) ?? 0);
  if (numbers <= CACHED_NUMBERS) return 1;
  return range(tasks).find((count) => tasks % count === 0 && numbers / count <= PIECE_NUMBERS) ?? tasks;
}
