import { requireCount, requireProbability } from "../../errors";
import { range, sum } from "../../math/arrays";
import { type Marginal, mixtureMarginal } from "../../math/normal-mixture";
import { normalLogCdf, normalLogDensity } from "../../math/special";
import { studentCdf, studentLogDensity, studentQuantile } from "../../math/student-t";
import type { Prediction } from "../regressor";
import { toPairs } from "../task";

export const SUPPORTS = ["real", "positive", "zeros", "count", "binary"] as const;

/** The values that an output can take. With `zeros`, they are positive or exactly 0. */
export type Support = (typeof SUPPORTS)[number];

/** At a value that has a chance of its own, `logDensity` is the log of that chance. */
export interface Distribution extends Marginal {
  mean: number;
  sd: number;
}

export const hasMass = (support: Support, y: number): boolean =>
  support === "count" || support === "binary" || (support === "zeros" && y === 0);

/** The variance of Student's t. With two degrees of freedom or fewer it has none, and this is only large. */
export const studentVariance = (degrees: number): number => degrees / Math.max(degrees - 2, degrees / 5);

export function student(mean: number, scale: number, degrees: number): Distribution {
  return {
    mean,
    sd: scale * Math.sqrt(studentVariance(degrees)),
    logDensity: (y) => studentLogDensity((y - mean) / scale, degrees) - Math.log(scale),
    cdf: (y) => studentCdf((y - mean) / scale, degrees),
    quantile: (probability) => mean + scale * studentQuantile(probability, degrees),
  };
}

/** Student's t is a normal whose precision is a gamma variable. On this grid of precisions, sums with it are exact. */
export const PRECISIONS: number[] = range(12).map((j) => Math.exp(2 - j));

export function precisionWeights(degrees: number): number[] {
  const weights = PRECISIONS.map((precision) => (precision * Math.exp(-precision)) ** (degrees / 2));
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}

/** A normal of some variance, plus noise with Student's tails and a squared scale of `noise`. */
export function withHeavyNoise(mean: number, variance: number, noise: number, degrees: number): Distribution {
  const sds = PRECISIONS.map((precision) => Math.sqrt(variance + noise / precision));
  const means = sds.map(() => mean);
  const sd = Math.sqrt(variance + noise * studentVariance(degrees));
  return { ...mixtureMarginal(precisionWeights(degrees), means, sds), mean, sd };
}

/** The distribution of centre + spread · z. */
export function rescaled(z: Distribution, centre: number, spread: number): Distribution {
  return {
    mean: centre + spread * z.mean,
    sd: spread * z.sd,
    logDensity: (y) => z.logDensity((y - centre) / spread) - Math.log(spread),
    cdf: (y) => z.cdf((y - centre) / spread),
    quantile: (probability) => centre + spread * z.quantile(probability),
  };
}

export const finiteExp = (z: number): number => Math.exp(Math.max(-300, Math.min(300, z)));

/** The scales on which an output may be additive. */
export type Link = "identity" | "log" | "cube root";

export const LINKS: Record<Link, { of(y: number): number; logSlope(y: number): number }> = {
  identity: { of: (y) => y, logSlope: () => 0 },
  log: { of: Math.log, logSlope: (y) => -Math.log(y) },
  "cube root": { of: Math.cbrt, logSlope: (y) => -Math.log(3 * Math.cbrt(y) ** 2) },
};

/**
 * From z = link(y) to y. Student's tails leave y no moments, so these are for a normal z of the variance `v`. The mean
 * allows for no more of that than `seen`: beyond it, a far tail that the data say nothing of would rule the mean.
 */
export function unlinked(z: Distribution, link: Link, v: number, seen: number = v): Distribution {
  if (link === "identity") return z;
  const { of, logSlope } = LINKS[link];
  const isLog = link === "log";
  const m = z.mean;
  const skew = Math.min(v, seen);
  const mean = isLog ? finiteExp(m + skew / 2) : m ** 3 + 3 * m * skew;
  return {
    mean: Math.max(mean, Number.MIN_VALUE),
    sd: isLog
      ? mean * Math.sqrt(Math.expm1(Math.min(300, v)))
      : Math.sqrt(v * (9 * m ** 4 + 36 * m * m * v + 15 * v * v)),
    logDensity: (y) => (y > 0 ? z.logDensity(of(y)) + logSlope(y) : -Infinity),
    cdf: (y) => (isLog && y <= 0 ? 0 : z.cdf(of(y))),
    quantile: (probability) => (isLog ? finiteExp(z.quantile(probability)) : z.quantile(probability) ** 3),
  };
}

/** The least chance that rounding can tell from none. */
const LEAST_CHANCE = 1e-12;

export function bernoulli(given: number): Distribution {
  const chance = Math.min(1 - LEAST_CHANCE, Math.max(LEAST_CHANCE, given));
  return {
    mean: chance,
    sd: Math.sqrt(chance * (1 - chance)),
    logDensity: (y) => Math.log(y > 0 ? chance : 1 - chance),
    cdf: (y) => (y < 0 ? 0 : y < 1 ? 1 - chance : 1),
    quantile: (probability) => Number(probability > 1 - chance),
  };
}

/** The moments of a normal whose part below 0 is dropped, or with `keeps` is moved to 0. */
function aboveZero({ mean, sd }: Distribution, keeps: boolean): { mean: number; sd: number } {
  if (mean > 8 * sd) return { mean, sd };
  const z = Math.max(-100, mean / sd);
  const hazard = Math.exp(normalLogDensity(z) - normalLogCdf(z));
  const share = keeps ? Math.exp(normalLogCdf(z)) : 1;
  const first = share * (z + hazard);
  const second = share * (1 + z * (z + hazard));
  return { mean: sd * first, sd: sd * Math.sqrt(Math.max(0, second - first * first)) };
}

/**
 * A distribution on the line, made into one on a support: truncated for positive values, censored at 0 for zeros, and
 * rounded for the rest. So every model of one output is scored on one measure. One that is `skewed` keeps its moments.
 */
export function restricted(line: Distribution, support: Support, skewed = false): Distribution {
  if (support === "real") return line;
  if (support === "binary") return bernoulli(1 - line.cdf(0.5));
  const { mean, sd } = skewed ? line : aboveZero(line, support !== "positive");
  if (support === "positive") {
    const below = Math.min(1 - 1e-9, line.cdf(0));
    return {
      mean,
      sd,
      logDensity: (y) => line.logDensity(y) - Math.log1p(-below),
      cdf: (y) => Math.max(0, line.cdf(y) - below) / (1 - below),
      quantile(probability) {
        const value = line.quantile(Math.min(1 - 1e-15, below + probability * (1 - below)));
        // So far below 0, what is left above it is an exponential tail.
        return value > 0 ? value : -mean * Math.log1p(-probability);
      },
    };
  }
  const half = support === "count" ? 0.5 : 0;
  const cdf = (y: number): number => (y < 0 ? 0 : line.cdf(half > 0 ? Math.floor(y) + half : y));
  return {
    mean,
    sd,
    cdf,
    logDensity(y) {
      if (y === 0) return Math.log(Math.max(1e-300, cdf(0)));
      const mass = half > 0 ? cdf(y) - cdf(y - 1) : 0;
      return mass > 1e4 * LEAST_CHANCE ? Math.log(mass) : line.logDensity(y);
    },
    quantile: (probability) =>
      Math.max(0, half > 0 ? Math.round(line.quantile(probability)) : line.quantile(probability)),
  };
}

/** Independent outputs. Each distribution is made when it is needed, because there may be millions. */
export function independent(count: number, at: (i: number) => Distribution, outputs = 1): Prediction {
  const each = <T>(read: (distribution: Distribution, i: number) => T): T[] => range(count).map((i) => read(at(i), i));
  const moments = each(({ mean, sd }) => [mean, sd]);
  return {
    density: "marginal",
    mean: moments.map(([mean]) => mean),
    sd: moments.map(([, sd]) => sd),
    marginals: () => each((distribution) => distribution),
    quantile(probability) {
      requireProbability("The probability", probability);
      return each(({ quantile }) => quantile(probability));
    },
    sample: (rng, draws = 1) =>
      range(requireCount("count", draws)).map(() => each(({ quantile }) => quantile(rng.uniform()))),
    logProb(given) {
      const { y } = toPairs("target", { x: range(count / outputs), y: given }, 1, outputs);
      return sum(each(({ logDensity }, i) => logDensity(y[Math.floor(i / outputs)][i % outputs])));
    },
  };
}
