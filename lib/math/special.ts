import psi from "@stdlib/math-base-special-digamma";
import erfc from "@stdlib/math-base-special-erfc";
import erfcinv from "@stdlib/math-base-special-erfcinv";
import erfcx from "@stdlib/math-base-special-erfcx";
import gammainc from "@stdlib/math-base-special-gammainc";
import gammaln from "@stdlib/math-base-special-gammaln";

export const LOG_SQRT_2PI: number = 0.5 * Math.log(2 * Math.PI);

/** ln Γ(x). */
export function logGamma(x: number): number {
  return gammaln(x);
}

/** The derivative of ln Γ(x). */
export function digamma(x: number): number {
  return psi(x);
}

/** log Q(shape, x): the log survival of a gamma variable of scale 1. */
export function logUpperGamma(shape: number, x: number): number {
  const upper = gammainc(x, shape, true, true);
  if (upper > 1e-290) return Math.log(upper);
  // Past underflow, the continued fraction for Γ(a, x) settles within a few terms (DLMF 8.9.2).
  let fraction = 0;
  for (let k = 30; k >= 1; k--) fraction = (k * (k - shape)) / (x + 2 * k + 1 - shape - fraction);
  return shape * Math.log(x) - x - gammaln(shape) - Math.log(x + 1 - shape - fraction);
}

/** The log density of a normal at x. */
export function normalLogDensity(x: number, mean = 0, sd = 1): number {
  return -0.5 * ((x - mean) / sd) ** 2 - Math.log(sd) - LOG_SQRT_2PI;
}

/** The chance that a standard normal is below z. */
export function normalCdf(z: number): number {
  return erfc(-z / Math.SQRT2) / 2;
}

/** log Φ(z), accurate in both tails. */
export function normalLogCdf(z: number): number {
  return z > 0 ? Math.log1p(-normalCdf(-z)) : Math.log(erfcx(-z / Math.SQRT2) / 2) - (z * z) / 2;
}

/** The inverse of `normalCdf`. */
export function normalQuantile(probability: number): number {
  return -Math.SQRT2 * erfcinv(2 * probability);
}

/** digamma(½) = −Euler's constant − 2 ln 2. */
const DIGAMMA_HALF = -1.9635100260214235;

/**
 * E[ln f²] for f ~ Normal(mean, variance). `slopes` gets its derivatives in the mean and in the variance. With
 * z = mean² / 2 variance, it is ln(2 variance) + Σ Poisson(j; z) · digamma(j + ½).
 */
export function expectedLogSquare(mean: number, variance: number, slopes: Float64Array = new Float64Array(2)): number {
  const z = (mean * mean) / (2 * variance);
  let value = 0;
  let slope = 0;
  if (z > 40) {
    // ln mean² − Σ (2k − 1)!! rᵏ / k. The series diverges in the end, but its smallest term is about exp(−z).
    const r = 0.5 / z;
    for (let k = 1, term = 1; k < 40 && term > 1e-16; term *= (2 * k + 1) * r, k++) {
      value += (term * r) / k;
      slope += term;
    }
    slopes[0] = (2 * (1 + r * slope)) / mean;
    slopes[1] = -slope / (mean * mean);
    return Math.log(mean * mean) - value;
  }
  for (let j = 0, chance = Math.exp(-z), digamma = DIGAMMA_HALF; j < z || chance > 1e-17; j++) {
    const step = 1 / (j + 0.5);
    value += chance * digamma;
    slope += chance * step;
    digamma += step;
    chance *= z / (j + 1);
  }
  slopes[0] = (slope * mean) / variance;
  slopes[1] = (1 - slope * z) / variance;
  return Math.log(2 * variance) + value;
}
