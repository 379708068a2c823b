import { imageSplit, isDigit, noisyImageTasks } from "../../benchmarks/images";
import type { RegressionBenchmarkName } from "../../benchmarks/regression";
import { range } from "../../math/arrays";
import { mean, standardDeviation } from "../../math/statistics";
import type { Dimensions } from "../../regression/batch";
import { loadEra5 } from "../../regression/datasets/era5";
import type { Images } from "../../regression/images/tasks";
import { matern52, rbf } from "../../regression/kernels";
import { gpBenchmark } from "../../regression/simulators/gp-benchmark";
import { stepFunction } from "../../regression/simulators/non-gaussian/shapes";
import { functionTasks, gpFunction } from "../../regression/simulators/random-functions";
import type { Observations, Task, TaskSource } from "../../regression/task";
import { PROCESSES } from "./published";

export interface ProblemSpec {
  data: string;
  batchSize: number;
  testBatchSize: number;
  testBatches: number;
  /** The side of an image, or the stride over the temperatures. */
  size?: number;
  /** Of an image's tasks. */
  points?: number;
  /** How many tasks of its frozen test set to use, in place of batches. */
  frozenTasks?: number;
}

/** The data that have a frozen test set, and the column that it fills. */
export const FROZEN: Record<string, { name: RegressionBenchmarkName; column: string }> = {
  rbf: { name: "gp-rbf", column: PROCESSES.rbf },
  matern52: { name: "gp-matern", column: PROCESSES.matern52 },
  "emnist-balanced": { name: "emnist", column: "EMNIST 0-9" },
};

export interface Problem extends Dimensions {
  training: TaskSource;
  /** By the name of their column. */
  tests: Record<string, TaskSource>;
}

export const STEP_POINTS = 28;

export function processTasks(data: string, batchSize: number): TaskSource {
  // A little noise bounds the TNP's likelihood.
  if (data === "step")
    return functionTasks(stepFunction({ between: [-2, 2], noise: 0.01 }), {
      context: [0, 4],
      targets: STEP_POINTS,
      batchSize,
    });
  if (!data.startsWith("fixed-")) return gpBenchmark({ kernel: data as "rbf", batchSize });
  const kernel = (data === "fixed-rbf" ? rbf : matern52)({ lengthscale: 0.25 });
  return functionTasks(gpFunction(kernel, 0.05), { context: [1, 9], targets: 50, batchSize });
}

export interface Weather {
  longitudes: number[];
  latitudes: number[];
  x: number[][];
  /** Standardised by the first 24 days, which are for training. */
  training: number[][];
  test: number[][];
}

/** The temperatures over a square of 33 grid points a side, at every `stride`. */
export async function weatherAt(stride: number): Promise<Weather> {
  const field = await loadEra5();
  const along = range(Math.ceil(33 / stride)).map((i) => i * stride);
  const [longitudes, latitudes] = [along.map((j) => field.longitudes[16 + j]), along.map((i) => field.latitudes[i])];
  const frames = field.kelvin.map((frame) =>
    along.flatMap((i) => along.map((j) => frame[i * field.longitudes.length + 16 + j])),
  );
  const known = frames.slice(0, 24 * 24).flat();
  const [centre, spread] = [mean(known), standardDeviation(known)];
  const scaled = frames.map((frame) => frame.map((kelvin) => (kelvin - centre) / spread));
  const x = latitudes.flatMap((north) => longitudes.map((east) => [(east + 2) / 2, (north - 54) / 2]));
  return { longitudes, latitudes, x, training: scaled.slice(0, 24 * 24), test: scaled.slice(24 * 24) };
}

export function splitFrame(x: number[][], frame: number[], order: number[], seen: number): Task {
  const part = (some: number[]): Observations => ({ x: some.map((i) => x[i]), y: some.map((i) => frame[i]) });
  return { context: part(order.slice(0, seen)), target: part(order.slice(seen)) };
}

export const WEATHER_COLUMN = "ERA5 (UK)";

export async function problemOf({ data, batchSize, testBatchSize, size = 0, points }: ProblemSpec): Promise<Problem> {
  if (data === "era5-uk-t2m") {
    const { x, training, test } = await weatherAt(size);
    const tasks =
      (frames: number[][], count: number): TaskSource =>
      (rng) => {
        const seen = rng.integer(2, Math.floor(0.96 * x.length));
        return range(count).map(() =>
          splitFrame(x, frames[rng.integer(0, frames.length - 1)], rng.shuffled(range(x.length)), seen),
        );
      };
    return {
      xDim: 2,
      yDim: 1,
      training: tasks(training, batchSize),
      tests: { [WEATHER_COLUMN]: tasks(test, testBatchSize) },
    };
  }
  if (data === "emnist-balanced" || data === "cifar10") {
    const { training, test } = await imageSplit({ data, side: size }, isDigit);
    const tested: Record<string, Images> =
      data === "cifar10"
        ? { "CIFAR-10": test }
        : {
            "EMNIST 0-9": test,
            "EMNIST 10-46": (await imageSplit({ data, side: size }, (label) => !isDigit(label))).test,
          };
    const tests = Object.entries(tested).map(([name, images]) => [
      name,
      noisyImageTasks(images, testBatchSize, points),
    ]);
    return {
      xDim: 2,
      yDim: training.channels,
      training: noisyImageTasks(training, batchSize, points),
      tests: Object.fromEntries(tests),
    };
  }
  const tests = data === "step" ? {} : { [PROCESSES[data]]: processTasks(data, testBatchSize) };
  return { xDim: 1, yDim: 1, training: processTasks(data, batchSize), tests };
}
