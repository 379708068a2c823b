import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { type Estimate, estimate, mean } from "../../math/statistics";
import { maskedMean } from "../../nn/layers/masking";
import { cosineSchedule } from "../../nn/training/schedules";
import { train } from "../../nn/training/train";
import { padTasks, type TaskBatch } from "../../regression/batch";
import { loadRegressor } from "../../regression/load";
import { drawBatches, logLikelihoodPerTarget } from "../../regression/metrics/log-likelihood";
import { contextMoments } from "../../regression/models/pooled/context-moments";
import { separateOutputs } from "../../regression/models/separate-outputs";
import type { Regressor } from "../../regression/regressor";
import { type FunctionTask, posteriorOf } from "../../regression/simulators/random-functions";
import type { Task } from "../../regression/task";
import { autoregressive } from "../../regression/wrappers/autoregressive";
import { transformed } from "../../regression/wrappers/transformed";
import { defineJobs, type Job, type JobRecord, type Jobs } from "../../runs/job";
import { overRuns } from "../common/errors";
import { buildModel, type Size } from "./models";
import { type Problem, type ProblemSpec, problemOf } from "./problems";
import { PROCESSES, type Settings } from "./settings";

export interface FitSettings extends ProblemSpec, Size {
  model: string;
  steps: number;
  learningRate: number;
  /** A cosine schedule with clipping and a few validations, in place of a constant rate and one each epoch. */
  short: boolean;
}

/** For each test, the score of each batch: the KL where there is an exact posterior, else the log-likelihood. */
export type Scores = Record<string, number[]>;

const hasTruth = (task: Task): task is FunctionTask => Boolean((task as FunctionTask).truth);

/** Every test draws from the same stream, so the tasks out of range are shifted copies of those in range. */
function scoresOf(
  rng: Rng,
  { tests }: Problem,
  batches: number,
  model: Regressor | ((task: Task) => Regressor),
): Scores {
  const exact = (task: Task): Regressor => posteriorOf(task as FunctionTask);
  const score = (batch: Task[]): number => {
    const { value } = logLikelihoodPerTarget(model, [batch]);
    return hasTruth(batch[0]) ? logLikelihoodPerTarget(exact, [batch]).value - value : value;
  };
  return Object.fromEntries(
    Object.entries(tests).map(([name, tasks]) => [name, drawBatches(rng.split("test"), tasks, batches).map(score)]),
  );
}

/** The synthetic processes differ little in what they cost. */
const costOf = <Spec extends ProblemSpec>(spec: Spec): string =>
  JSON.stringify({ ...spec, problem: spec.problem in PROCESSES ? "synthetic" : spec.problem });

/** Trains one model, keeps it, and scores it. */
export const fits: Jobs<FitSettings, Scores> = defineJobs({
  name: "fit",
  miniature: (settings) => ({ settings: { ...settings, testBatches: 1 }, times: 1 }),
  group: costOf,
  async run(settings, job) {
    const { steps, learningRate, short, testBatches } = settings;
    const problem = await problemOf(settings);
    const network = buildModel(job.rng.split("model"), settings.model, settings, problem.layout);
    const model = transformed(network, problem.transform ?? {});
    const batch = (rng: Rng): ReturnType<typeof padTasks> =>
      padTasks(problem.training(rng).map(model.inside), network.settings);
    const plan = (count: number): Parameters<typeof train>[2] =>
      short
        ? {
            steps: count,
            learningRate: cosineSchedule(learningRate, { warmup: count >> 5 }),
            clip: 1,
            validateEvery: count,
          }
        : { steps: count, learningRate, validateEvery: settings.problem.startsWith("tumour") ? 64 : 1024 };

    // Appendix H.3.1: with the variance held fixed, the likelihood is a squared error.
    const fixed = settings.problem.startsWith("mnist") ? Math.floor(0.75 * steps) : 0;
    if (fixed > 0) {
      const loss = ({ context, target }: TaskBatch): ReturnType<typeof maskedMean> =>
        maskedMean(network.forward(context, target).mean.sub(target.y).square().sum(2), target.mask);
      await train(network, { batch, loss }, { ...plan(fixed), ...job.training("means") });
    }
    // Appendix B.1 keeps the epoch with the best lower bound. A schedule that ends at zero keeps its last weights.
    const held = short
      ? []
      : drawBatches(job.rng.split("validation"), problem.validation ?? problem.training, testBatches);
    const validate = (): number => {
      const { value, standardError } = logLikelihoodPerTarget(model, held);
      return 1.96 * (standardError ?? 0) - value;
    };
    // XLA takes several seconds over each shape's Cholesky factor, which only a long run earns back.
    const xla = network.density === "marginal" || steps > 2000;
    const objective = { batch, loss: network.loss, validate: short ? undefined : validate, xla };
    await train(network, objective, { ...plan(steps - fixed), ...job.training() });
    job.keep(problem.transform ? model : network);
    return scoresOf(job.rng, problem, testBatches, model);
  },
});

/** Scores a trained model autoregressively. */
export const chains: Jobs<ProblemSpec & { model: string }, Scores> = defineJobs({
  name: "chain",
  run: async (settings, { rng, seed, needs }) =>
    scoresOf(
      rng,
      await problemOf(settings),
      settings.testBatches,
      autoregressive(loadRegressor(needs[0].modelPath), { seed }),
    ),
});

export const FLOOR = "Exact GP, correlations dropped";
export const TRIVIAL = "Trivial";

/** The best that a model with independent targets can do, and the trivial answer, on the same test tasks. */
export const references: Jobs<ProblemSpec, Record<string, Scores>> = defineJobs({
  name: "reference",
  group: costOf,
  miniature: (spec) => ({ settings: { ...spec, testBatches: 2 }, times: spec.testBatches / 2 }),
  async run(settings, { rng }) {
    const problem = await problemOf(settings);
    const { layout, transform = {}, training } = problem;
    const moments = contextMoments({
      bySeries: layout.series === 2,
      priorSd: settings.problem === "sawtooth" ? 0.3 : 1,
    });
    const trivial = transformed(separateOutputs(range(layout.yDim ?? 1).map(() => moments)), transform);
    const marginals = (task: Task): Regressor => posteriorOf(task as FunctionTask, "marginal");
    return {
      ...(hasTruth(training(rng.split("look"))[0]) && {
        [FLOOR]: scoresOf(rng, problem, settings.testBatches, marginals),
      }),
      [TRIVIAL]: scoresOf(rng, problem, settings.testBatches, trivial),
    };
  },
});

/** A problem, with the paper's own values for its models where they differ from section D.1's. */
export interface Study extends Pick<ProblemSpec, "problem" | "xDim"> {
  mostContext?: number;
  /** These replace the paper's, unless they are 0. */
  steps: number;
  width: number;
  /** These replace the profile's, unless they are 0. */
  own?: Partial<Pick<FitSettings, "trainTargets" | "rank" | "testBatches">>;
  paper?: Partial<Pick<FitSettings, "steps" | "learningRate" | "width" | "decoderDepth" | "rank">>;
}

export function specOf(settings: Settings, { problem, xDim, mostContext = 0, own }: Study): ProblemSpec {
  const { batchSize, pool } = settings;
  const testBatches = own?.testBatches || settings.testBatches;
  const trainTargets = own?.trainTargets || (xDim === 1 ? settings.lineTargets : settings.trainTargets);
  return { problem, xDim, mostContext, batchSize, trainTargets, pool, testBatches };
}

export const EPOCH = 1024;

export function planFits(settings: Settings, seed: number, study: Study, model: string, seeds: number): Job[] {
  const usual = {
    steps: 100 * EPOCH,
    learningRate: 3e-4,
    width: study.xDim < 5 ? 256 : 128,
    decoderDepth: 6,
    rank: 64,
  };
  const paper = { ...usual, ...study.paper };
  const fit: FitSettings = {
    ...specOf(settings, study),
    model,
    steps: study.steps || paper.steps,
    width: study.width || paper.width,
    decoderDepth: settings.decoderDepth || paper.decoderDepth,
    rank: study.own?.rank || settings.rank || paper.rank,
    gridHalvings: settings.gridHalvings,
    learningRate: settings.learningRate || paper.learningRate,
    short: settings.learningRate > 0,
  };
  return range(seeds).map((repeat) => fits.plan(fit, seed + repeat));
}

export function planReferences(settings: Settings, seed: number, study: Study, seeds: number): Job[] {
  return range(seeds).map((repeat) => references.plan(specOf(settings, study), seed + repeat));
}

type Where = Partial<ProblemSpec>;

/** One list of batches' scores for each seed. `name` is a model, `ar-` and a model, or a reference's row. */
export function runsOf(records: readonly JobRecord[], where: Where, name: string, test: string): number[][] {
  const found = name.startsWith("ar-")
    ? chains.among(records, { ...where, model: name.slice(3) }).map(({ result }) => result)
    : name === FLOOR || name === TRIVIAL
      ? references.among(records, where).map(({ result }) => result[name])
      : fits.among(records, { ...where, model: name }).map(({ result }) => result);
  return found.flatMap((scores) => (scores?.[test] ? [scores[test]] : []));
}

/** One score for each seed. */
export const bySeed = (...query: Parameters<typeof runsOf>): number[] => runsOf(...query).map(mean);

export const scoreOf = (...query: Parameters<typeof runsOf>): Estimate | undefined =>
  overRuns(
    runsOf(...query)
      .filter(({ length }) => length > 0)
      .map(estimate),
  );

export const modelsIn = (records: readonly JobRecord[], where: Where = {}): string[] =>
  fits.valuesOf(records, "model", where);
