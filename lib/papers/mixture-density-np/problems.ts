import { standardisedBy } from "../../benchmarks/regression/columns";
import { IMAGE_LABELS, labelOfView, viewOf } from "../../benchmarks/regression/completion";
import { imageSplit } from "../../benchmarks/regression/images";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import type { Dimensions } from "../../regression/batch";
import { loadMultiOutput, type MultiOutputName, rowTasks } from "../../regression/datasets/tabular";
import { imageTask } from "../../regression/images/tasks";
import { drawBatches } from "../../regression/metrics/log-likelihood";
import { type GaussianProcessTask, gpBenchmark } from "../../regression/simulators/gp-benchmark";
import { twoBranchTasks } from "../../regression/simulators/non-gaussian/shapes";
import type { Observations, Task, TaskSource } from "../../regression/task";
import type { Keys } from "../../runs/rows";

export interface ProblemSpec {
  /** `gp`, `branches`, or the name of a table or of some images. */
  data: string;
  batchSize: number;
  /** The most points on a side of a simulated task, or the pixels that a step scores. */
  points: number;
  /** Batches of simulated tasks, or images. */
  tests: number;
  side: number;
}

export interface Problem extends Dimensions {
  /** Exact zeros and whole numbers let an sd shrink without limit, so real data have a higher floor. */
  sdFloor: number;
  side: number;
  training: TaskSource;
  validation?: Task[];
  /** Batches, by the name under which their scores are stored. */
  tests: Record<string, Task[][]>;
  /** A table's training rows. */
  rows?: { x: number[][]; y: number[][] };
}

export const TABLES: Record<string, string> = { sarcos: "SARCOS", "water-quality": "WQ" };
export const IMAGE_SHARES: number[] = [0.03, 0.05, 0.1, 0.2];
export const KERNELS: Record<string, string> = { rbf: "RBF", matern52: "Matérn", periodic: "Periodic" };
export const BRANCHES = "two branches";

const imageTest = (data: string, share: number): string => `${IMAGE_LABELS[data]} ${labelOfView(share)}`;

/** The keys of a stored test: its kernel, or the share of the pixels that is seen. */
export function keysOfTest(data: string, name: string): Keys {
  const kernel = Object.keys(KERNELS).find((each) => KERNELS[each] === name);
  const share = IMAGE_SHARES.find((each) => imageTest(data, each) === name);
  return { ...(kernel && { kernel }), ...(share && { share }) };
}

export function kernelTasks(
  kernel: string,
  batchSize: number,
  context: [number, number],
  targets: [number, number],
): TaskSource<GaussianProcessTask> {
  return gpBenchmark({ kernel: kernel as "rbf", batchSize, context, targets });
}

function simulated({ data, batchSize, points, tests }: ProblemSpec, rng: Rng): Problem {
  const shared = { xDim: 1, yDim: 1, sdFloor: 0.001, side: 0 };
  if (data === "branches") {
    const training = twoBranchTasks({ batchSize, context: [3, points], targets: Math.min(32, points) });
    return { ...shared, training, tests: { [BRANCHES]: drawBatches(rng, training, tests) } };
  }
  const names = Object.keys(KERNELS);
  // Each task of a batch has its own kernel, and all share their sizes.
  const training: TaskSource = (stream) => {
    const [seen, asked] = range(2).map(() => stream.integer(3, points));
    return range(batchSize).flatMap(() =>
      kernelTasks(names[stream.integer(0, 2)], 1, [seen, seen], [asked, asked])(stream),
    );
  };
  const batches = names.map((name) => [
    KERNELS[name],
    drawBatches(rng, kernelTasks(name, batchSize, [3, points], [3, points]), tests),
  ]);
  return { ...shared, training, tests: Object.fromEntries(batches) };
}

/** 70% of the rows train, 10% stop the training, and 20% test. The first 80% set the scales. */
async function tabular({ data, batchSize }: ProblemSpec, rng: Rng): Promise<Problem> {
  const table = await loadMultiOutput(data as MultiOutputName);
  const order = rng.shuffled(range(table.x.length));
  const [first, second] = [0.7, 0.8].map((share) => Math.floor(share * order.length));
  const [x, y] = [table.x, table.y].map((rows) => standardisedBy(rows, order.slice(0, second)));
  const part = (some: number[]): Observations & NonNullable<Problem["rows"]> => ({
    x: some.map((i) => x[i]),
    y: some.map((i) => y[i]),
  });
  // Each row is a target once, with the rows that follow it as its context.
  const inTurn = (rows: number[]): Task[] =>
    range(Math.floor(rows.length / 48)).map((k) => ({
      target: part(rows.slice(48 * k, 48 * (k + 1))),
      context: part([...rows, ...rows].slice(48 * (k + 1), 48 * (k + 2))),
    }));
  const rows = part(order.slice(0, first));
  return {
    ...{ xDim: x[0].length, yDim: y[0].length, sdFloor: data === "sarcos" ? 0.01 : 0.3, side: 0, rows },
    training: rowTasks(rows, { rows: 96, batchSize }),
    validation: inTurn(order.slice(first, second)),
    tests: { [TABLES[data]]: inTurn(order.slice(second)).map((task) => [task]) },
  };
}

async function pictured({ data, batchSize, points, tests, side }: ProblemSpec): Promise<Problem> {
  const { training, test } = await imageSplit({ data, side });
  const area = side * side;
  const tasks: TaskSource = (rng) => {
    const seen = rng.integer(Math.ceil(0.05 * area), Math.ceil(0.2 * area));
    return range(batchSize).map(() =>
      imageTask(rng, training, rng.integer(0, training.pixels.length - 1), seen, Math.min(points, area - seen)),
    );
  };
  const batches = IMAGE_SHARES.map((share) => [
    imageTest(data, share),
    range(tests).map((i) => [viewOf(test, i, share)]),
  ]);
  return { xDim: 2, yDim: training.channels, sdFloor: 0.02, side, training: tasks, tests: Object.fromEntries(batches) };
}

export async function problemOf(spec: ProblemSpec, rng: Rng): Promise<Problem> {
  if (spec.data in IMAGE_LABELS) return pictured(spec);
  return (spec.data in TABLES ? tabular : simulated)(spec, rng.split("test"));
}
