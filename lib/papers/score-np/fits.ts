import { NO_CONTEXT } from "../../benchmarks/regression/samples";
import { cosineRecipe } from "../../benchmarks/training";
import { hostKey } from "../../engine";
import { lookUp } from "../../errors";
import { range, sum } from "../../math/arrays";
import { type Rng, random } from "../../math/random";
import { mean, standardDeviation } from "../../math/statistics";
import { describeModel, loadWeights } from "../../nn/model-file";
import { compileModel, scaleWeights } from "../../nn/module";
import type { TrainOptions } from "../../nn/training/options";
import { padTasks } from "../../regression/batch";
import { copulaProcess } from "../../regression/generative/copula";
import { markovNp } from "../../regression/generative/markov-np";
import { type ScoreNp, type ScoreNpOptions, scoreNp } from "../../regression/generative/score/score-np";
import { np } from "../../regression/models/pooled/latent";
import type { NeuralProcess } from "../../regression/neural-process";
import type { Regressor } from "../../regression/regressor";
import type { Observations, Task, TaskSource } from "../../regression/task";
import { repeated } from "../../runs/grid";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import { rowsOf } from "../../runs/measurements";
import { cutFunctions, digitTasks, type ProblemSpec, testFunctions, wholeOf } from "./problems";
import type { Settings } from "./settings";

interface Recipe extends ProblemSpec {
  batchSize: number;
  learningRate: number;
  guarded: boolean;
  testFunctions: number;
}

const planOf = ({ learningRate, guarded }: Recipe, steps: number): TrainOptions => ({
  steps,
  ...(guarded ? cosineRecipe(learningRate, true, steps) : { learningRate }),
});

/** What a stage of training left, on the test functions with no context. */
interface Stage {
  /** Each function's bound, per point. */
  bounds: number[];
  /** The encoder's divergence from the standard normal, in nats per function. */
  divergence: number;
  /** The sd of its means over the functions, averaged over the latent. */
  spread: number;
}

function stageOf(model: ScoreNp, functions: Observations[]): Stage {
  const codes = model.encode(functions);
  return {
    bounds: model.bounds(functions).map((bound, i) => bound / functions[i].x.length),
    divergence: mean(
      codes.map(({ mean: centres, sd }) =>
        sum(centres.map((centre, k) => (centre ** 2 + sd[k] ** 2 - 1) / 2 - Math.log(sd[k]))),
      ),
    ),
    spread: mean(codes[0].mean.map((_, k) => standardDeviation(codes.map((code) => code.mean[k])))),
  };
}

type FitSettings = Recipe & { model: ScoreNpOptions; pretraining: number; steps: number[] };

/** Trains in two stages, of which the first may have no steps, and keeps the model. */
export const trainings: Jobs<FitSettings, Stage[]> = defineJobs<FitSettings, Stage[]>({
  name: "fit",
  group: ({ family }) => String(family === "mnist"),
  async run(settings, job) {
    const { family, points, batchSize } = settings;
    const tasks = family === "mnist" ? await digitTasks(points, batchSize) : cutFunctions(settings, batchSize);
    const digits = family === "mnist" && (await digitTasks(points, settings.testFunctions, "test"));
    const held = digits
      ? digits(job.rng.split("test")).map(({ target }) => target)
      : testFunctions(job.rng, settings, settings.testFunctions).map(wholeOf);
    const model = scoreNp(job.rng.split("model"), settings.model);
    const stages: Stage[] = [];
    // No part of the training meets another's functions.
    const ownOf = (part: number): Partial<TrainOptions> & { padTo: number } => ({
      ...job.training(`stage-${part}`),
      seed: 3 * job.seed + part,
      padTo: 1,
    });
    if (settings.pretraining > 0)
      await model.pretrain(tasks, { ...planOf(settings, settings.pretraining), ...ownOf(0) });
    for (const [stage, steps] of settings.steps.entries()) {
      if (steps === 0) continue;
      await model.train(tasks, { ...planOf(settings, steps), firstStage: 1 - stage, ...ownOf(stage + 1) });
      stages.push(stageOf(model, held));
    }
    job.keep(model);
    return stages;
  },
  rows: (stages) => [
    ...stages.flatMap((stage, i) =>
      rowsOf(stage, { stage: stages.length === 1 ? "second alone" : ["first", "both"][i] }),
    ),
    ...rowsOf({ unconditional: stages[stages.length - 1].bounds }, { model: "no-ode" }),
  ],
});

function recipeOf(settings: Settings, family: string): Recipe {
  const { learningRate, guarded, testFunctions: count } = settings;
  const size =
    family === "mnist"
      ? { points: settings.imageSide, batchSize: settings.imageBatch }
      : { points: settings.points, batchSize: settings.batchSize };
  return { family, ...size, learningRate, guarded, testFunctions: count };
}

/** Of the pretraining and the two stages. */
function stepsOf(settings: Settings, family: string): number[] {
  const times = family === "rbf" ? settings.rbfTimes : 1;
  return [settings.pretrainingSteps, settings.firstSteps, settings.secondSteps].map((steps) => times * steps);
}

export const seedsOf = (settings: Settings, family: string): number =>
  settings.claimedFamilies.includes(family) ? settings.seeds : settings.otherSeeds;

export function planTraining(settings: Settings, family: string, seed: number, staged: boolean = true): Job {
  const { latent, width, reader, trainingClock, samplingSteps } = settings;
  const [pretraining, ...steps] = stepsOf(settings, family);
  const inputs = family === "mnist" ? { xDim: 2, encoder: "convolutional" } : { encoder: settings.encoder };
  // With few steps, even ones in time overshoot where the noise grows fastest.
  const samplingClock = samplingSteps < 500 ? "noise" : "time";
  const network = { latent, width, encoderWidth: settings.encoderWidth, reader, ...inputs };
  const model = { ...network, trainingClock, samplingSteps, samplingClock, steps: settings.odeSteps } as ScoreNpOptions;
  const plan = staged ? { pretraining, steps } : { pretraining: 0, steps: [0, pretraining + sum(steps)] };
  return trainings.plan({ ...recipeOf(settings, family), model, ...plan }, seed);
}

/** Jobs that read the model of a family, one for each seed. */
export function planProbe<Own extends object>(
  settings: Settings,
  kind: Pick<Jobs<Own, unknown>, "plan">,
  own: Own,
  { family, ...seeds }: { family: string; seed: number; seeds?: number },
): Job[] {
  return repeated(kind, own, seeds, (seed) => [planTraining(settings, family, seed)]);
}

/** Each test function's nats per point: with its context, which is among the targets, and with none. */
export type Scores = Record<"conditional" | "unconditional", number[]>;

export function scoresOf(
  rng: Rng,
  spec: ProblemSpec & { testFunctions: number },
  logProbs: Regressor["logProbs"],
): Scores {
  const functions = testFunctions(rng, spec, spec.testFunctions);
  const [conditional, unconditional] = [true, false].map((shown) =>
    logProbs(
      functions.map((task) => ({ ...task, context: shown ? task.context : NO_CONTEXT, target: wholeOf(task) })),
    ).map((total) => total / spec.points),
  );
  return { conditional, unconditional };
}

/** The latent NP predicts each target alone, so its joint score is its own bound with 20 importance samples. */
function jointly(trained: NeuralProcess): Regressor["logProbs"] {
  const twin = loadWeights(np(random(0), { ...trained.settings, trainingDraws: 20 }), {
    ...describeModel(trained),
    settings: {},
  });
  const bound = compileModel(twin, twin.loss, { xla: false });
  // The loss covers the context and the targets together, so the context must not be there twice.
  return (tasks) =>
    tasks.map(({ context, target }: Task, i) => {
      const rest = range(target.x.length).slice(context.x.length);
      const others = { x: rest.map((k) => (target.x as number[][])[k]), y: rest.map((k) => (target.y as number[])[k]) };
      return (
        -bound(padTasks([{ context, target: others }], twin.settings), hostKey(random(i))).values[0] * target.x.length
      );
    });
}

interface BaselineSettings extends Recipe {
  model: string;
  width: number;
  latent: number;
  steps: number;
  /** 2 gives the Markov NP whole batches, as scoreNP has. */
  revision?: 2;
}

export const baselines: Jobs<BaselineSettings, Scores> = defineJobs({
  name: "baseline",
  group: ({ model }) => model,
  async run(settings, job) {
    const { width, latent, steps, batchSize, points } = settings;
    const rng = job.rng.split("model");
    const half = Math.ceil(width / 2);
    const model = lookUp("baseline", settings.model, {
      gp: () => copulaProcess(rng, { flows: 0 }),
      copula: () => copulaProcess(rng, { width: half }),
      np: () => scaleWeights(np(rng, { width, sdFloor: 0.05 }), settings.guarded ? undefined : 1),
      "markov-np": () => markovNp(rng, { width, latent }),
    } as Record<string, () => Pick<NeuralProcess, "kind" | "settings" | "logProbs" | "train">>)();
    // A kernel's few logarithms have far to go, and need few functions to get there.
    const kernel = settings.model === "gp" || settings.model === "copula";
    const plan = kernel
      ? { steps, ...cosineRecipe(settings.model === "gp" ? 0.05 : 0.01, true, steps) }
      : planOf(settings, steps);
    const share = kernel ? 1 / 4 : settings.model === "np" ? 1 / 2 : 1;
    const cut = cutFunctions(settings, Math.ceil(share * batchSize));
    // The Markov NP scores only its targets, so as in the test those must include the context.
    const tasks: TaskSource =
      settings.model === "markov-np"
        ? (stream) => cut(stream).map((task) => ({ ...task, target: wholeOf(task) }))
        : cut;
    await model.train(tasks, { ...plan, padTo: Math.ceil(points / 2), ...job.training() });
    job.keep(model);
    return scoresOf(job.rng, settings, settings.model === "np" ? jointly(model as NeuralProcess) : model.logProbs);
  },
  rows: (scores: Scores, { model, revision }: BaselineSettings) =>
    rowsOf(scores, model === "markov-np" && !revision ? { trainedLess: true } : {}),
});

export function planBaseline(settings: Settings, family: string, model: string, seed: number): Job {
  const own: Pick<BaselineSettings, "width" | "steps" | "revision"> =
    model === "markov-np"
      ? { width: settings.markovWidth, steps: sum(stepsOf(settings, family)), revision: 2 }
      : { width: settings.width, steps: settings.baselineSteps };
  return baselines.plan({ ...recipeOf(settings, family), model, latent: settings.baselineLatent, ...own }, seed);
}
