import erfc from "@stdlib/math-base-special-erfc";
import erfcinv from "@stdlib/math-base-special-erfcinv";
import erfcx from "@stdlib/math-base-special-erfcx";
import gammainc from "@stdlib/math-base-special-gammainc";
import gammaln from "@stdlib/math-base-special-gammaln";

export const LOG_SQRT_2PI: number = 0.5 * Math.log(2 * Math.PI);

export function logGamma(x: number): number {
  return gammaln(x);
}

/** The slope of log Γ for x > 0, by its recurrence and then its asymptotic series. */
export function digamma(x: number): number {
  if (x < 12) return digamma(x + 1) - 1 / x;
  const r = 1 / (x * x);
  return Math.log(x) - 0.5 / x - r * (1 / 12 - r * (1 / 120 - r * (1 / 252 - r / 240)));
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

export function normalLogDensity(x: number, mean = 0, sd = 1): number {
  return -0.5 * ((x - mean) / sd) ** 2 - Math.log(sd) - LOG_SQRT_2PI;
}

export function normalCdf(z: number): number {
  return erfc(-z / Math.SQRT2) / 2;
}

/** log Φ(z), accurate in both tails. */
export function normalLogCdf(z: number): number {
  return z > 0 ? Math.log1p(-normalCdf(-z)) : Math.log(erfcx(-z / Math.SQRT2) / 2) - (z * z) / 2;
}

export function normalQuantile(probability: number): number {
  return -Math.SQRT2 * erfcinv(2 * probability);
}
