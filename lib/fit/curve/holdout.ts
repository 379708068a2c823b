import { range, sum } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { type PointSet, subset } from "./scaling";

export interface HeldOutTask {
  context: PointSet;
  target: PointSet;
}

export interface HeldOutPoints {
  tasks: HeldOutTask[];
  /** Whether they are whole tasks, or else some points of those that were fitted. */
  whole: boolean;
}

/** With at least this many tasks, whole ones are held out. */
export const ENOUGH_TASKS = 10;

export const countPoints = (sets: readonly PointSet[]): number => sum(sets.map(({ x }) => x.length));

/** Hides `count` of the points, at random. */
export function hide(rng: Rng, set: PointSet, count: number): HeldOutTask {
  const order = rng.shuffled(range(set.x.length));
  const [target, context] = [order.slice(0, count), order.slice(count)].map((rows) =>
    subset(
      set,
      rows.sort((a, b) => a - b),
    ),
  );
  return { context, target };
}

/** Sets a share of the data aside. A held-out task shows half of its points, and is scored on the rest. */
export function holdOut(
  rng: Rng,
  sets: readonly PointSet[],
  share: number,
): { training: PointSet[]; heldOut: HeldOutPoints } | undefined {
  const whole = sets.length >= ENOUGH_TASKS;
  const shuffled = rng.shuffled(sets);
  const count = Math.min(sets.length - 1, Math.max(2, Math.round(share * sets.length)));
  const tasks = whole
    ? shuffled.slice(0, count).map((set) => hide(rng, set, Math.ceil(set.x.length / 2)))
    : sets.map((set) => hide(rng, set, Math.round(share * set.x.length)));
  const training = whole ? shuffled.slice(count) : tasks.map(({ context }) => context);
  const scored = tasks.filter(({ target }) => target.x.length > 0);
  return countPoints(training) >= 3 && scored.length > 0 ? { training, heldOut: { tasks: scored, whole } } : undefined;
}
