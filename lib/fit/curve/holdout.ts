import { countUpTo, distinct, evenly, range, sum } from "../../math/arrays";
import { type Rng, random } from "../../math/random";
import { type PointSet, subset } from "../../regression/scaling";
import type { Fold } from "../compare";

export interface HeldOutTask {
  context: PointSet;
  target: PointSet;
}

export interface HeldOutPoints {
  tasks: HeldOutTask[];
  /** Whether the errors of a task's points go together, as in a task that is new or in one forecast. */
  whole: boolean;
}

export type CurveFold = Fold<PointSet[], HeldOutPoints>;

/** With at least this many tasks, whole ones are held out. */
export const ENOUGH_TASKS = 10;
/** More than these in a fold add little to a score. */
const [MOST_TASKS, MOST_SCORED] = [400, 10_000];

export const countPoints = (sets: readonly PointSet[]): number => sum(sets.map(({ x }) => x.length));

export const countScored = (folds: readonly { heldOut: HeldOutPoints }[]): number =>
  countPoints(folds.flatMap(({ heldOut }) => heldOut.tasks.map(({ target }) => target)));

const inOrder = (set: PointSet, rows: number[]): PointSet =>
  subset(
    set,
    rows.sort((a, b) => a - b),
  );

/** Hides `count` of the points, at random. */
export function hide(rng: Rng, set: PointSet, count: number): HeldOutTask {
  const order = rng.shuffled(range(set.x.length));
  return { context: inOrder(set, order.slice(count)), target: inOrder(set, order.slice(0, count)) };
}

/** Folds that each set aside another `share` of the data. A held-out task shows half of its points. */
export function gapFolds(rng: Rng, sets: readonly PointSet[], count: number, share: number): CurveFold[] {
  const whole = sets.length >= ENOUGH_TASKS;
  const shuffled = rng.shuffled(sets);
  const orders = whole ? [] : sets.map(({ x }) => rng.shuffled(range(x.length)));
  const folds = range(count).map((k): CurveFold => {
    const ends = (size: number): number[] => [k, k + 1].map((edge) => Math.round(edge * share * size));
    if (whole) {
      const [from, end] = ends(sets.length);
      const to = Math.min(from + sets.length - 1, Math.max(from + 2, end));
      const hidden = shuffled.slice(from, to).slice(0, MOST_TASKS);
      const tasks = hidden.map((set) => hide(rng, set, Math.min(MOST_SCORED, Math.ceil(set.x.length / 2))));
      return { training: shuffled.toSpliced(from, to - from), heldOut: { tasks, whole } };
    }
    const tasks = sets.map((set, i) => {
      const [from, to] = ends(set.x.length);
      const target = inOrder(set, orders[i].slice(from, to).slice(0, MOST_SCORED));
      return { context: inOrder(set, orders[i].toSpliced(from, to - from)), target };
    });
    const scored = tasks.filter(({ target }) => target.x.length > 0);
    return { training: tasks.map(({ context }) => context), heldOut: { tasks: scored, whole } };
  });
  return folds.filter(({ training, heldOut }) => countPoints(training) >= 3 && heldOut.tasks.length > 0);
}

/** The shares of the times that one forecast covers, and that all the origins lie among. */
const [REACH, TESTED] = [0.15, 0.45];
const [FEWEST_TIMES, SCORED_IN_A_FORECAST] = [10, 48];

/**
 * Rolling origins in the last part of a series, or in its last `share`. A fold's models are fitted to what precedes
 * its first origin, and each forecast is given all that precedes its own.
 */
export function forecastFolds(sets: readonly PointSet[], input: number, share?: number): CurveFold[] {
  const own = sets.map(({ x }) => Float64Array.from(x, (row) => row[input]));
  const times = Float64Array.from(distinct(own.flatMap((each) => Array.from(each)))).sort();
  const rows = countPoints(sets);
  if (times.length < FEWEST_TIMES || share === 0) return [];
  const first = Math.min(times.length - 1, Math.max(3, Math.round((1 - (share ?? TESTED)) * times.length)));
  const reach = Math.max(2, Math.round((share ?? REACH) * times.length));
  const refits = share !== undefined ? 1 : rows < 500 ? 3 : 2;
  const count = Math.min(times.length - first, rows > 20_000 || share !== undefined ? 4 : rows < 500 ? 9 : 8);
  // How many of the times each origin has seen.
  const origins = range(count).map((k) => first + Math.floor((k * (times.length - first)) / count));
  const rng = random(0);
  const upTo = (i: number, seen: number): number => countUpTo(own[i], times[Math.min(seen, times.length) - 1]);
  const before = (i: number, seen: number): PointSet => subset(sets[i], range(upTo(i, seen)));
  const folds = range(refits).map((k): CurveFold => {
    const group = origins.filter((_, at) => Math.floor((at * refits) / count) === k);
    const tasks = group.flatMap((seen) =>
      evenly(range(sets.length), 100).flatMap((i) => {
        const [from, to] = [upTo(i, seen), upTo(i, seen + reach)];
        const scored = Math.min(SCORED_IN_A_FORECAST, to - from);
        // One at random from each stretch, because an even stride could fall on one day of the week.
        const edge = (at: number): number => from + Math.floor((at * (to - from)) / scored);
        const picked = range(scored).map((at) => rng.integer(edge(at), edge(at + 1) - 1));
        return from > 0 && scored > 0 ? [{ context: before(i, seen), target: subset(sets[i], picked) }] : [];
      }),
    );
    const training = range(sets.length).map((i) => before(i, group[0]));
    return { training: training.filter(({ x }) => x.length > 0), heldOut: { tasks, whole: true } };
  });
  return folds.filter(({ heldOut }) => heldOut.tasks.length > 0);
}
