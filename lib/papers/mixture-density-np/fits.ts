import { IMAGE_LABELS } from "../../benchmarks/regression/completion";
import { trivialModel } from "../../benchmarks/regression/references";
import { rootOfMean, withoutXla } from "../../benchmarks/scoring";
import { cosineRecipe, curveRows } from "../../benchmarks/training";
import { range } from "../../math/arrays";
import type { LossPoint } from "../../nn/training/checkpoint";
import { logLikelihoodPerTarget } from "../../regression/metrics/log-likelihood";
import { pointScores } from "../../regression/metrics/point-scores";
import { gaussianProcess } from "../../regression/models/gaussian-process";
import { fitLinear } from "../../regression/models/linear";
import { outputOf, separateOutputs } from "../../regression/models/separate-outputs";
import { independentNormals, type Prediction, type Regressor } from "../../regression/regressor";
import type { GaussianProcessTask } from "../../regression/simulators/gp-benchmark";
import type { Task } from "../../regression/task";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import { rowsOf } from "../../runs/measurements";
import type { Keys, Row } from "../../runs/rows";
import { ABLATIONS, build, LABELS, type ModelSpec } from "./models";
import { keysOfTest, type Problem, type ProblemSpec, problemOf, TABLES } from "./problems";
import type { Settings } from "./settings";

export interface FitSettings extends ProblemSpec, ModelSpec {
  steps: number;
  learningRate: number;
  /** Whether to score some test tasks as training goes. */
  watched: boolean;
}

/** By test, a value for each batch. */
type Scores = Record<string, Record<"logLikelihood" | "squaredError", number[]>>;
type Fit = { scores: Scores; curve: LossPoint[] };

function scoresOf({ tests, yDim }: Problem, predict: (task: Task) => Prediction): Scores {
  const each = Object.entries(tests).map(([name, batches]) => {
    const found = batches.map((batch) => pointScores(predict, batch));
    const logLikelihood = found.map(({ nll }) => -nll * yDim);
    return [name, { logLikelihood, squaredError: found.map(({ rmse }) => rmse ** 2) }];
  });
  return Object.fromEntries(each);
}

/** Every seed has the same test images. */
function scoreRows(scores: Scores, { data, side }: ProblemSpec, keys: Keys): Row[] {
  return Object.entries(scores)
    .flatMap(([name, found]) =>
      rowsOf({ ...found, rmse: rootOfMean(found.squaredError) }, { ...keys, ...keysOfTest(data, name) }),
    )
    .map((row) => ({ ...row, sharedTests: side > 0 }));
}

const predictingWith =
  (model: Regressor) =>
  ({ context, target }: Task): Prediction =>
    model.predict(context, target.x);

export const trainAndScore: Jobs<FitSettings, Fit> = defineJobs<FitSettings, Fit>({
  name: "fit",
  group: ({ data, model, mixture }) => `${data in IMAGE_LABELS ? "images" : data} ${model} ${mixture?.experts}`,
  async run(settings, job) {
    const { steps, learningRate, guarded } = settings;
    const problem = await problemOf(settings, job.rng);
    const model = build(job.rng.split("model"), settings, problem);
    const some = Object.values(problem.tests).flatMap((batches) => batches.slice(0, 4));
    const watch = (): number => withoutXla(() => logLikelihoodPerTarget(model, some).value);
    const { watched } = await model.train(problem.training, {
      steps,
      ...cosineRecipe(learningRate, guarded, steps),
      validation: problem.validation,
      validateEvery: Math.ceil(steps / 10),
      // Few shapes keep the compiling short.
      padTo: problem.side > 0 ? 4 * problem.side : problem.rows ? undefined : Math.ceil(settings.points / 2),
      watch: settings.watched ? watch : undefined,
      ...job.training(),
    });
    job.keep(model);
    return { scores: withoutXla(() => scoresOf(problem, predictingWith(model))), curve: watched };
  },
  rows: ({ scores, curve }, settings) => [
    ...scoreRows(scores, settings, settings.mixture?.experts ? { experts: settings.mixture.experts } : {}),
    ...curveRows("watched", curve),
  ],
});

/** What needs no training, on the same test tasks. */
export const referenceScores: Jobs<ProblemSpec, Record<string, Scores>> = defineJobs({
  name: "reference",
  group: ({ data }) => data,
  async run(spec, { rng }) {
    const problem = await problemOf(spec, rng);
    const { rows, yDim } = problem;
    const zero = ({ target }: Task): Prediction => {
      const count = target.x.length * yDim;
      const flat = independentNormals(range(count).fill(0), range(count).fill(rows ? 1 : 0.6));
      return { ...flat, logProb: (y) => flat.logProb([...(y as number[][])].flat()) };
    };
    const exact = (task: Task): Prediction =>
      predictingWith(gaussianProcess((task as GaussianProcessTask).truth))(task);
    const lines = rows && separateOutputs(range(yDim).map((k) => fitLinear([outputOf(rows, k, yDim)])));
    const models = Object.entries({
      trivial: predictingWith(trivialModel(yDim, 0.5)),
      ...(spec.data === "gp" && { zero, exact }),
      ...(lines && { zero, linear: ({ target }: Task): Prediction => lines.predict(rows, target.x) }),
    });
    return Object.fromEntries(models.map(([model, predict]) => [LABELS[model], scoresOf(problem, predict)]));
  },
  rows: (result: Record<string, Scores>, spec: ProblemSpec) =>
    Object.entries(LABELS)
      .flatMap(([model, name]) => scoreRows(result[name] ?? {}, spec, { model }))
      .map((row) => ({ ...row, ...(spec.side > 0 && { deterministic: true }) })),
});

function problemSpec(settings: Settings, data: string): ProblemSpec {
  if (data in TABLES) return { data, batchSize: 8, points: 0, tests: 0, side: 0 };
  if (data in IMAGE_LABELS) {
    const { imageBatch: batchSize, imageTargets: points, testImages: tests, imageSide: side } = settings;
    return { data, batchSize, points, tests, side };
  }
  return { data, batchSize: settings.batchSize, points: settings.points, tests: settings.testBatches, side: 0 };
}

/** Table 4. */
function mixtureFor(settings: Settings, data: string): FitSettings["mixture"] {
  if (data in TABLES) return { experts: settings.tableExperts, particles: 35 };
  return data in IMAGE_LABELS
    ? { experts: data === "cifar10" ? 9 : 7, particles: 30, bounded: true }
    : { experts: 5, particles: 20 };
}

export function fitOf(
  settings: Settings,
  data: string,
  model: string,
  steps: number,
  watched: boolean = false,
): FitSettings {
  const { width, heads, guarded, learningRate } = settings;
  const mixture = model in ABLATIONS && { mixture: mixtureFor(settings, data) };
  return { ...problemSpec(settings, data), model, width, heads, guarded, learningRate, steps, watched, ...mixture };
}

/** The NMDP and its strongest rival. They get the same seeds, steps and test data. */
export const RIVALS: string[] = ["tnp", "nmdp"];

export function processFit(settings: Settings, model: string): FitSettings {
  if (!RIVALS.includes(model)) return fitOf(settings, "gp", model, settings.steps);
  return { ...fitOf(settings, "gp", model, settings.claimedSteps), tests: settings.claimedTestBatches };
}

/** Each fit with its number of seeds, and the references for as many, on the largest test set of its data. */
export function planComparison(
  settings: Settings,
  planned: FitSettings[],
  seed: number,
  seedsOf: (model: string) => number,
): Job[] {
  return planned.flatMap((fit) => {
    const tests = Math.max(...planned.filter(({ data }) => data === fit.data).map((each) => each.tests));
    const spec = { ...problemSpec(settings, fit.data), tests };
    return range(seedsOf(fit.model)).flatMap((i) => [
      trainAndScore.plan(fit, seed + i),
      referenceScores.plan(spec, fit.side > 0 ? seed : seed + i),
    ]);
  });
}
