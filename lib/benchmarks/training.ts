import { distinct } from "../math/arrays";
import type { TrainOptions } from "../nn/training/options";
import { cosineSchedule } from "../nn/training/schedules";
import type { Measurements } from "../runs/measurements";

/** A cosine schedule. `warmUp` adds a warm-up and gradient clipping, which a short run at a high rate needs. */
export function cosineRecipe(
  peak: number,
  warmUp: boolean,
  steps: number,
): Pick<TrainOptions, "learningRate" | "clip"> {
  if (!warmUp) return { learningRate: cosineSchedule(peak) };
  return { learningRate: cosineSchedule(peak, { warmup: Math.min(50, steps - 1) }), clip: 1 };
}

/** A table's note, if some of its models had more `steps` than others. */
export function unequalTrainingNote(all: Measurements, labelOf: (model: string) => string = String): string[] {
  const counts = all.levels<number>("steps").sort((a, b) => b - a);
  if (counts.length < 2) return [];
  const groups = counts.map(
    (steps) => `${distinct(all.where({ steps }).levels("model").map(labelOf)).join(", ")} had ${steps}`,
  );
  return [`Training steps differ, so rank only within each group: ${groups.join("; ")}.`];
}
