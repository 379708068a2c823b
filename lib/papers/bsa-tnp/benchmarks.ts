import { memoised } from "../../benchmarks/loading";
import { lookUp } from "../../errors";
import { leastBy, range, sum } from "../../math/arrays";
import { type Rng, random } from "../../math/random";
import { rotateOnSphere } from "../../math/sphere";
import { airQualityTasks, loadBeijingAir } from "../../regression/datasets/beijing";
import { type FieldRegion, loadEra5, temperatureTasks } from "../../regression/datasets/era5";
import { drawBatches } from "../../regression/metrics/log-likelihood";
import { type ForecastTask, type PointForecast, pointScores } from "../../regression/metrics/point-scores";
import { independentClasses } from "../../regression/models/classifier";
import { fieldPosterior, spatialRegressionPosterior } from "../../regression/models/spatial/field-posterior";
import { independentNormals } from "../../regression/regressor";
import { epidemicTasks } from "../../regression/simulators/epidemic";
import {
  type FieldTask,
  moveInputs,
  planarFieldTasks,
  spatialRegressionTasks,
  sphericalFieldTasks,
} from "../../regression/simulators/spatial-fields";
import { type Task, type TaskSource, toRows } from "../../regression/task";
import type { Layout } from "./models";

/** A benchmark as plain data. Each reads the sizes that it needs. */
export interface BenchmarkSpec {
  name: string;
  batchSize: number;
  context?: number[];
  targets?: number;
  halfWidth?: number;
  /** Of a picture, a lattice or a patch. */
  side?: number;
  frames?: number;
  covariates?: number;
}

export interface Benchmark {
  layout: Layout;
  classes?: boolean;
  training: TaskSource;
  /** With it, training keeps the weights that score best there. */
  validation?: TaskSource;
  /** By the name of the condition. */
  tests: Record<string, TaskSource>;
  /** Like `tests`, with a square grid of targets. */
  pictures?: Record<string, TaskSource>;
  /** The exact answer or a trivial one, by the name of its row. */
  reference: { name: string; forecast(task: Task): PointForecast };
}

export const CONDITIONS: Record<string, string> = { plain: "plain", shifted: "shifted", scaled: "scaled" };
/** Jobs store their scores and maps under these labels, so they cannot change. */
export const ROTATIONS: Record<string, string> = {
  unturned: "no rotation",
  turned: "60°, 30°, 0°",
  rolled: "60°, 30°, 20°",
};

const moved =
  (tasks: TaskSource, move: (x: number[]) => number[]): TaskSource =>
  (rng) =>
    tasks(rng).map((task) => moveInputs(task, move));

/** `at` gives the tasks on a window so many times as wide, at the same density. */
function shiftedAndScaled(at: (times: number) => TaskSource): Record<string, TaskSource> {
  return { plain: at(1), shifted: moved(at(1), (x) => x.map((value) => value + 10)), scaled: at(2) };
}

type Window = Required<Pick<BenchmarkSpec, "halfWidth" | "context" | "targets" | "batchSize">>;

function windowOf({ halfWidth = 2, context = [], targets = 1, batchSize }: BenchmarkSpec, times: number): Window {
  return {
    halfWidth: times * halfWidth,
    context: context.map((n) => n * times ** 2),
    targets: targets * times ** 2,
    batchSize,
  };
}

const PLANE: Layout = { xDim: 2, yDim: 1, biases: [{ columns: [0, 1] }], embedded: [] };

const exactGp: Benchmark["reference"] = {
  name: "Exact GP",
  forecast: ({ truth, context, target }: FieldTask) => fieldPosterior(truth.covariance, truth.noise, context, target.x),
};

/** Its sd is its own error on training tasks. */
function persistence(name: string, training: TaskSource<ForecastTask>): Benchmark["reference"] {
  const within = (sd: number, { persistence: last }: ForecastTask): PointForecast => {
    const normals = independentNormals(last, range(last.length).fill(sd));
    return { ...normals, logProb: (y) => normals.logProb(toRows("y", y).flatMap((row) => Array.from(row))) };
  };
  let sd: number | undefined;
  return {
    name,
    forecast(task: ForecastTask) {
      sd ??= pointScores((each) => within(1, each), drawBatches(random(0), training, 50).flat()).rmse;
      return within(sd, task);
    },
  };
}

const temperatures = memoised(loadEra5);
const readings = memoised(loadBeijingAir);

const WEST: FieldRegion = { rows: [0, 33], columns: [0, 25], hours: [0, 21 * 24] };
type Rows = FieldRegion["rows"];
const NORTH: Rows = [0, 16];
const SOUTH: Rows = [17, 33];

async function era5({ side = 12, batchSize }: BenchmarkSpec, validated: Rows, tested: Rows): Promise<Benchmark> {
  const data = await temperatures();
  const over = (region: FieldRegion): TaskSource<ForecastTask> =>
    temperatureTasks(data, { region, scaledBy: WEST, patch: side, batchSize });
  const training = over(WEST);
  const tests = { plain: over({ rows: tested, columns: [25, 49], hours: [24 * 24, 31 * 24] }) };
  return {
    layout: { xDim: 5, yDim: 1, embedded: [0, 1], biases: [{ columns: [2, 3] }, { columns: [4], bases: 3, reach: 2 }] },
    training,
    validation: over({ rows: validated, columns: [25, 49], hours: [21 * 24, 24 * 24] }),
    tests,
    pictures: tests,
    reference: persistence("Persistence of the whole last frame", training),
  };
}

const BENCHMARKS: Record<string, (spec: BenchmarkSpec) => Benchmark | Promise<Benchmark>> = {
  gp: (spec) => ({
    layout: { ...PLANE, halfWidth: spec.halfWidth },
    training: planarFieldTasks(windowOf(spec, 1)),
    tests: shiftedAndScaled((times) => planarFieldTasks(windowOf(spec, times))),
    reference: exactGp,
  }),
  sir(spec) {
    const { side = 64, frames = 25 } = spec;
    const at = (times: number, rest = {}): TaskSource =>
      epidemicTasks({ ...windowOf(spec, times), side: times * side, frames: times * frames, ...rest });
    const forecast = ({ context, target }: Task): PointForecast => {
      const logits = range(3).map((k) => Math.log(0.5 + sum(toRows("y", context.y).map((row) => row[k]))));
      return independentClasses(new Array(target.x.length).fill(logits), 3);
    };
    return {
      layout: { ...PLANE, yDim: 3, halfWidth: spec.halfWidth },
      classes: true,
      training: at(1),
      tests: shiftedAndScaled(at),
      pictures: shiftedAndScaled((times) => at(times, { targets: "all" })),
      reference: { name: "Shares in the context", forecast },
    };
  },
  multiresolution({ side, ...spec }) {
    const options = { ...spec, halfWidth: 1.5, innerHalfWidth: 0.5 };
    const training = planarFieldTasks(options);
    const pictures = { plain: planarFieldTasks({ ...options, grid: side }) };
    return { layout: PLANE, training, tests: { plain: training }, pictures, reference: exactGp };
  },
  sphere({ side, ...spec }) {
    const turn = (roll: number) => (x: number[]) =>
      rotateOnSphere(x, [
        ["y", -60],
        ["z", 30],
        ["x", roll],
      ]);
    const rotated = (tasks: TaskSource): Record<string, TaskSource> => ({
      [ROTATIONS.unturned]: tasks,
      [ROTATIONS.turned]: moved(tasks, turn(0)),
      [ROTATIONS.rolled]: moved(tasks, turn(20)),
    });
    return {
      layout: { ...PLANE, biases: [{ columns: [0, 1], reach: 10 }] },
      training: sphericalFieldTasks(spec),
      tests: rotated(sphericalFieldTasks(spec)),
      pictures: rotated(sphericalFieldTasks({ ...spec, grid: side })),
      reference: exactGp,
    };
  },
  "era5-south": (spec) => era5(spec, NORTH, SOUTH),
  "era5-north": (spec) => era5(spec, SOUTH, NORTH),
  async beijing({ context = [], targets, batchSize }) {
    const data = await readings();
    const [training, validation, plain] = (["training", "validation", "test"] as const).map((part) =>
      airQualityTasks(data, { part, context: context[0], targets, batchSize }),
    );
    const xDim = 1 + data[0].x.length;
    const biases = [{ columns: [1, 2] }, { columns: [0], bases: 3 }];
    return {
      layout: { xDim, yDim: 2, embedded: range(xDim), biases, preNorm: true },
      training,
      validation,
      tests: { plain },
      reference: persistence("Persistence", training),
    };
  },
  generic(spec) {
    const embedded = range(spec.covariates ?? 0).map((k) => 2 + k);
    const forecast = ({ context, target }: Task): PointForecast => spatialRegressionPosterior(context, target.x);
    return {
      layout: { ...PLANE, xDim: 2 + embedded.length, embedded, preNorm: true },
      training: spatialRegressionTasks(spec),
      tests: { plain: spatialRegressionTasks(spec) },
      reference: { name: "Exact Bayes", forecast },
    };
  },
};

export async function benchmarkOf(spec: BenchmarkSpec): Promise<Benchmark> {
  return lookUp("benchmark", spec.name, BENCHMARKS)(spec);
}

/** The task that a figure shows. Of a batch of epidemics it is the one nearest half spread; many have barely begun. */
export function pictureTask(rng: Rng, { pictures = {}, classes }: Benchmark, condition: string): Task {
  const tasks = pictures[condition](rng.split("picture"));
  const lopsided = ({ target }: Task): number => Math.abs(sum(toRows("y", target.y).map((row) => row[0] - 0.5)));
  return classes ? leastBy(tasks, lopsided) : tasks[0];
}
