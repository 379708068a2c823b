import { imageSplit, isDigit, noisyImageTasks } from "../../benchmarks/regression/images";
import type { RegressionBenchmarkName } from "../../benchmarks/regression/test-sets";
import { range } from "../../math/arrays";
import { mean, standardDeviation } from "../../math/statistics";
import type { Dimensions } from "../../regression/batch";
import { loadEra5 } from "../../regression/datasets/era5";
import { matern52, rbf } from "../../regression/kernels";
import { gpBenchmark } from "../../regression/simulators/gp-benchmark";
import { stepFunction } from "../../regression/simulators/non-gaussian/shapes";
import { functionTasks, gpFunction } from "../../regression/simulators/random-functions";
import type { Observations, Task, TaskSource } from "../../regression/task";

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

export const PROCESSES: Record<string, string> = {
  rbf: "RBF",
  matern52: "Matérn",
  periodic: "Periodic",
  "fixed-rbf": "Fixed RBF",
  "fixed-matern52": "Fixed Matérn",
};

/** By its key, the name under which a job stores each test. A model of digits is also tested on letters. */
export const TESTS: Record<string, string> = {
  ...PROCESSES,
  "emnist-balanced": "EMNIST 0-9",
  letters: "EMNIST 10-46",
  cifar10: "CIFAR-10",
  "era5-uk-t2m": "ERA5 (UK)",
};

/** The tests that have a frozen set. */
export const FROZEN: Record<string, RegressionBenchmarkName> = {
  rbf: "gp-rbf",
  matern52: "gp-matern",
  "emnist-balanced": "emnist",
};

export interface Problem extends Dimensions {
  training: TaskSource;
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

interface Weather {
  x: number[][];
  /** Standardised by the first 24 days, which are for training. */
  training: number[][];
  test: number[][];
}

/** The temperatures over a square of 33 grid points a side, at every `stride`. */
export async function weatherAt(stride: number): Promise<Weather> {
  const field = await loadEra5();
  const along = range(Math.ceil(33 / stride)).map((i) => i * stride);
  const frames = field.kelvin.map((frame) =>
    along.flatMap((i) => along.map((j) => frame[i * field.longitudes.length + 16 + j])),
  );
  const known = frames.slice(0, 24 * 24).flat();
  const centre = mean(known);
  const spread = standardDeviation(known);
  const scaled = frames.map((frame) => frame.map((kelvin) => (kelvin - centre) / spread));
  const x = along.flatMap((i) => along.map((j) => [(field.longitudes[16 + j] + 2) / 2, (field.latitudes[i] - 54) / 2]));
  return { x, training: scaled.slice(0, 24 * 24), test: scaled.slice(24 * 24) };
}

export function splitFrame(x: number[][], frame: number[], order: number[], seen: number): Task {
  const part = (some: number[]): Observations => ({ x: some.map((i) => x[i]), y: some.map((i) => frame[i]) });
  return { context: part(order.slice(0, seen)), target: part(order.slice(seen)) };
}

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
      tests: { [data]: tasks(test, testBatchSize) },
    };
  }
  if (data === "emnist-balanced" || data === "cifar10") {
    const { training, test } = await imageSplit({ data, side: size }, isDigit);
    const tests = { [data]: noisyImageTasks(test, testBatchSize, points) };
    if (data === "emnist-balanced") {
      const letters = await imageSplit({ data, side: size }, (label) => !isDigit(label));
      tests.letters = noisyImageTasks(letters.test, testBatchSize, points);
    }
    return { xDim: 2, yDim: training.channels, training: noisyImageTasks(training, batchSize, points), tests };
  }
  const tests = data === "step" ? {} : { [data]: processTasks(data, testBatchSize) };
  return { xDim: 1, yDim: 1, training: processTasks(data, batchSize), tests };
}
