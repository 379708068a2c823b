import { range } from "../math/arrays";
import { random } from "../math/random";
import { type Estimate, estimate, mean, quantiles, ratioEstimate, standardDeviation } from "../math/statistics";
import { studentQuantile } from "../math/student-t";
import type { Measurement } from "./rows";

/** An estimate, with what its interval needs. */
export interface Summary extends Estimate {
  /** Of Student's t. Without it the error is taken as known, which suits only one over much data. */
  degrees?: number;
  /** What the error is over, as in "3 seeds". */
  errorOver?: string;
  exact?: boolean;
}

/** As much of `Measurements` as a summary needs. */
interface Summable {
  rows: readonly Measurement[];
  bySeed(): number[];
  summary(): Summary | undefined;
}

/** Measurements, one value for each seed, or a summary. A bare number has no known error. */
export type Measured = Summable | readonly number[] | Summary | number | undefined;

/** A count or a constant. */
export const exactly = (value: number): Summary => ({ value, standardError: null, exact: true });

function overCases({ values, weights }: Pick<Measurement, "values" | "weights">): Estimate {
  return weights
    ? ratioEstimate(
        values.map((value, i) => value * weights[i]),
        weights,
      )
    : estimate(values);
}

export const levelOf = (row: Measurement): number => overCases(row).value;

/** Rows of different seeds, as one estimate. */
export function summaryOf(rows: readonly Measurement[]): Summary | undefined {
  if (rows.length === 0) return undefined;
  const [first] = rows;
  const cases = first.values.length;
  const levels = rows.map(levelOf);
  if (rows.every(({ exact }, i) => exact && levels[i] === levels[0])) return exactly(levels[0]);
  if (rows.length === 1) {
    const errorOver = "the test data of one seed";
    if (cases > 1) return { ...overCases(first), degrees: cases - 1, errorOver };
    return { value: levels[0], standardError: first.standardError ?? null, ...(first.standardError && { errorOver }) };
  }
  const overSeeds = { ...estimate(levels), degrees: rows.length - 1, errorOver: `${rows.length} seeds` };
  if (!rows.every(({ sharedTests, values }) => sharedTests && values.length === cases)) return overSeeds;
  const values = range(cases).map((i) => mean(rows.map((row) => row.values[i])));
  const ofSeeds = overSeeds.standardError ?? 0;
  // Where the cases were not kept, each seed's own error stands for their luck.
  const ofCases =
    overCases({ values, weights: first.weights }).standardError ?? mean(rows.map((row) => row.standardError ?? 0));
  if (ofCases === 0 && cases === 1) return overSeeds;
  const standardError = Math.hypot(ofSeeds, ofCases);
  // Welch and Satterthwaite.
  const degrees = standardError ** 4 / (ofSeeds ** 4 / overSeeds.degrees + ofCases ** 4 / (cases - 1 || Infinity)) || 1;
  return { ...overSeeds, standardError, degrees, errorOver: `${overSeeds.errorOver} and the test data` };
}

export function summarised(measured: Measured): Summary | undefined {
  if (measured === undefined) return undefined;
  if (typeof measured === "number") return { value: measured, standardError: null };
  if ("rows" in measured) return measured.summary();
  if (!("length" in measured)) return measured;
  return measured.length > 0 ? { ...estimate(measured), degrees: measured.length - 1 } : undefined;
}

/** The 95% interval, if the error is known. */
export function intervalOf({ value, standardError, degrees, exact }: Summary): [number, number] | null {
  if (exact) return [value, value];
  if (standardError === null) return null;
  const reach = standardError * studentQuantile(0.975, Math.min(degrees ?? Infinity, 1e6));
  return [value - reach, value + reach];
}

const RESAMPLES = 400;

/** A statistic of independent items, with the error that drawing them again with replacement gives. */
export function bootstrap<T>(items: readonly T[], statistic: (sample: readonly T[]) => number): Estimate {
  const rng = random(0);
  const again = range(RESAMPLES).map(() => statistic(items.map(() => rng.choice(items))));
  return { value: statistic(items), standardError: standardDeviation(again) };
}

/** A quantile of the seeds' values, with the bootstrap's error. The default is the median. */
export function quantileOf(measured: Summable | readonly number[], share: number = 0.5): Summary | undefined {
  const values = "rows" in measured ? measured.bySeed() : measured;
  if (values.length < 2) return summarised(values[0]);
  return {
    ...bootstrap(values, (sample) => quantiles(sample, [share])[0]),
    degrees: values.length - 1,
    errorOver: `${values.length} seeds, by the bootstrap`,
  };
}
