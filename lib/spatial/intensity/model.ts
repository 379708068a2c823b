import { InputError, requireProbability } from "../../errors";
import { type Numbers, product, range, sum } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { logGamma } from "../../math/special";
import type { Model } from "../../nn/model-file";
import {
  byRegion,
  measureOf,
  type Region,
  requireSides,
  type Sides,
  sidesOf,
  toPoints,
  toWindow,
  uniformPoint,
  volumeOf,
  type Window,
} from "../window";

/** One row of coordinates for each point, or one number on a line. */
export type Places = readonly (Numbers | number)[];

/** A Poisson process: points fall independently, at a rate that depends on the place alone. */
export interface IntensityModel extends Model {
  window: Window;
  /** Expected points per unit of area, in the window's own units. */
  intensity(points: Places): number[];
  /** The expected number of points in the window, or in its part within a box. */
  expectedCount(within?: Sides): number;
  /** The expected number in closed form, where there is one. With a Gaussian base measure it covers the whole plane. */
  total?(): number;
}

/** A box, cut into the sides that belong to each region. */
export function partsOf(window: Window, within?: Sides): (Sides | undefined)[] {
  if (!within) return window.map(() => undefined);
  if (requireSides("the box", within).length !== sidesOf(window).length)
    throw new InputError(`The box has ${within.length} sides, but points have ${sidesOf(window).length} coordinates.`);
  return byRegion(window, within);
}

/** The same rate everywhere, such that `count` points are expected. */
export function constantIntensity({
  window: given,
  count,
}: {
  window: Region | Window;
  count: number;
}): IntensityModel {
  const window = toWindow(given);
  const rate = count / volumeOf(window);
  return {
    kind: "constant-intensity",
    settings: { window, count },
    window,
    intensity: (points) => toPoints(window, points).map(() => rate),
    expectedCount: (within) => rate * product(partsOf(window, within).map((part, r) => measureOf(window[r], part))),
    total: () => count,
  };
}

/** Keeps each point with probability `share`. The two parts are independent Poisson processes of the same shape. */
export function thinPoints<T>(rng: Rng, points: readonly T[], share: number): { kept: T[]; rest: T[] } {
  requireProbability("share", share);
  const stays = points.map(() => rng.uniform() < share);
  return { kept: points.filter((_, i) => stays[i]), rest: points.filter((_, i) => !stays[i]) };
}

export interface PatternScores {
  /** −log p per point, with log N! included and the expected count taken over the window. */
  nll: number;
  /** The same with the count in closed form. */
  exactNll?: number;
  /** |expected − seen| / seen. */
  countError: number;
}

/** Equation 3 of Tsuchida et al. (2024), for the intensity times `scale`. After thinning by p, that is (1 − p) / p. */
export function patternScores(model: IntensityModel, points: Places, scale = 1): PatternScores {
  const n = points.length;
  if (n === 0) throw new InputError("A score per point needs at least one point.");
  const fit = sum(model.intensity(points).map((rate) => Math.log(scale * rate))) - logGamma(n + 1);
  const [inside, total] = [model.expectedCount(), model.total?.()];
  return {
    nll: (scale * inside - fit) / n,
    ...(total !== undefined && { exactNll: (scale * total - fit) / n }),
    countError: Math.abs(scale * (total ?? inside) - n) / n,
  };
}

const MOST_PROPOSALS = 2e7;

/** One pattern, by rejection. The bound comes from a search, and is raised if a proposal exceeds it. */
export function samplePattern(
  rng: Rng,
  { window, intensity }: Pick<IntensityModel, "window" | "intensity">,
): number[][] {
  const highest = (rates: number[]): number => rates.reduce((a, b) => Math.max(a, b), 0);
  let rates = intensity(range(4000).map(() => uniformPoint(rng, window)));
  for (;;) {
    const bound = 1.5 * highest(rates);
    const expected = bound * volumeOf(window);
    if (!(expected < MOST_PROPOSALS))
      throw new InputError(
        `Sampling would need ${expected.toPrecision(2)} proposals; use a smaller window or intensity.`,
      );
    const proposals: number[][] = [];
    for (let used = rng.exponential(); used < expected; used += rng.exponential())
      proposals.push(uniformPoint(rng, window));
    rates = intensity(proposals);
    if (highest(rates) <= bound) return proposals.filter((_, i) => rng.uniform(0, bound) < rates[i]);
  }
}
