import { timeCalls } from "../../benchmarks/probes";
import { keyOf, toDecimals, withoutXla } from "../../benchmarks/scoring";
import { padSides } from "../../benchmarks/training";
import type { OnHost } from "../../engine";
import { lookUp } from "../../errors";
import { range } from "../../math/arrays";
import { type Estimate, mean } from "../../math/statistics";
import { compileModel, countParameters } from "../../nn/module";
import { cosineSchedule } from "../../nn/training/schedules";
import { train } from "../../nn/training/train";
import type { Dimensions, TaskBatch } from "../../regression/batch";
import type { Task } from "../../regression/task";
import { repeated } from "../../runs/grid";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import { rowsOf } from "../../runs/measurements";
import type { Row } from "../../runs/rows";
import { quantileOf } from "../../runs/summary";
import { buildModel, type Sizes, variantOf } from "./models";
import { type ProblemSpec, problemOf, type ScoredTask } from "./problems";
import {
  constant,
  errorsOf,
  type Moments,
  nearestObservation,
  PAIRED_TASKS,
  posterior,
  type Scores,
  scoreOn,
} from "./scores";

export interface Subject {
  problem: ProblemSpec;
  model: string;
  sizes: Sizes;
}

export interface Recipe {
  steps: number;
  batchSize: number;
  learningRate: number;
  /** `constant`, or `cosine` after a warm-up. */
  schedule: string;
  testTasks: number;
  /** For the weather, whose few frames can be learnt by heart: the weights that score best on these are kept. */
  validationTasks: number;
}

interface Fit extends Scores {
  /** On the pictured task, for the models that figures show. */
  errors?: number[];
}

/** Every batch of a problem is padded to its fullest task, so that one shape is compiled. */
function paddedLike(fullest: Task, tasks: readonly Task[], dimensions: Dimensions): OnHost<TaskBatch> {
  const like = (side: keyof TaskBatch) => (): number => Math.max(1, fullest[side].x.length);
  return padSides(tasks, dimensions, { context: like("context"), target: like("target") });
}

/** `paired` is the score again, task by task where every task's was kept. */
function scoreRows(scores: Scores, model: string, problem: ProblemSpec, testTasks: number): Row[] {
  const { logLikelihood: score, first, byTask, rmse, calibration, dateLine, histogram } = scores;
  const paired = byTask ?? (first.length === testTasks ? first : score);
  const keys = { model, ...(problem.name === "fields" && { lengthscale: problem.lengthscale }) };
  return rowsOf({ score, paired, first, rmse, calibration, dateLine, histogram }, keys);
}

export const trainAndScore: Jobs<Subject & Recipe & { pictured: boolean }, Fit> = defineJobs({
  name: "fit",
  miniature: (settings) => ({ settings: { ...settings, validationTasks: 0 }, times: 1 }),
  group: ({ problem, model }) => JSON.stringify([{ ...problem, lengthscale: 0 }, model]),
  async run(settings, job) {
    const { steps, learningRate, validationTasks } = settings;
    const problem = await problemOf(settings.problem, variantOf(settings.model).use);
    const model = buildModel(job.rng.split("model"), settings.model, problem.layout, settings.sizes);
    const fullest = problem.fullest(job.rng.split("fullest"));
    const tasks = problem.tasks("training", settings.batchSize);
    const forecast = ({ context, target }: ScoredTask): Moments => withoutXla(() => model.predict(context, target.x));
    const held = validationTasks > 0 ? problem.tasks("validation", validationTasks)(job.rng.split("validation")) : [];
    const validate = (): number => -mean(withoutXla(() => model.logProbs(held))) / fullest.target.x.length;
    const rates = { constant: learningRate, cosine: cosineSchedule(learningRate, { warmup: Math.floor(steps / 20) }) };
    await train<TaskBatch>(
      model,
      {
        batch: (rng) => paddedLike(fullest, tasks(rng), model.settings),
        loss: model.loss,
        validate: held.length > 0 ? validate : undefined,
      },
      {
        ...job.training(),
        steps,
        learningRate: lookUp("schedule", settings.schedule, rates),
        clip: 0.5,
        validateEvery: Math.max(100, Math.ceil(steps / 100), Math.min(1000, Math.ceil(steps / 10))),
      },
    );
    job.keep(model);
    const picture = settings.pictured ? problem.picture(job.rng.split("picture")) : undefined;
    return {
      ...scoreOn(job.rng, problem, settings.testTasks, forecast),
      errors: picture && toDecimals(errorsOf(picture, forecast(picture).mean)),
    };
  },
  rows: (scores, { model, problem, testTasks }) => scoreRows(scores, model, problem, testTasks),
});

/** The answers that need no training. Jobs store them under these labels, so they cannot change. */
export const REFERENCES: Record<string, string> = {
  prior: "Prior",
  exact: "Exact GP",
  constant: "Training mean",
  nearest: "Nearest observation",
};

export const scoreReferences: Jobs<{ problem: ProblemSpec; testTasks: number }, Record<string, Scores>> = defineJobs({
  name: "reference",
  miniature: (settings) => ({
    settings: { ...settings, testTasks: 1 },
    times: settings.problem.name === "fields" ? Math.min(settings.testTasks, PAIRED_TASKS) : settings.testTasks,
  }),
  async run({ problem: spec, testTasks }, { rng }): Promise<Record<string, Scores>> {
    const problem = await problemOf(spec);
    const score = (forecast: (task: ScoredTask) => Moments, count = testTasks): Scores =>
      scoreOn(rng, problem, count, forecast);
    const few = Math.min(testTasks, PAIRED_TASKS);
    if (spec.name === "fields")
      return { [REFERENCES.prior]: score(constant(Math.sqrt(1.01))), [REFERENCES.exact]: score(posterior, few) };
    const nearest = nearestObservation(rng.split("spread"), problem, few);
    return { [REFERENCES.constant]: score(constant(1)), [REFERENCES.nearest]: score(nearest) };
  },
  rows: (result, { problem, testTasks }) =>
    Object.entries(result).flatMap(([stored, scores]) =>
      scoreRows(scores, keyOf(REFERENCES, stored), problem, testTasks),
    ),
});

const TIMED_PASSES = 7;

/** One forward pass over the fullest task, with untrained weights. CPU time is little moved by other jobs. */
export const timeForwardPass: Jobs<Subject & { revision?: number }, { milliseconds?: Estimate; weights: number }> =
  defineJobs({
    name: "timing",
    async run(settings, { rng }) {
      const problem = await problemOf(settings.problem, variantOf(settings.model).use);
      const model = buildModel(rng.split("model"), settings.model, problem.layout, settings.sizes);
      const fullest = problem.fullest(rng.split("fullest"));
      const batch = paddedLike(fullest, [fullest], model.settings);
      const pass = compileModel(model, ({ context, target }: TaskBatch) => model.forward(context, target).mean);
      const times = timeCalls(() => pass(batch), TIMED_PASSES);
      return { milliseconds: quantileOf(times), weights: countParameters(model) };
    },
    rows: ({ milliseconds, weights }, { problem }) => [
      {
        metric: "milliseconds",
        values: milliseconds,
        keys: "context" in problem ? { context: problem.context[1] } : undefined,
      },
      { metric: "weights", values: weights / 1e6, exact: true },
    ],
  });

/** The same timing, repeated, and perhaps of other sizes than the models that are trained. */
export const timeRivals: typeof timeForwardPass = defineJobs({ ...timeForwardPass, name: "speed" });

export interface Study extends Omit<Subject, "model">, Recipe {
  models: readonly string[];
  /** The models that a claim rests on get `seeds` runs, and the others one. */
  judged?: readonly string[];
  seeds?: number;
  /** The models that get more seeds still, and more steps unless that is 0. */
  favoured?: { models: readonly string[]; extraSeeds?: number; steps?: number };
  pictured?: readonly string[];
  /** The problem to time the models on, if not their own. */
  timedOn?: ProblemSpec;
}

export function planStudy(study: Study, seed: number): Job[] {
  const { models, judged = [], seeds = 1, favoured, pictured = [], timedOn = study.problem, ...shared } = study;
  const { problem, sizes, testTasks } = shared;
  const { models: chosen = [], extraSeeds = 0, steps } = favoured ?? {};
  const seedsOf = (model: string): number =>
    (judged.includes(model) ? seeds : 1) + (chosen.includes(model) ? extraSeeds : 0);
  const stepsOf = (model: string): number => (chosen.includes(model) && steps) || shared.steps;
  return [
    ...repeated(scoreReferences, { problem, testTasks }, { seed, seeds: seeds + extraSeeds }),
    ...models.flatMap((model) => [
      ...range(seedsOf(model)).map((i) =>
        trainAndScore.plan(
          { ...shared, steps: stepsOf(model), model, pictured: i === 0 && pictured.includes(model) },
          seed + i,
        ),
      ),
      // Revision 2 keeps the error over its passes.
      timeForwardPass.plan({ problem: timedOn, model, sizes, revision: 2 }, seed),
    ]),
  ];
}
