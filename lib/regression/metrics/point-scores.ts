import { InputError } from "../../errors";
import { mean } from "../../math/statistics";
import type { Prediction } from "../regressor";
import { type Task, toRows } from "../task";

/** As much of a prediction as scoring needs. */
export type PointForecast = Pick<Prediction, "mean" | "sd" | "logProb">;

/** Each is per output value, averaged within a task and then over the tasks. */
export interface PointScores {
  /** In nats; lower is better. */
  nll: number;
  mae: number;
  /** The root is taken last, over all the tasks. */
  rmse: number;
  /** The share of values within 1.96 sd of the mean. */
  coverage: number;
}

/** Scores a forecast of each task's targets, point by point. */
export function pointScores<T extends Task>(forecast: (task: T) => PointForecast, tasks: readonly T[]): PointScores {
  if (tasks.length === 0 || tasks.some(({ target }) => target.x.length === 0))
    throw new InputError("Scores need at least one task, and a target in each task.");
  const each = tasks.map((task) => {
    const found = forecast(task);
    const values = toRows("target.y", task.target.y).flatMap((row) => Array.from(row));
    const errors = values.map((value, i) => Math.abs(value - found.mean[i]));
    return [
      -found.logProb(task.target.y) / values.length,
      mean(errors),
      mean(errors.map((error) => error * error)),
      mean(errors.map((error, i) => Number(error <= 1.96 * found.sd[i]))),
    ];
  });
  const [nll, mae, squared, coverage] = each[0].map((_, k) => mean(each.map((scores) => scores[k])));
  return { nll, mae, rmse: Math.sqrt(squared), coverage };
}

/** A task about the future, with the forecast that nothing changes: one number for each output value. */
export interface ForecastTask extends Task {
  persistence: number[];
}
