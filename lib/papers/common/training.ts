import { range } from "../../math/arrays";
import { mean } from "../../math/statistics";
import type { TrainOptions } from "../../nn/training/options";
import { cosineSchedule } from "../../nn/training/schedules";
import { contextMoments } from "../../regression/models/pooled/context-moments";
import { separateOutputs } from "../../regression/models/separate-outputs";
import type { Regressor } from "../../regression/regressor";
import type { Task } from "../../regression/task";

/** A cosine schedule. `guarded` warms it up and clips the gradient, as a short run at a high rate needs. */
export function rateOf(peak: number, guarded: boolean, steps: number): Pick<TrainOptions, "learningRate" | "clip"> {
  if (!guarded) return { learningRate: cosineSchedule(peak) };
  return { learningRate: cosineSchedule(peak, { warmup: Math.min(50, steps - 1) }), clip: 1 };
}

/** Each batch's nats per target. The batches are dealt into each other, so that a solver meets few shapes to compile. */
export function scoresByBatch(model: Pick<Regressor, "logProbs">, batches: readonly Task[][]): number[] {
  const totals = model.logProbs(batches[0].flatMap((_, i) => batches.map((batch) => batch[i])));
  return batches.map((batch, b) =>
    mean(batch.map(({ target }, i) => totals[i * batches.length + b] / target.x.length)),
  );
}

export const TRIVIAL = "Context's mean and sd";

/** The baseline that ignores the inputs. */
export function trivialModel(yDim: number, priorSd: number): Regressor {
  return separateOutputs(range(yDim).map(() => contextMoments({ priorSd })));
}
