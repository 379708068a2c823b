import { InputError } from "../../errors";
import { formatCount } from "../../io/text";
import { findRoot } from "../../math/optimise";
import type { Rng } from "../../math/random";
import { logGamma, logUpperGamma } from "../../math/special";
import { mean, quantiles, standardDeviation } from "../../math/statistics";
import { type FutureOptions, futureCounts, reproductionOf, roughCount } from "../../spatial/contagion/futures";
import type { Contagion } from "../../spatial/contagion/process";
import type { SpaceTimeSequence } from "../../spatial/excitation/process";
import type { IntensityModel } from "../../spatial/intensity/model";
import type { TrendSurface } from "../../spatial/intensity/trend-surface";
import type { Sides } from "../../spatial/window";
import { type Clock, inWords } from "../clock";

/** With a 95% interval. */
export type Count = Record<"mean" | "lower" | "upper", number>;

export function poissonCount(expected: number): Count {
  const quantile = (probability: number): number => {
    const reached = (count: number): number => Math.exp(logUpperGamma(Math.floor(count) + 1, expected)) - probability;
    return expected > 0 ? Math.round(findRoot(reached, 0, 2 * expected + 50)) : 0;
  };
  return { mean: expected, lower: quantile(0.025), upper: quantile(0.975) };
}

/** A Poisson count whose mean is known as well as from `evidence` points: a negative binomial. */
export function uncertainCount(expected: number, evidence: number): Count {
  if (!(expected > 0)) return { mean: 0, lower: 0, upper: 0 };
  const sd = Math.sqrt(expected + expected ** 2 / evidence);
  const stride = Math.ceil(sd / 500);
  const odds = expected / evidence;
  const chanceOf = (k: number): number =>
    Math.exp(
      logGamma(k + evidence) -
        logGamma(evidence) -
        logGamma(k + 1) +
        k * Math.log(odds) -
        (k + evidence) * Math.log1p(odds),
    );
  const quantile = (probability: number): number => {
    let count = Math.max(0, Math.floor(expected - 8 * sd));
    for (
      let below = stride * chanceOf(count);
      below < probability && count < expected + 7 * sd;
      below += stride * chanceOf(count)
    )
      count += stride;
    return count;
  };
  return { mean: expected, lower: quantile(0.025), upper: quantile(0.975) };
}

/** How many of the `count` points tell a map's share in a box. A flexible map has only those near the box to go by. */
export function evidenceFor(
  map: IntensityModel,
  isLearnt: boolean,
  sides: Sides,
  share: number,
  count: number,
): number {
  if (!isLearnt && map.kind === "constant-intensity") return count;
  if (!isLearnt && map.kind === "trend-surface" && share > 0) return 1 / (map as TrendSurface).logVariance(sides);
  return Math.max(0.5, count * share);
}

/** A rate that grows by more over the record is called explosive too. */
const MOST_GROWTH = 20;

/** Why the fit has no steady state, if it has none. */
export function explosionOf({ settings }: Contagion, clock: Clock): string | undefined {
  const { region, trend } = settings;
  const reproduction = reproductionOf(region, settings);
  if (reproduction >= 1)
    return `This fit is explosive: each point leads to ${reproduction.toFixed(2)} more, so its count can grow without end, and only short forecasts mean anything.`;
  if (trend.shape === "exponential" && 2 * trend.slope > Math.log(MOST_GROWTH))
    return `This fit is explosive: its rate doubles every ${inWords((trend.span * Math.LN2) / (2 * trend.slope), clock)}, so only short forecasts mean anything.`;
  return undefined;
}

/** In one future. */
const MOST_POINTS = 1e6;
const MOST_EXPLOSIVE = 5e4;
/** The points in all the futures of a forecast, unless the user asks for more. */
const BUDGET = 5e5;

/** Futures, as many as their size allows. A horizon that would hold too many points is refused before any is drawn. */
export function forecast(
  rng: Rng,
  model: Contagion,
  record: SpaceTimeSequence,
  clock: Clock,
  {
    paths,
    mostPaths = 2000,
    ...options
  }: Omit<FutureOptions, "paths" | "most"> & { paths?: number; mostPaths?: number },
): { counts: number[][]; stopped: number } {
  const rough = roughCount(rng.split("rough"), model, record, options.horizon);
  const explosion = explosionOf(model, clock);
  const isDrawn = model.settings.kernel !== undefined || model.settings.surges.length > 0;
  const limit = explosion ? MOST_EXPLOSIVE : isDrawn ? MOST_POINTS : Number.MAX_SAFE_INTEGER;
  if (!(rough < limit))
    throw new InputError(
      `${explosion ? `${explosion} ` : ""}A future of ${inWords(options.horizon, clock)} would hold more than ${formatCount(limit)} points; choose a shorter horizon.`,
    );
  if (isDrawn && paths !== undefined && paths * rough > 100 * BUDGET)
    throw new InputError(
      `${formatCount(paths)} futures of about ${formatCount(Math.round(rough))} points are too many; choose fewer paths, or a shorter horizon.`,
    );
  const affordable = isDrawn ? Math.max(20, Math.min(mostPaths, Math.floor(BUDGET / rough))) : mostPaths;
  const most = Math.min(2 * MOST_POINTS, Math.ceil(2000 + 20 * rough));
  return futureCounts(rng, model, record, { ...options, paths: paths ?? affordable, most });
}

/** Few futures cannot show their own tails. They are few only when counts are large, and so nearly log-normal. */
export function summarised(counts: number[]): Count {
  const logs = counts.map(Math.log1p);
  const [lower, upper] =
    counts.length >= 100 || counts.length < 2
      ? quantiles(counts, [0.025, 0.975])
      : [-2.1, 2.1].map((z) => Math.expm1(mean(logs) + z * standardDeviation(logs)));
  return { mean: mean(counts), lower: Math.max(0, Math.floor(lower)), upper: Math.ceil(upper) };
}
