import type { OnHost } from "../engine";
import { distinct } from "../math/arrays";
import type { LossPoint } from "../nn/training/checkpoint";
import type { TrainOptions } from "../nn/training/options";
import { cosineSchedule } from "../nn/training/schedules";
import { type Dimensions, padPoints, type TaskBatch } from "../regression/batch";
import type { Task } from "../regression/task";
import type { Measurements } from "../runs/measurements";
import type { Row } from "../runs/rows";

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

/** A batch whose contexts and targets are each padded by a rule of their own, so that few shapes are compiled. */
export function padSides(
  tasks: readonly Task[],
  dimensions: Dimensions,
  sizes: Record<keyof TaskBatch, (count: number) => number>,
): OnHost<TaskBatch> {
  const [context, target] = (["context", "target"] as const).map((side) => {
    const points = tasks.map((task) => task[side]);
    return padPoints(side, points, dimensions, sizes[side]);
  });
  return { context, target };
}

/** Each trained model's numbers of seeds and of steps, for a table's note. */
export function seedsAndSteps(all: Measurements, labelOf: (model: string) => string = String): string {
  const trained = all.where({ steps: all.levels<number>("steps") });
  const each = trained.levels("model").map((model) => {
    const own = trained.where({ model });
    return `${labelOf(model)} ${own.levels("seed").length} × ${own.levels("steps").join(" or ")}`;
  });
  return each.join("; ");
}

/** A row for each step of a learning curve. */
export const curveRows = (metric: string, curve: readonly LossPoint[]): Row[] =>
  curve.map(({ step, loss }) => ({ keys: { step }, metric, values: loss }));
