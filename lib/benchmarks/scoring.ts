import { withCompileMode } from "../engine";
import { chunks, significant } from "../math/arrays";
import { type Estimate, estimate, mean } from "../math/statistics";
import type { Regressor } from "../regression/regressor";
import type { Task } from "../regression/task";
import type { Row } from "../runs/rows";

export const PER_TARGET = "nats per target point, higher is better";
export const PER_PIXEL = "nats per target pixel, summed over its channels, higher is better";

/** As much of a model as a log-likelihood needs. */
export type Scorable = Pick<Regressor, "logProbs">;

/** Runs plain graphs: a test meets each shape too seldom to repay XLA's compiling. */
export function withoutXla<T>(work: () => T): T {
  return withCompileMode("graph", work);
}

/** Each task's log-likelihood, in nats per target. */
export function scoresByTask(model: Scorable, tasks: readonly Task[]): number[] {
  return model.logProbs(tasks).map((total, i) => total / tasks[i].target.x.length);
}

/** Each batch's nats per target. The batches are interleaved, so that an ODE solver meets few shapes to compile. */
export function scoresByBatch(model: Scorable, batches: readonly Task[][]): number[] {
  const interleaved = batches[0].flatMap((_, i) => batches.map((batch) => batch[i]));
  const scores = scoresByTask(model, interleaved);
  return batches.map((batch, b) => mean(batch.map((_, i) => scores[i * batches.length + b])));
}

/** Up to ten groups, in order. Their spread gives a score its error over the test data. */
export const inTenths = <T>(items: readonly T[]): T[][] => chunks(items, Math.ceil(items.length / 10));

/** Each score's mean over some test cases, with its error. */
export function estimatesOf<Name extends string>(cases: readonly Record<Name, number>[]): Record<Name, Estimate> {
  const each = (Object.keys(cases[0]) as Name[]).map((name) => [name, estimate(cases.map((scores) => scores[name]))]);
  return Object.fromEntries(each);
}

/** The square root of an estimate, with its error by the delta method. */
export function rootOf<Found extends Estimate>(found: Found): Found {
  const { value, standardError } = found;
  return { ...found, value: Math.sqrt(value), standardError: standardError && standardError / (2 * Math.sqrt(value)) };
}

/** The root of the mean of squared errors. */
export const rootOfMean = (squares: readonly number[]): Estimate => rootOf(estimate(squares));

/** A few decimals are more than a table or a figure shows, and keep a job's result small. */
export function toDecimals(values: readonly number[], decimals: number = 3): number[] {
  return values.map((value) => Number(value.toFixed(decimals)));
}

/** The same for values of any size. */
export const toDigits = (values: ArrayLike<number>, digits: number = 3): number[] =>
  Array.from(values, (value) => significant(value, digits));

/** For each query of some searches, a row of what every search had reached. */
export const queryRows = (metric: string, searches: readonly number[][]): Row[] =>
  searches[0].map((_, query) => ({ keys: { query }, metric, values: searches.map((each) => each[query]) }));

/** The key of a name that a job stored. A name that is not among the labels is its own key. */
export function keyOf(labels: Record<string, string>, stored: string): string {
  return Object.keys(labels).find((key) => labels[key] === stored) ?? stored;
}
