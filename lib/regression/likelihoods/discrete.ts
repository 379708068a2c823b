import { gaussHermite } from "../../math/hermite";
import type { QuadratureRule } from "../../math/quadrature";
import { logGamma, logUpperGamma, normalCdf, normalQuantile } from "../../math/special";
import { bernoulli, type Distribution, finiteExp } from "./distributions";

/** A count whose log mean is f, or a yes-or-no whose log odds are f. */
export type Discrete = "poisson" | "bernoulli";

const FEW = gaussHermite(11);
const MANY = gaussHermite(20);

/** The log likelihood of y is y f − this. */
function logPartition(likelihood: Discrete, f: number): number {
  return likelihood === "poisson" ? finiteExp(f) : f > 30 ? f : Math.log(1 + Math.exp(f));
}

/** A normal belief about f, times the likelihood of y. */
export interface Tilted {
  /** Without a count's log y!. */
  logMass: number;
  mean: number;
  variance: number;
}

/** By Gauss-Hermite quadrature around the mode (Liu and Pierce, 1994). */
export function tilted(likelihood: Discrete, y: number, mean: number, variance: number): Tilted {
  const isCount = likelihood === "poisson";
  let mode = isCount ? (mean / variance + y * Math.log(y + 0.5)) / (1 / variance + y) : mean;
  let curvature = 1 / variance;
  for (let round = 0; round < 60; round++) {
    const expected = isCount ? finiteExp(mode) : 1 / (1 + Math.exp(-mode));
    curvature = 1 / variance + (isCount ? expected : expected * (1 - expected));
    const step = (y - expected - (mode - mean) / variance) / curvature;
    mode += Math.max(-2, Math.min(2, step));
    if (step * step * curvature < 1e-3) break;
  }
  const sd = 1 / Math.sqrt(curvature);
  const peak = y * mode - logPartition(likelihood, mode) - (mode - mean) ** 2 / (2 * variance);
  let total = 0;
  let first = 0;
  let second = 0;
  for (let j = 0; j < FEW.nodes.length; j++) {
    const z = FEW.nodes[j];
    const f = mode + sd * z;
    const log = y * f - logPartition(likelihood, f) - ((f - mean) * (f - mean)) / (2 * variance);
    const weight = FEW.weights[j] * Math.exp(Math.min(100, log - peak + (z * z) / 2));
    total += weight;
    first += weight * z;
    second += weight * z * z;
  }
  return {
    logMass: peak + Math.log((total * sd) / Math.sqrt(variance)),
    mean: mode + (sd * first) / total,
    variance: (second / total - (first / total) ** 2) / curvature,
  };
}

function averaged({ nodes, weights }: QuadratureRule, f: (z: number) => number): number {
  let total = 0;
  for (let j = 0; j < nodes.length; j++) total += weights[j] * f(nodes[j]);
  return Math.min(1, total);
}

function poissonCdf(count: number, rate: number): number {
  if (count > 60) return Math.exp(logUpperGamma(count + 1, rate));
  let term = Math.exp(-rate);
  let total = term;
  for (let k = 1; k <= count; k++) {
    term *= rate / k;
    total += term;
  }
  return total;
}

/** The least whole number whose `cdf` reaches the probability, by doubling steps from a guess. */
function leastReaching(cdf: (count: number) => number, probability: number, guess: number): number {
  let [low, high] = [guess - 1, guess];
  for (let step = 1; high < 1e15 && cdf(high) < probability; step *= 2) [low, high] = [high, high + step];
  for (let step = 1; high <= guess && cdf(low) >= probability; step *= 2) [low, high] = [Math.max(-1, low - step), low];
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (cdf(middle) < probability) low = middle;
    else high = middle;
  }
  return high;
}

/** The Poisson log-normal distribution. */
function mixedPoisson(m: number, v: number, seen: number): Distribution {
  const s = Math.sqrt(v);
  const mean = finiteExp(m + Math.min(v, seen) / 2);
  // P(Y ≤ k) = P(f < log G) for a gamma variable G of shape k + 1. The quadrature runs over the narrower of the two.
  const cdf = (y: number): number => {
    const shape = Math.floor(y) + 1;
    if (shape < 1) return 0;
    if (shape < 5 || v * shape < 2) return averaged(MANY, (z) => poissonCdf(shape - 1, finiteExp(m + s * z)));
    // The cube root of G is nearly normal (Wilson and Hilferty, 1931).
    const root = (z: number): number => 1 - 1 / (9 * shape) + z / (3 * Math.sqrt(shape));
    return averaged(FEW, (z) => normalCdf((Math.log(shape * root(z) ** 3) - m) / s));
  };
  return {
    mean,
    sd: Math.sqrt(mean + mean * mean * Math.expm1(Math.min(100, v))),
    cdf,
    logDensity: (y) => tilted("poisson", y, m, v).logMass - logGamma(y + 1),
    quantile(probability) {
      const guess = finiteExp(m + normalQuantile(probability) * Math.sqrt(v + 1 / (1 + mean)));
      return leastReaching(cdf, probability, Math.round(Math.min(1e15, guess)));
    },
  };
}

/** The distribution of y when f is normal. As in `unlinked`, a count's mean allows for a variance of at most `seen`. */
export function discreteDistribution(likelihood: Discrete, mean: number, variance: number, seen = 5): Distribution {
  if (likelihood === "poisson") return mixedPoisson(mean, variance, seen);
  // The rarer outcome has the more exact chance.
  const rare = Math.exp(tilted(likelihood, 1, -Math.abs(mean), variance).logMass);
  return bernoulli(mean < 0 ? rare : 1 - rare);
}
