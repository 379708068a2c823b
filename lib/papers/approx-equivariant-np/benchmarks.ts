import { memoised } from "../../benchmarks/loading";
import { exactGp } from "../../benchmarks/regression/references";
import type { Scorable } from "../../benchmarks/scoring";
import { lookUp, requireCount } from "../../errors";
import { argMax, linspace, range, sum } from "../../math/arrays";
import { type Rng, random } from "../../math/random";
import { type FieldRegion, loadEra5, type TemperatureField } from "../../regression/datasets/era5";
import { temperaturePatches } from "../../regression/datasets/temperature-patches";
import type { PatchTask } from "../../regression/images/patches";
import type { Box } from "../../regression/models/equivariant/fixed-inputs";
import { gpMixture } from "../../regression/models/gp-mixture";
import { contextMoments } from "../../regression/models/pooled/context-moments";
import { type GibbsTask, gibbsProcesses, gibbsTasks } from "../../regression/simulators/asymmetric/gibbs";
import {
  SMOKE_PATCH_LENGTH,
  type SmokeRuns,
  smokeRuns,
  smokeTasks,
} from "../../regression/simulators/asymmetric/smoke-tasks";
import type { Observations, Rows, Task, TaskSource } from "../../regression/task";

/** A benchmark as plain data. A context is the fewest points and the most. */
export type BenchmarkSpec = { context: number[] } & (
  | { name: "gibbs"; targets: number }
  | { name: "smoke"; patch: number; cells: number; runs: number }
  | { name: "temperature"; patch: number; days?: number }
);

// These names seed the test tasks, and jobs store their scores under them, so they cannot change.
export const SEEN = "in distribution";
export const NEAR = "near the change";
export const UNSEEN = "out of distribution";

/** A context, and the inputs at which a figure shows what is predicted from it. */
export interface Picture {
  context: Observations;
  x: Rows;
}

export interface Benchmark {
  box: Box;
  /** `targets` is the most that a task should have. */
  training(batchSize: number, targets: number): TaskSource;
  /** By condition. */
  tests: Record<string, TaskSource>;
  /** Which tasks in distribution are scored once more, as near the change. */
  near?(task: Task): boolean;
  /** Whether the fixed inputs are turned off out of distribution, because that region touches the box. */
  offOutside?: boolean;
  references: Record<string, Scorable>;
  pictures(): Record<string, Picture>;
}

/** A test batch shares its size of context, so small ones give more of those. */
const TEST_BATCH = 8;

/** Each has the rough side on the left. */
export function gibbsPicture(centre: number): GibbsTask & Picture {
  const tasks = gibbsTasks({ centres: [centre, centre], context: [16, 16], targets: 1, batchSize: 32 })(
    random(0).split(centre),
  );
  const task = tasks.find(({ truth }) => (truth.kernel.lengthscale as number[])[0] < 1) as GibbsTask;
  return { ...task, x: linspace(centre - 3, centre + 3, 121) };
}

export const GIBBS_CENTRES: Record<string, number> = { "figure-1": 0, "figure-3": -2, "figure-4": 2 };

function gibbsBenchmark(context: number[], testTargets: number): Benchmark {
  const test = { context, targets: testTargets, batchSize: TEST_BATCH };
  const untold = gpMixture({ processes: gibbsProcesses() });
  return {
    box: [[-7, 7]],
    training: (batchSize, targets) => gibbsTasks({ context, targets, batchSize }),
    tests: { [SEEN]: gibbsTasks(test), [UNSEEN]: gibbsTasks({ ...test, centres: [13, 27] }) },
    near: (task) => Math.abs((task as GibbsTask).centre) < 3,
    references: { exact: exactGp("marginal"), untold, trivial: contextMoments() },
    pictures: () =>
      Object.fromEntries(Object.entries(GIBBS_CENTRES).map(([name, centre]) => [name, gibbsPicture(centre)])),
  };
}

const pictureOf = ({ context, patch }: PatchTask): Record<string, Picture> => ({ patch: { context, x: patch.x } });

export type SmokeSpec = Extract<BenchmarkSpec, { name: "smoke" }>;
/** One data set for every seed, with a tenth held out. */
const simulations = memoised((cells: number, runs: number): Record<"training" | "test", SmokeRuns> => {
  const held = Math.ceil(requireCount("smokeRuns", runs, 2) / 10);
  const part = (name: string, count: number): SmokeRuns => smokeRuns(random(0).split(name), count, { cells });
  return { training: part("training", runs - held), test: part("test", held) };
});

/** Of a few test patches, the one with the most smoke. */
export function smokePicture(spec: SmokeSpec): PatchTask {
  const seen = Math.round(sum(spec.context) / 2);
  const tasks = smokeTasks(simulations(spec.cells, spec.runs).test, {
    patch: spec.patch,
    context: [seen, seen],
    batchSize: 8,
  })(random(0));
  return tasks[argMax(tasks.map(({ patch }) => sum(patch.y)))];
}

function smokeBenchmark(spec: SmokeSpec): Benchmark {
  const { patch, context, cells } = spec;
  const { training, test } = simulations(spec.cells, spec.runs);
  const reach = ((cells / 2) * SMOKE_PATCH_LENGTH) / patch;
  return {
    box: range(2).map(() => [-reach, reach]),
    training: (batchSize, targets) => smokeTasks(training, { patch, context, batchSize, targets }),
    tests: { [SEEN]: smokeTasks(test, { patch, context, batchSize: TEST_BATCH }) },
    references: { trivial: contextMoments() },
    pictures: () => pictureOf(smokePicture(spec)),
  };
}

/** Great Britain, from 5.75° W, on days 1 to 24. */
export const TRAINING_REGION: FieldRegion = { rows: [0, 33], columns: [17, 49], hours: [0, 576] };
const BRITAIN: FieldRegion = { ...TRAINING_REGION, hours: [576, 744] };
const IRELAND: FieldRegion = { ...BRITAIN, columns: [0, 17] };
/** The training region's pixels, in degrees from its middle one at 1.75° W, 54° N. */
const TRAINING_BOX: Box = [
  [-4.125, 3.875],
  [-4.125, 4.125],
];

export const temperatures: () => Promise<TemperatureField> = memoised(loadEra5);

export type TemperatureSpec = Extract<BenchmarkSpec, { name: "temperature" }>;

/** Scotland, whose relief is the strongest, at noon on the first test day. */
export function temperaturePicture(data: TemperatureField, { patch }: TemperatureSpec): PatchTask {
  const region: FieldRegion = { rows: [0, patch], columns: [17, 17 + patch], hours: [588, 589] };
  const seen = Math.ceil((patch * patch) / 10);
  return temperaturePatches(data, { region, scaledBy: TRAINING_REGION, patch, context: [seen, seen], batchSize: 1 })(
    random(0),
  )[0];
}

function temperatureBenchmark(data: TemperatureField, spec: TemperatureSpec): Benchmark {
  const { patch, days, context } = spec;
  const tasksIn = (region: FieldRegion, batchSize: number, targets?: number): TaskSource =>
    temperaturePatches(data, { region, scaledBy: TRAINING_REGION, patch, days, context, batchSize, targets });
  return {
    // The fixed inputs read only the place.
    box: days ? [...TRAINING_BOX, null, null] : TRAINING_BOX,
    training: (batchSize, targets) => tasksIn(TRAINING_REGION, batchSize, targets),
    tests: { [SEEN]: tasksIn(BRITAIN, TEST_BATCH), [UNSEEN]: tasksIn(IRELAND, TEST_BATCH) },
    offOutside: true,
    // A patch varies far less than the month does, so the default prior sd of 1 would be too wide.
    references: { trivial: contextMoments({ priorSd: 0.1 }) },
    pictures: () => (days ? {} : pictureOf(temperaturePicture(data, spec))),
  };
}

export async function benchmarkOf(spec: BenchmarkSpec): Promise<Benchmark> {
  if (spec.name === "gibbs") return gibbsBenchmark(spec.context, spec.targets);
  return spec.name === "smoke" ? smokeBenchmark(spec) : temperatureBenchmark(await temperatures(), spec);
}

/** `count` test tasks, a batch at a time. They follow from the seed alone, so all models meet the same ones. */
export function* testBatches(rng: Rng, { tests }: Benchmark, condition: string, count: number): Generator<Task[]> {
  const tasks = lookUp("condition", condition, tests);
  for (let i = 0; i * TEST_BATCH < count; i++)
    yield tasks(rng.split(condition).split(i)).slice(0, count - i * TEST_BATCH);
}
