// The models that are pretrained on a prior over processes. Each takes three to five hours of one core.
import { join } from "node:path";
import {
  countScored,
  type EventModel,
  type EventSequence,
  fimPp,
  fitPoisson,
  priorProcess,
  simulate,
  totalLogLikelihood,
} from "stochlab/events";
import { type FimMjp, fimMjp, fitJumpProcess, jumpPrior, pretrainedFimMjp, rateError } from "stochlab/jumps";
import { type Estimate, estimate, mean, type Rng, range } from "stochlab/math";
import {
  cosineSchedule,
  loadWeights,
  type Model,
  readModelFile,
  type TrainOptions,
  type TrainResult,
} from "stochlab/nn";

/** One cosine of the learning rate, with a new optimiser. */
export interface Stage {
  steps: number;
  peakLearningRate: number;
  warmup?: number;
  /** Where the rate ends. The default is 0. */
  floor?: number;
}

/** A model, and all that its weights' notes must say. */
export interface Pretraining {
  model: Model;
  plan: { trainedOn: string; startedFrom?: string };
  stages: Stage[];
  train(options: TrainOptions, stage: number): Promise<TrainResult>;
  /** Makes one step's data, to time that. */
  batch(rng: Rng): unknown;
  /** The model's error on unseen processes. With it, the stage with the least ships, and otherwise the last. */
  validate?(rng: Rng): number;
  unit: string;
  scores(rng: Rng): Record<string, unknown>;
}

const TEST_PROCESSES = 200;

function averaged(each: (i: number) => Record<string, number>): Record<string, Estimate> {
  const rows = range(TEST_PROCESSES).map(each);
  return Object.fromEntries(Object.keys(rows[0]).map((name) => [name, estimate(rows.map((row) => row[name]))]));
}

const JUMP_NETWORK = { width: 48, queries: 4, keyWidth: 32, headWidth: 128 };

/** Each network's error on the same unseen processes, beside the classical fit's and a constant's. */
function jumpScores(rng: Rng, count: number, networks: Record<string, FimMjp>): Record<string, Estimate> {
  const prior = jumpPrior();
  const typical = mean(
    range(2000).flatMap(() =>
      prior
        .process(rng)
        .rates.flat()
        .filter((rate) => rate >= 0),
    ),
  );
  return averaged(() => {
    const truth = prior.process(rng);
    const { states } = truth;
    const paths = prior.paths(rng, truth, count);
    const errors = Object.entries(networks).map(([name, network]) => [
      name,
      rateError(network.infer(paths, { states }).process, truth),
    ]);
    return {
      ...Object.fromEntries(errors),
      likelihood: rateError(fitJumpProcess(paths, { states }), truth),
      constant: rateError({ rates: truth.rates.map((row) => row.map(() => typical)) }, truth),
    };
  });
}

export function jumpPretraining(rng: Rng): Pretraining {
  const model = fimMjp(rng, { ...JUMP_NETWORK, paths: 100 });
  const prior = jumpPrior();
  return {
    model,
    plan: { trainedOn: "jumpPrior()" },
    stages: [
      { steps: 40_000, peakLearningRate: 2e-3, warmup: 200 },
      { steps: 75_000, peakLearningRate: 1e-3, warmup: 500 },
      { steps: 6000, peakLearningRate: 1e-4, warmup: 100 },
    ],
    train: (options, stage) => model.train(prior, { ...options, plainSteps: stage ? 0 : options.steps / 10 }),
    batch: (stream) => model.batch(stream, prior),
    unit: "root mean square error of the rates, from 64 paths",
    scores: (stream) => jumpScores(stream, 64, { pretrained: model }),
  };
}

/** Equal stages whose rates together follow one cosine. Each warms its new optimiser up. */
function alongOneCosine(count: number, steps: number, peak: number): Stage[] {
  const rateAt = (stage: number): number => Number(cosineSchedule(peak)(stage, count).toPrecision(3));
  return range(count).map((i) => ({ steps, peakLearningRate: rateAt(i), warmup: 100, floor: rateAt(i + 1) }));
}

/** Goes on from the weights `fim-mjp`, with up to 300 paths at once, as in the paper. */
export function furtherJumpPretraining(rng: Rng): Pretraining {
  const startedFrom = "fim-mjp";
  const start = readModelFile(join("data", "weights", `${startedFrom}.safetensors`));
  // No weight's shape depends on the number of paths.
  const model = loadWeights(fimMjp(rng, { ...JUMP_NETWORK, paths: 300 }), { ...start, settings: {} });
  const prior = jumpPrior();
  const batchSize = 8;
  return {
    model,
    plan: { trainedOn: "jumpPrior()", startedFrom },
    stages: alongOneCosine(8, 4750, 6e-4),
    // Its seeds are apart from those of the stages that it goes on from.
    train: (options) => model.train(prior, { ...options, seed: (options.seed ?? 0) + 50, batchSize, plainSteps: 0 }),
    batch: (stream) => model.batch(stream, prior, { batchSize }),
    validate: (stream) =>
      averaged(() => {
        const truth = prior.process(stream);
        const paths = prior.paths(stream, truth, stream.integer(1, model.settings.paths));
        return { error: rateError(model.infer(paths, { states: truth.states }).process, truth) };
      }).error.value,
    unit: "root mean square error of the rates, from 300 paths",
    scores: (stream) => jumpScores(stream, 300, { pretrained: model, [startedFrom]: pretrainedFimMjp(startedFrom) }),
  };
}

export function eventPretraining(rng: Rng): Pretraining {
  const model = fimPp(rng, {
    width: 64,
    heads: 2,
    feedForward: 128,
    headWidth: 64,
    depths: [2, 1, 2],
    paths: 64,
    events: 48,
  });
  // A context of this size can tell the links of only a few marks.
  const draws = { paths: [4, 16, 32, 64], marks: [1, 1, 2, 2, 3, 3, 3, 4, 5, 8, 10, 16, 22] };
  return {
    model,
    plan: { trainedOn: `priorProcess, with ${JSON.stringify(draws)}` },
    stages: [
      { steps: 25_000, peakLearningRate: 1e-3, warmup: 500 },
      { steps: 3500, peakLearningRate: 7e-4, warmup: 50 },
      { steps: 38_000, peakLearningRate: 9e-4, warmup: 500 },
      { steps: 45_000, peakLearningRate: 6e-4, warmup: 500 },
    ],
    train: (options, stage) => model.pretrain({ ...options, ...draws, shuffleSlots: stage === 0 }),
    batch: (stream) => model.batch(stream, draws),
    unit: "nats per event, with 3 marks and a context of 32 paths; higher is better",
    scores: (stream) =>
      averaged(() => {
        const truth = priorProcess(stream, { marks: 3 });
        const drawn = (paths: number): EventSequence[] =>
          simulate(stream, truth, { paths, events: 48 }).map((path) => ({ ...path, given: 1 }));
        const [context, held] = [drawn(32), drawn(4)];
        const score = (of: EventModel): number => totalLogLikelihood(of, held) / countScored(held);
        return {
          pretrained: score(model.given(context, { marks: 3 })),
          constant: score(fitPoisson(context, { marks: 3 })),
          truth: score(truth),
        };
      }),
  };
}
