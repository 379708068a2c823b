import { dot, range } from "../math/arrays";
import { choleskyFactor, inverseFromFactor, solveLower, solveUpper } from "../math/linear-algebra";
import type { Rng } from "../math/random";
import { normalQuantile } from "../math/special";
import { countSteps, jumpLikelihood, medianGap } from "./fit";
import type { StatePath } from "./path";

export interface RateUncertainty {
  /** [from][to]: the 95% interval of each rate between two states. It ends at ∞ if the snapshots set no limit. */
  intervals: number[][][];
  /** Rates that the paths would bear too, drawn so that each has its interval. The diagonal is 0. */
  draw(rng: Rng): number[][];
}

const Z = normalQuantile(0.975);
/** A rate that would make fewer jumps than this lies on the boundary, where the likelihood has a slope. */
const FEWEST_JUMPS = 0.02;
/** In standard errors. The estimate of a rate that is truly 0 passes this less than one time in ten. */
const CLEAR = 4 / 3;

/** A factor of the information, with as much of a ridge as makes it positive definite. */
function ridgedFactor(information: Float64Array, ridge: number[]): Float64Array {
  const size = ridge.length;
  for (let weight = 1; ; weight *= 10) {
    try {
      return choleskyFactor(
        information.map((entry, at) => entry + (at % (size + 1) === 0 ? weight * ridge[at % size] : 0)),
        size,
      );
    } catch (error) {
      if (weight > 1e12) throw error;
    }
  }
}

/**
 * From the observed information at the likeliest rates. A rate that stands `CLEAR` of 0 gets the Wald interval of its
 * logarithm, as in R's msm (Jackson, 2011). That interval has no end for a rate near 0, which gets an approximation to
 * its profile likelihood instead.
 */
export function rateUncertainty(
  paths: readonly StatePath[],
  rates: number[][],
  allowed: readonly (readonly boolean[])[],
): RateUncertainty {
  const size = rates.length;
  const likelihood = jumpLikelihood(paths, size);
  const peak = likelihood(rates);
  const gap = medianGap(paths);
  const { exposure } = countSteps(paths, size);
  const changed = (change: (rate: number, at: number) => number): number[][] =>
    rates.map((row, i) => row.map((rate, j) => (i === j ? 0 : change(rate, i * size + j))));
  const moves = allowed.flatMap((row, from) =>
    range(size)
      .filter((to) => row[to] && to !== from)
      .map((to) => {
        const rate = rates[from][to];
        const at = from * size + to;
        const time = Math.max(gap, exposure[from]);
        const step = 1e-5 * (rate + 1 / time);
        const { slopes } = likelihood(changed((own, place) => (place === at ? own + step : own)));
        // The ridge says only that a rate is within a few jumps per gap of its estimate.
        const ridge = (3 * (rate + 1 / gap)) ** -2;
        const curvature = slopes.map((slope, place) => (peak.slopes[place] - slope) / step);
        return { rate, at, back: to * size + from, time, ridge, curvature };
      }),
  );
  const inner = moves.filter(({ rate, time }) => rate * time > FEWEST_JUMPS);
  const factor = ridgedFactor(
    Float64Array.from(inner.flatMap((a) => inner.map((b) => (a.curvature[b.at] + b.curvature[a.at]) / 2))),
    inner.map(({ ridge }) => ridge),
  );
  const covariance = inverseFromFactor(factor, inner.length);
  const sds = inner.map((_, k) => Math.sqrt(covariance[k * (inner.length + 1)]));

  /** Each rate as a function of its normal score. */
  const atScore = new Map<number, (z: number) => number>();
  for (const [k, { rate, at, time }] of inner.entries()) {
    const sd = sds[k];
    // A Poisson count over a background, which stands for the rates that it is confused with. Its cube root is normal.
    const level = Math.max(rate, sd * sd * time);
    atScore.set(
      at,
      CLEAR * sd < rate || rate * gap > 1
        ? (z) => rate * Math.exp((z * sd) / rate)
        : (z) => Math.max(0, rate + level * (Math.max(0, 1 + (z * sd) / (3 * level)) ** 3 - 1)),
    );
  }
  for (const { rate, at, ridge, curvature } of moves.filter((move) => !atScore.has(move.at))) {
    const shared = solveLower(
      factor,
      inner.map((other) => curvature[other.at]),
    );
    const bend = Math.max(0, curvature[at] - dot(shared, shared)) + ridge;
    const fall = Math.max(0, -peak.slopes[at]);
    // Solves fall · q + bend · q² / 2 = z² / 2.
    atScore.set(at, (z) => (z > 0 ? rate + (z * z) / (fall + Math.sqrt(fall * fall + bend * z * z)) : 0));
  }
  const isBoundless = ({ rate, at, back }: (typeof moves)[number]): boolean =>
    rate * gap > 1 &&
    [[at], [at, back]].some(
      (faster) =>
        peak.value - likelihood(changed((own, place) => (faster.includes(place) ? 100 * own : own))).value <
        (Z * Z) / 2,
    );
  const boundless = new Set(inner.filter(isBoundless).map(({ at }) => at));
  const [lower, upper] = [-Z, Z].map((z) => changed((_, at) => atScore.get(at)?.(z) ?? 0));
  return {
    intervals: lower.map((row, i) => row.map((low, j) => [low, boundless.has(i * size + j) ? Infinity : upper[i][j]])),
    draw(rng) {
      const errors = solveUpper(
        factor,
        inner.map(() => rng.normal()),
      );
      const scores = new Map(inner.map(({ at }, k) => [at, errors[k] / sds[k]]));
      return changed((_, at) => atScore.get(at)?.(scores.get(at) ?? rng.normal()) ?? 0);
    },
  };
}
