import { exactGp } from "../../benchmarks/regression/references";
import { keyOf, type Scorable, scoresByTask } from "../../benchmarks/scoring";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { mean } from "../../math/statistics";
import { maskedMean } from "../../nn/layers/masking";
import { cosineSchedule } from "../../nn/training/schedules";
import { train } from "../../nn/training/train";
import { padTasks, type TaskBatch } from "../../regression/batch";
import { loadRegressor } from "../../regression/load";
import { drawBatches, logLikelihoodPerTarget } from "../../regression/metrics/log-likelihood";
import { contextMoments } from "../../regression/models/pooled/context-moments";
import { separateOutputs } from "../../regression/models/separate-outputs";
import type { FunctionTask } from "../../regression/simulators/random-functions";
import type { Task } from "../../regression/task";
import { autoregressive } from "../../regression/wrappers/autoregressive";
import { transformed } from "../../regression/wrappers/transformed";
import { grid, repeated } from "../../runs/grid";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import type { Row } from "../../runs/rows";
import { buildModel, entryOf, REFERENCES, type Size } from "./models";
import { type Problem, type ProblemSpec, problemOf } from "./problems";
import { PROCESSES, type Settings } from "./settings";

export interface FitSettings extends ProblemSpec, Size {
  model: string;
  steps: number;
  learningRate: number;
  /** A cosine schedule with clipping and a few validations, in place of a constant rate and one each epoch. */
  short: boolean;
  /** Sums over the context as the paper does, where otherwise the problem's typical context divides the sum. */
  plainSum?: true;
}

/** For each test, the score of each batch: the KL where there is an exact posterior, else the log-likelihood. */
export type Scores = Record<string, number[]>;

const hasTruth = (task: Task): task is FunctionTask => Boolean((task as FunctionTask).truth);

/** Every test draws from the same stream, so the tasks out of range are shifted copies of those in range. */
function scoresOf(rng: Rng, { tests }: Problem, batches: number, model: Scorable): Scores {
  const score = (batch: Task[]): number => {
    const value = mean(scoresByTask(model, batch));
    return hasTruth(batch[0]) ? mean(scoresByTask(exactGp("joint"), batch)) - value : value;
  };
  return Object.fromEntries(
    Object.entries(tests).map(([name, tasks]) => [name, drawBatches(rng.split("test"), tasks, batches).map(score)]),
  );
}

const scoreRows = (scores: Scores, model: string): Row[] =>
  Object.entries(scores).map(([test, values]) => ({ keys: { model, test }, metric: "score", values }));

/** The synthetic processes differ little in what they cost. */
const costOf = <Spec extends ProblemSpec>(spec: Spec): string =>
  JSON.stringify({ ...spec, problem: spec.problem in PROCESSES ? "synthetic" : spec.problem });

export const trainAndScore: Jobs<FitSettings, Scores> = defineJobs({
  name: "fit",
  miniature: (settings) => ({ settings: { ...settings, testBatches: 1 }, times: 1 }),
  group: costOf,
  async run(settings, job) {
    const { steps, learningRate, short, testBatches } = settings;
    const problem = await problemOf(settings);
    const layout = { ...problem.layout, ...(settings.plainSum && { typicalContext: 1 }) };
    const network = buildModel(job.rng.split("model"), settings.model, settings, layout);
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
  rows: (scores, { model }) => scoreRows(scores, model),
});

export const scoreAutoregressively: Jobs<ProblemSpec & { model: string }, Scores> = defineJobs({
  name: "chain",
  async run(settings, { rng, seed, needs }) {
    const model = autoregressive(loadRegressor(needs[0].modelPath), { seed });
    return scoresOf(rng, await problemOf(settings), settings.testBatches, model);
  },
  rows: (scores, { model }) => scoreRows(scores, `ar-${model}`),
});

/** The best that a model with independent targets can do, and the trivial answer, on the same test tasks. */
export const scoreReferences: Jobs<ProblemSpec, Record<string, Scores>> = defineJobs({
  name: "reference",
  group: costOf,
  miniature: (spec) => ({ settings: { ...spec, testBatches: 2 }, times: spec.testBatches / 2 }),
  async run(settings, { rng }) {
    const problem = await problemOf(settings);
    const { layout, transform = {}, training } = problem;
    const priorSd = settings.problem === "sawtooth" ? 0.3 : 1;
    const moments = contextMoments({ bySeries: layout.series === 2, priorSd });
    const trivial = transformed(separateOutputs(range(layout.yDim ?? 1).map(() => moments)), transform);
    const score = (model: Scorable): Scores => scoresOf(rng, problem, settings.testBatches, model);
    return {
      ...(hasTruth(training(rng.split("look"))[0]) && { [REFERENCES.floor]: score(exactGp("marginal")) }),
      [REFERENCES.trivial]: score(trivial),
    };
  },
  rows: (result) => Object.entries(result).flatMap(([stored, scores]) => scoreRows(scores, keyOf(REFERENCES, stored))),
});

/** A problem, with the paper's own values for its models where they differ from section D.1's. */
export interface Study extends Pick<ProblemSpec, "problem" | "xDim"> {
  mostContext?: number;
  /** Keeps the paper's plain sum in a short run too. A divided one hides the targets' differences, and learns later. */
  plainSum?: boolean;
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

export function fitOf(settings: Settings, study: Study, model: string): FitSettings {
  const width = study.xDim < 5 ? 256 : 128;
  const paper = { steps: 100 * EPOCH, learningRate: 3e-4, width, decoderDepth: 6, rank: 64, ...study.paper };
  const short = settings.learningRate > 0;
  const sums = ["relational", "pooled"].includes(entryOf(model).family);
  return {
    ...specOf(settings, study),
    model,
    steps: study.steps || paper.steps,
    width: study.width || paper.width,
    decoderDepth: settings.decoderDepth || paper.decoderDepth,
    rank: study.own?.rank || settings.rank || paper.rank,
    gridHalvings: settings.gridHalvings,
    learningRate: settings.learningRate || paper.learningRate,
    short,
    ...(sums && (study.plainSum || !short) && { plainSum: true }),
  };
}

/** The models that a claim rests on get `seeds` runs, and the others `otherSeeds`. */
export function planModels(
  settings: Settings,
  seed: number,
  study: Study,
  models: string[],
  judged: string[] = [],
): Job[] {
  return grid(
    trainAndScore,
    { model: models },
    {
      seed,
      seeds: ({ model }) => (judged.includes(model) ? settings.seeds : settings.otherSeeds),
      settings: ({ model }) => fitOf(settings, study, model),
    },
  );
}

export function planReferences(settings: Settings, seed: number, study: Study, seeds: number = 1): Job[] {
  return repeated(scoreReferences, specOf(settings, study), { seed, seeds });
}

/** A study of the size that the settings give to all but the main experiments. */
export function smallStudy(settings: Settings, problem: string, xDim: number, own: Partial<Study> = {}): Study {
  return { problem, xDim, width: settings.otherWidth, steps: own.steps ?? settings.otherSteps, ...own };
}
