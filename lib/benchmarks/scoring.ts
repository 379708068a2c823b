import { withCompileMode } from "../engine";
import { type Estimate, estimate, mean } from "../math/statistics";
import type { Regressor } from "../regression/regressor";
import type { Task } from "../regression/task";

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

/** The root of the mean of squared errors, with its error by the delta method. */
export function rootOfMean(squares: readonly number[]): Estimate {
  const { value, standardError } = estimate(squares);
  return { value: Math.sqrt(value), standardError: standardError && standardError / (2 * Math.sqrt(value)) };
}

/** A few decimals are more than a table or a figure shows, and keep a job's result small. */
export function toDecimals(values: readonly number[], decimals: number = 3): number[] {
  return values.map((value) => Number(value.toFixed(decimals)));
}

/** The key of a name that a job stored. A name that is not among the labels is its own key. */
export function keyOf(labels: Record<string, string>, stored: string): string {
  return Object.keys(labels).find((key) => labels[key] === stored) ?? stored;
}
