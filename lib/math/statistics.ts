import kstest from "@stdlib/stats-kstest";
import { InputError } from "../errors";
import { dot, type Numbers, range, sum } from "./arrays";

/** A mean and its standard error, which is null when there was only one value. */
export interface Estimate {
  value: number;
  standardError: number | null;
}

/** The arithmetic mean; NaN for no values. */
export function mean(values: Numbers): number {
  return sum(values) / values.length;
}

/** With n − 1 in the divisor. */
export function standardDeviation(values: Numbers): number {
  const centre = mean(values);
  let squares = 0;
  for (let i = 0; i < values.length; i++) squares += (values[i] - centre) ** 2;
  return Math.sqrt(squares / (values.length - 1));
}

/** The mean, with its standard error if there are two values or more. */
export function estimate(values: Numbers): Estimate {
  const standardError = values.length > 1 ? standardDeviation(values) / Math.sqrt(values.length) : null;
  return { value: mean(values), standardError };
}

/** Sample quantiles, interpolated linearly between the order statistics. */
export function quantiles(values: Numbers, probabilities: readonly number[]): number[] {
  const sorted = Float64Array.from(values).sort();
  return probabilities.map((probability) => {
    const position = probability * (sorted.length - 1);
    const [below, above] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
    return below === above ? below : below + (position % 1) * (above - below);
  });
}

/** The least-squares slope on logarithmic axes: the power of x that y grows as. */
export function logSlope(x: readonly number[], y: readonly number[]): number {
  const centre = mean(x.map(Math.log));
  const centred = x.map((value) => Math.log(value) - centre);
  return dot(centred, y.map(Math.log)) / dot(centred, centred);
}

export interface KsTest {
  /** The largest distance between the empirical and the uniform distribution function. */
  statistic: number;
  pValue: number;
}

/** The two-sided Kolmogorov-Smirnov test against the uniform distribution on [0, 1]. */
export function ksTestUniform(values: Numbers): KsTest {
  const n = values.length;
  if (n === 0) throw new InputError("The Kolmogorov-Smirnov test needs at least one value, but it got none.");
  const sorted = Float64Array.from(values).sort();
  if (n <= 200) {
    const { statistic, pValue } = kstest(Array.from(sorted), "uniform", 0, 1);
    return { statistic, pValue };
  }
  // The exact law costs a matrix power that grows with n; Kolmogorov's limit with Stephens's (1970) correction does not.
  const statistic = sorted.reduce((most, u, i) => Math.max(most, u - i / n, (i + 1) / n - u), 0);
  const scaled = statistic * (Math.sqrt(n) + 0.12 + 0.11 / Math.sqrt(n));
  const series = 2 * sum(range(100).map((k) => (-1) ** k * Math.exp(-2 * ((k + 1) * scaled) ** 2)));
  return { statistic, pValue: scaled < 0.2 ? 1 : Math.min(1, series) };
}

/** Pearson's correlation; 0 if either side is constant. */
export function correlation(a: Numbers, b: Numbers): number {
  const [first, second] = [a, b].map((values) => {
    const centre = mean(values);
    return Float64Array.from(values).map((value) => value - centre);
  });
  return dot(first, second) / Math.sqrt(dot(first, first) * dot(second, second)) || 0;
}

/** Σ totals / Σ counts, with its error over the groups, which must be independent of each other. */
export function ratioEstimate(totals: Numbers, counts: Numbers): Estimate {
  const value = sum(totals) / sum(counts);
  const usual = mean(counts);
  const residuals = Float64Array.from(totals, (total, i) => (total - value * counts[i]) / usual);
  return { value, standardError: estimate(residuals).standardError };
}

export const median = (values: Numbers): number => quantiles(values, [0.5])[0];

/** The jackknife's error, from a statistic's values with each item left out in turn. */
export const jackknifeError = (without: Numbers): number =>
  (standardDeviation(without) * (without.length - 1)) / Math.sqrt(without.length);

/** A statistic of independent items, with the error that leaving out each in turn gives. That takes three of them. */
export function jackknife<T>(items: readonly T[], statistic: (kept: readonly T[]) => number): Estimate {
  const [value, count] = [statistic(items), items.length];
  if (count < 3) return { value, standardError: null };
  const without = items.map((_, left) => statistic(items.filter((_item, i) => i !== left)));
  return { value, standardError: jackknifeError(without) };
}
