import { type Estimate, estimate } from "../../math/statistics";
import type { Series } from "../../plot/charts";

/** The mean of some runs. Its error is over their seeds, or a single run's own, which is over its test data. */
export function overRuns(runs: readonly Estimate[]): Estimate | undefined {
  return runs.length > 1 ? estimate(runs.map(({ value }) => value)) : runs[0];
}

export const SEEDS_OR_TESTS = "seeds, or over the test data where there was one seed";

/** Estimates as the heights and error bars of a series. */
export function withErrors(estimates: readonly (Estimate | undefined)[]): Pick<Series, "y" | "error"> {
  return {
    y: estimates.map((each) => each?.value ?? Number.NaN),
    error: estimates.map((each) => each?.standardError ?? 0),
  };
}
