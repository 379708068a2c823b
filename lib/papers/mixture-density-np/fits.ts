import { IMAGE_LABELS } from "../../benchmarks/completion";
import { TRIVIAL_LABEL, trivialModel } from "../../benchmarks/references";
import { cosineRecipe } from "../../benchmarks/training";
import { withCompileMode } from "../../engine";
import { distinct, range } from "../../math/arrays";
import { type Estimate, estimate, mean } from "../../math/statistics";
import type { LossPoint } from "../../nn/training/checkpoint";
import { logLikelihoodPerTarget } from "../../regression/metrics/log-likelihood";
import { pointScores } from "../../regression/metrics/point-scores";
import { gaussianProcess } from "../../regression/models/gaussian-process";
import { fitLinear } from "../../regression/models/linear";
import { outputOf, separateOutputs } from "../../regression/models/separate-outputs";
import { independentNormals, type Prediction, type Regressor } from "../../regression/regressor";
import type { GaussianProcessTask } from "../../regression/simulators/gp-benchmark";
import type { Task } from "../../regression/task";
import { defineJobs, type Job, type JobRecord, type Jobs } from "../../runs/job";
import { cellsOf, type Published, type ResultTable } from "../../runs/tables";
import { overRuns, SEEDS_OR_TESTS } from "../common/errors";
import { ABLATIONS, build, LABELS, type ModelSpec } from "./models";
import { type Problem, type ProblemSpec, problemOf, TABLES } from "./problems";
import type { Settings } from "./settings";

export interface FitSettings extends ProblemSpec, ModelSpec {
  steps: number;
  learningRate: number;
  /** Whether to score some test tasks as training goes. */
  watched: boolean;
}

/** By column, a value for each test batch. */
type Scores = Record<string, Record<"logLikelihood" | "squaredError", number[]>>;

function scoresOf(
  { tests, yDim }: Problem,
  predict: (task: Task) => Pick<Prediction, "mean" | "sd" | "logProb">,
): Scores {
  const each = Object.entries(tests).map(([column, batches]) => {
    const found = batches.map((batch) => pointScores(predict, batch));
    return [
      column,
      { logLikelihood: found.map(({ nll }) => -nll * yDim), squaredError: found.map(({ rmse }) => rmse ** 2) },
    ];
  });
  return Object.fromEntries(each);
}

const predictingWith =
  (model: Regressor) =>
  ({ context, target }: Task): Prediction =>
    model.predict(context, target.x);

export const fits: Jobs<FitSettings, { scores: Scores; curve: LossPoint[] }> = defineJobs({
  name: "fit",
  group: ({ data, model, mixture }) => `${data in IMAGE_LABELS ? "images" : data} ${model} ${mixture?.experts}`,
  async run(settings, job) {
    const { steps, learningRate, guarded } = settings;
    const problem = await problemOf(settings, job.rng);
    const model = build(job.rng.split("model"), settings, problem);
    const some = Object.values(problem.tests).flatMap((batches) => batches.slice(0, 4));
    const watch = (): number => withCompileMode("graph", () => logLikelihoodPerTarget(model, some).value);
    const { watched } = await model.train(problem.training, {
      ...{
        steps,
        ...cosineRecipe(learningRate, guarded, steps),
        validation: problem.validation,
        validateEvery: Math.ceil(steps / 10),
      },
      // Few shapes keep the compiling short.
      padTo: problem.side > 0 ? 4 * problem.side : problem.rows ? undefined : Math.ceil(settings.points / 2),
      watch: settings.watched ? watch : undefined,
      ...job.training(),
    });
    job.keep(model);
    return { scores: withCompileMode("graph", () => scoresOf(problem, predictingWith(model))), curve: watched };
  },
});

export const EXACT = "Exact GP";
export const ZERO = "Predict zero";
const LINEAR = "Linear regression";

/** What needs no training, on the same test tasks. */
export const references: Jobs<ProblemSpec, Record<string, Scores>> = defineJobs({
  name: "reference",
  group: ({ data }) => data,
  async run(spec, { rng }) {
    const problem = await problemOf(spec, rng);
    const { rows, yDim } = problem;
    const found = { [TRIVIAL_LABEL]: scoresOf(problem, predictingWith(trivialModel(yDim, 0.5))) };
    const zero = ({ target }: Task): Prediction => {
      const count = target.x.length * yDim;
      const flat = independentNormals(range(count).fill(0), range(count).fill(rows ? 1 : 0.6));
      return { ...flat, logProb: (y) => flat.logProb([...(y as number[][])].flat()) };
    };
    if (spec.data === "gp")
      return {
        ...found,
        [ZERO]: scoresOf(problem, zero),
        [EXACT]: scoresOf(problem, (task) =>
          predictingWith(gaussianProcess((task as GaussianProcessTask).truth))(task),
        ),
      };
    if (!rows) return found;
    const lines = separateOutputs(range(yDim).map((k) => fitLinear([outputOf(rows, k, yDim)])));
    return {
      ...found,
      [ZERO]: scoresOf(problem, zero),
      [LINEAR]: scoresOf(problem, ({ target }) => lines.predict(rows, target.x)),
    };
  },
});

function problemSpec(settings: Settings, data: string): ProblemSpec {
  if (data in TABLES) return { data, batchSize: 8, points: 0, tests: 0, side: 0 };
  if (data in IMAGE_LABELS)
    return {
      data,
      batchSize: settings.imageBatch,
      points: settings.imageTargets,
      tests: settings.testImages,
      side: settings.imageSide,
    };
  return { data, batchSize: settings.batchSize, points: settings.points, tests: settings.testBatches, side: 0 };
}

/** Table 4. */
function mixtureFor(settings: Settings, data: string): FitSettings["mixture"] {
  if (data in TABLES) return { experts: settings.tableExperts, particles: 35 };
  return data in IMAGE_LABELS
    ? { experts: data === "cifar10" ? 9 : 7, particles: 30, bounded: true }
    : { experts: 5, particles: 20 };
}

export function fitOf(settings: Settings, data: string, model: string, steps: number, watched = false): FitSettings {
  const { width, heads, guarded, learningRate } = settings;
  return {
    ...problemSpec(settings, data),
    model,
    width,
    heads,
    guarded,
    learningRate,
    steps,
    watched,
    ...(model in ABLATIONS && { mixture: mixtureFor(settings, data) }),
  };
}

/** The NMDP and its strongest rival. They get the same seeds, steps and test data. */
export const RIVALS: string[] = ["tnp", "nmdp"];

export function processFit(settings: Settings, model: string): FitSettings {
  if (!RIVALS.includes(model)) return fitOf(settings, "gp", model, settings.steps);
  return { ...fitOf(settings, "gp", model, settings.claimedSteps), tests: settings.claimedTestBatches };
}

/** Each fit with its number of seeds, and the references for as many, on the largest test set of its data. */
export function planFits(
  settings: Settings,
  planned: FitSettings[],
  seed: number,
  seedsOf: (model: string) => number,
): Job[] {
  return planned.flatMap((fit) => {
    const tests = Math.max(...planned.filter(({ data }) => data === fit.data).map((each) => each.tests));
    const spec = { ...problemSpec(settings, fit.data), tests };
    return range(seedsOf(fit.model)).flatMap((i) => [
      fits.plan(fit, seed + i),
      // Every seed has the same test images.
      references.plan(spec, fit.side > 0 ? seed : seed + i),
    ]);
  });
}

/** Names the fits that trained for longer than the others on their data. */
function unequalSteps(records: readonly JobRecord[]): string[] {
  return fits.valuesOf(records, "data").flatMap((data) => {
    const counts = fits.valuesOf(records, "steps", { data }).sort((a, b) => b - a);
    const longest = fits.valuesOf(records, "model", { data, steps: counts[0] }).map((model) => LABELS[model]);
    const where = data in IMAGE_LABELS ? `On ${IMAGE_LABELS[data]}, compare` : "Compare";
    return counts.length > 1
      ? [`${where} only these, which had ${counts[0]} steps where the others had ${counts[1]}: ${longest.join("; ")}.`]
      : [];
  });
}

export type Measure = "logLikelihood" | "squaredError" | "rmse";

export const UNITS: Record<Measure, string> = {
  logLikelihood: "nats per target point, each scored alone and summed over its outputs, higher is better",
  squaredError: "mean squared error per output, lower is better",
  rmse: "root of the mean squared error over all the tasks, lower is better",
};

/** Each seed's estimate, with its error over the test batches. */
export function runsOf(records: readonly JobRecord[], row: string, column: string, measure: Measure): Estimate[] {
  const all = [
    ...fits.among(records).flatMap(({ settings, result }) => (LABELS[settings.model] === row ? [result.scores] : [])),
    ...references.among(records).map(({ result }) => result[row]),
  ];
  return all.flatMap((scores) => {
    if (!scores?.[column]) return [];
    if (measure !== "rmse") return [estimate(scores[column][measure])];
    const { standardError } = estimate(scores[column].squaredError);
    const value = Math.sqrt(mean(scores[column].squaredError));
    return [{ value, standardError: standardError && standardError / (2 * value) }];
  });
}

export const bySeed = (...query: Parameters<typeof runsOf>): number[] => runsOf(...query).map(({ value }) => value);

export interface TablePlan extends Pick<ResultTable, "id" | "title" | "notes"> {
  columns: string[];
  measure: Measure;
  published?: Published;
  /** The name of a column's test, if that is not its own. */
  testOf?(column: string): string;
}

export function scoreTable(
  records: readonly JobRecord[],
  { columns, measure, published, testOf = (column) => column, ...names }: TablePlan,
): ResultTable {
  const rows = distinct([
    ZERO,
    TRIVIAL_LABEL,
    LINEAR,
    ...Object.values(LABELS).slice(0, -1),
    "DNP",
    "Best baseline",
    LABELS.nmdp,
    EXACT,
  ]);
  const cells = cellsOf({
    rows,
    columns,
    unit: UNITS[measure],
    measured: (row, column) => overRuns(runsOf(records, row, testOf(column), measure)),
    published,
  });
  const notes = [...(names.notes ?? []), ...unequalSteps(records)];
  return { ...names, ...(notes.length > 0 && { notes }), rowName: "model", errorOver: SEEDS_OR_TESTS, cells };
}
