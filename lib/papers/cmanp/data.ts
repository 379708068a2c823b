import { lookUp } from "../../errors";
import { range } from "../../math/arrays";
import { random } from "../../math/random";
import type { Estimate } from "../../math/statistics";
import { loadImages } from "../../regression/images/datasets";
import { type Images, imageTasks, resizeImages, selectImages } from "../../regression/images/tasks";
import { drawBatches } from "../../regression/metrics/log-likelihood";
import { type GaussianProcessTask, gpBenchmark } from "../../regression/simulators/gp-benchmark";
import type { Task, TaskSource } from "../../regression/task";
import type { Keys, Row } from "../../runs/rows";

/** `data` is `gp`, `emnist`, or the side of the colour images. */
export interface DataSpec {
  data: string;
  batchSize: number;
  testBatches: number;
}

export interface Benchmark {
  xDim: number;
  yDim: number;
  padTo?: number;
  training: TaskSource;
  validation: TaskSource;
  tests: Record<string, TaskSource>;
}

export const KERNELS: Record<string, TaskSource<GaussianProcessTask>> = {
  rbf: gpBenchmark(),
  matern: gpBenchmark({ kernel: "matern52" }),
};

export const SIDES: string[] = ["32", "64", "128"];

/** The test sets. Jobs store their scores under these labels, so they cannot change. */
export const TESTS: Record<string, string> = {
  rbf: "RBF",
  matern: "Matérn 5/2",
  seen: "seen classes",
  unseen: "unseen classes",
  ...Object.fromEntries(SIDES.map((side) => [`cifar-${side}`, `CIFAR-10 at ${side}`])),
};

export type StoredScores = Record<string, Estimate>;

export function scoreEach(
  tests: Benchmark["tests"],
  count: number,
  score: (batches: Task[][]) => Estimate,
): StoredScores {
  return Object.fromEntries(Object.entries(tests).map(([test, tasks]) => [TESTS[test], score(testSet(tasks, count))]));
}

export function scoreRows(
  scores: StoredScores,
  keys: Keys,
  sharing: Pick<Row, "sharedTests" | "deterministic">,
): Row[] {
  return Object.entries(TESTS).map(([test, stored]) => ({
    keys: { ...keys, test },
    metric: "score",
    values: scores[stored],
    ...sharing,
  }));
}

/** Every model and seed is tested on the same batches. */
export function testSet<T extends Task>(tasks: TaskSource<T>, count: number): T[][] {
  return drawBatches(random(0).split("test set"), tasks, count);
}

export const pointsFor = (side: string): number => lookUp("side", side, { 32: 200, 64: 800, 128: 1600 });

type ImageParts = Record<"training" | "validation", Images> & { tests: Record<string, Images> };

export async function imageParts(data: string): Promise<ImageParts> {
  if (data === "emnist") {
    const all = await loadImages("emnist-balanced");
    const where = (digit: boolean): number[] =>
      range(all.pixels.length).filter((i) => (all.labels as number[])[i] < 10 === digit);
    const digits = (from: number, to?: number): Images => selectImages(all, where(true).slice(from, to));
    const tests = { seen: digits(1560), unseen: selectImages(all, where(false)) };
    return { training: digits(0, 1500), validation: digits(1500, 1560), tests };
  }
  const all = resizeImages(await loadImages("cifar10"), Number(data));
  const some = (from: number, to?: number): Images => selectImages(all, range(all.pixels.length).slice(from, to));
  return { training: some(0, 800), validation: some(800, 850), tests: { [`cifar-${data}`]: some(850) } };
}

export async function benchmarkOf({ data, batchSize }: DataSpec): Promise<Benchmark> {
  // Compiling a step takes as long as a thousand of them, so the padding leaves three pairs of sizes here, and six below.
  if (data === "gp")
    return { xDim: 1, yDim: 1, padTo: 25, training: KERNELS.rbf, validation: KERNELS.rbf, tests: KERNELS };
  const points = data === "emnist" ? 200 : pointsFor(data);
  const { training, validation, tests } = await imageParts(data);
  const tasks = (images: Images): TaskSource => imageTasks(images, { batchSize, points });
  return {
    xDim: 2,
    yDim: training.channels,
    padTo: Math.ceil(points / 3),
    training: tasks(training),
    validation: tasks(validation),
    tests: Object.fromEntries(Object.entries(tests).map(([name, images]) => [name, tasks(images)])),
  };
}
