import { counted } from "../../io/text";
import type { StatePath } from "../../jumps/path";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import type { Fold } from "../compare";
import { countOfSteps } from "./family";

/**
 * Whole sequences if there are many, and otherwise a stretch of each, which the Markov property allows. Each fold
 * holds out `share`, and the last holds out the sequences' ends.
 */
export function splitPaths(
  rng: Rng,
  paths: StatePath[],
  share: number,
  count: number,
): { folds: Fold<StatePath[], StatePath[]>[]; note: string } | undefined {
  const moving = rng.shuffled(paths.filter(({ times }) => times.length > 1));
  const whole = moving.length >= 20;
  const between = (from: number, to: number): StatePath[] => {
    if (whole) return moving.slice(Math.round(from * moving.length), Math.round(to * moving.length));
    return moving.flatMap((path) => {
      const [first, last] = [from, to].map((edge) => Math.round(edge * (path.times.length - 1)));
      const [times, states] = [path.times, path.states].map((values) => values.slice(first, last + 1));
      return last > first ? [{ ...path, times, states }] : [];
    });
  };
  const folds = range(count).map((k) => {
    const [from, to] = [k, k + 1].map((edge) => Math.max(0, 1 - share * (count - edge)));
    return { training: [...between(0, from), ...between(to, 1)], heldOut: between(from, to) };
  });
  if (folds.some(({ training, heldOut }) => countOfSteps(training) < 8 || countOfSteps(heldOut) < 2)) return undefined;
  const [{ heldOut }] = folds;
  const once = whole
    ? `${counted(heldOut.length, "sequence")} at random`
    : `the last ${counted(countOfSteps(heldOut), "row")}, each given the one before`;
  const inTurn = `each of ${count} ${whole ? "groups of sequences" : "stretches of the rows"} in turn`;
  return { folds, note: `Held out: ${count > 1 ? inTurn : once}.` };
}
