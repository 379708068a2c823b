import { InputError, requireCount, wrongKind } from "../../errors";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { type Estimate, estimate, mean } from "../../math/statistics";
import type { Regressor } from "../regressor";
import type { Task, TaskSource } from "../task";

/** A fixed set of batches to test on. A longer set begins with the shorter one. */
export function drawBatches<T extends Task>(rng: Rng, tasks: TaskSource<T>, count: number): T[][] {
  return range(requireCount("The number of batches", count)).map((i) => tasks(rng.split(i)));
}

/**
 * Nats per target point, higher is better: averaged within each batch, then over the batches with equal weight. The
 * error is over batches. `model` may be a function of the task, as the exact posterior is.
 */
export function logLikelihoodPerTarget<T extends Task>(
  model: Regressor | ((task: T) => Regressor),
  batches: readonly (readonly T[])[],
): Estimate {
  if (!Array.isArray(batches) || !batches.every(Array.isArray))
    throw wrongKind(
      "The batches",
      "an array of arrays of tasks, as drawBatches gives",
      Array.isArray(batches) ? batches[0] : batches,
    );
  if (
    batches.length === 0 ||
    batches.some((batch) => batch.length === 0 || batch.some(({ target }) => target.x.length === 0))
  ) {
    throw new InputError(
      "A score per target needs at least one batch, a task in each batch, and a target in each task.",
    );
  }
  const totals = (batch: readonly T[]): number[] =>
    typeof model === "function" ? batch.flatMap((task) => model(task).logProbs([task])) : model.logProbs(batch);
  return estimate(batches.map((batch) => mean(totals(batch).map((total, i) => total / batch[i].target.x.length))));
}
