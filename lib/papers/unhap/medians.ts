import { range } from "../../math/arrays";
import { random } from "../../math/random";
import { type Estimate, quantiles, standardDeviation } from "../../math/statistics";
import type { Series } from "../../plot/charts";
import { differences } from "../../runs/claims";

const RESAMPLES = 400;

/** The paper reports medians and quartiles. Their standard errors are the bootstrap's. */
export function quantile(values: readonly number[], share: number): Estimate {
  if (values.length < 2) return { value: values[0] ?? Number.NaN, standardError: null };
  const rng = random(0);
  const again = range(RESAMPLES).map(
    () =>
      quantiles(
        values.map(() => values[rng.integer(0, values.length - 1)]),
        [share],
      )[0],
  );
  return { value: quantiles(values, [share])[0], standardError: standardDeviation(again) };
}

export const median = (values: readonly number[]): Estimate => quantile(values, 0.5);

export const medianCell = (values: readonly number[]): Estimate | undefined =>
  values.length > 0 ? median(values) : undefined;

/** Of a − b, run by run. */
export const medianGap = (a: readonly number[], b: readonly number[]): Estimate => median(differences(a, b));

/** Medians, in a band between the quartiles. */
export function medianLine(name: string, x: number[], valuesAt: (x: number) => number[], look: number): Series {
  const [lower, y, upper] = [0.25, 0.5, 0.75].map((share) => x.map((at) => quantiles(valuesAt(at), [share])[0]));
  return { name, x, y, lower, upper, look, style: x.length > 10 ? "line" : "both" };
}

export const overRuns = (runs: number | string): string => `${runs} runs, for the median and by the bootstrap`;
