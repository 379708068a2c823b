import { lookUp } from "../../errors";
import { NEURAL_DESIGNS, type NeuralEventModel, neuralEvents } from "../../events/neural/model";
import type { EventTrainOptions } from "../../events/neural/objective";
import type { Rng } from "../../math/random";
import { cosineSchedule } from "../../nn/training/schedules";
import type { Settings } from "./settings";

export type Recipe = Pick<Settings, "width" | "learningRate" | "cosine" | "batchSize" | "samples">;

export function recipeOf(settings: Settings, real: boolean): Recipe {
  const { cosine, batchSize, samples } = settings;
  const own = real
    ? { width: settings.realWidth, learningRate: settings.realLearningRate }
    : { width: settings.width, learningRate: settings.learningRate };
  return { ...own, cosine, batchSize, samples };
}

/** The attention models have one layer and a clock, and their window holds any sequence here. */
export function buildModel(rng: Rng, name: string, marks: number, { width }: Recipe): NeuralEventModel {
  const design = lookUp("model", name.toLowerCase(), NEURAL_DESIGNS);
  return neuralEvents(rng, { ...design, width, marks, components: 16, depth: 1, clock: design.encoder !== "rnn" });
}

export function trainingOf({
  learningRate,
  cosine,
  batchSize,
  samples,
}: Recipe): Omit<EventTrainOptions, "steps" | "watch"> {
  return {
    batchSize,
    samples,
    ...(cosine ? { learningRate: cosineSchedule(learningRate), clip: 1 } : { learningRate }),
  };
}
