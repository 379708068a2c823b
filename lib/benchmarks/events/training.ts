import type { TrainOptions } from "../../nn/training/options";
import { cosineSchedule } from "../../nn/training/schedules";

/**
 * How the papers train a neural temporal point process briefly: a cosine schedule from a high rate, with clipping.
 * `warmUp` takes the first twentieth of the steps. It validates `validations` times, and at least every `within` steps.
 */
export function eventRecipe(
  steps: number,
  rate: number,
  {
    warmUp = false,
    validations = 1,
    within = Infinity,
  }: { warmUp?: boolean; validations?: number; within?: number } = {},
): Pick<TrainOptions, "learningRate" | "clip" | "validateEvery"> & { steps: number } {
  return {
    steps,
    learningRate: cosineSchedule(rate, { warmup: warmUp ? Math.floor(steps / 20) : 0 }),
    clip: 1,
    validateEvery: Math.min(within, Math.ceil(steps / validations)),
  };
}
