import { InputError } from "../../errors";
import { cosineSchedule } from "../../nn/training/schedules";
import { countScored, type EventSequence } from "../sequence";
import type { EventTrainOptions } from "./objective";

/** Training options that leave the length of the run to validation. */
export type OpenEndedOptions = Omit<EventTrainOptions, "steps"> & {
  steps?: undefined;
  validation: readonly EventSequence[];
};

/** For so many scored events. Each step takes 32 chunks of 32 events. */
export function neuralRecipe({ events, rate = 0.01 }: { events: number; rate?: number }): EventTrainOptions {
  const [steps, schedule] = [events < 20_000 ? 600 : 2000, cosineSchedule(rate, { warmup: 20 })];
  return { steps, chunk: 32, batchSize: 32, clip: 1, learningRate: (step) => schedule(step, steps) };
}

/** Options with no `steps` get the recipe, and stop early. Short sequences stay whole, as a clock needs all to be. */
export function withRecipe(
  sequences: readonly EventSequence[],
  options: EventTrainOptions | OpenEndedOptions,
  clock?: boolean,
): EventTrainOptions {
  if (options?.steps !== undefined) return options;
  if (!options?.validation?.length)
    throw new InputError("Training needs to know when to stop; give steps, or held-out sequences as validation.");
  const { steps, chunk, ...recipe } = neuralRecipe({ events: countScored(sequences), rate: 0.02 });
  const isWhole = clock || sequences.every(({ times }) => times.length <= 64);
  // A decay this strong suits AdamW alone.
  const decay = !options.optimiser && ({ optimiser: "adamw", weightDecay: 0.1 } as const);
  return { ...recipe, ...decay, ...(!isWhole && { chunk }), validateEvery: steps / 20, patience: 8, ...options, steps };
}
