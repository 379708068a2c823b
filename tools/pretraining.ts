// The two models that are pretrained on a prior over processes. Each takes three to five hours of one core.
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
import { fimMjp, fitJumpProcess, jumpPrior, rateError } from "stochlab/jumps";
import { type Estimate, estimate, mean, type Rng, range } from "stochlab/math";
import type { Model, TrainOptions, TrainResult } from "stochlab/nn";

/** One cosine of the learning rate, with a new optimiser. */
export interface Stage {
  steps: number;
  peakLearningRate: number;
  warmup?: number;
}

/** A model, and all that its weights' notes must say. */
export interface Pretraining {
  model: Model;
  plan: { trainedOn: string };
  stages: Stage[];
  train(options: TrainOptions, stage: number): Promise<TrainResult>;
  /** Makes one step's data, to time that. */
  batch(rng: Rng): unknown;
  unit: string;
  scores(rng: Rng): Record<string, unknown>;
}

const TEST_PROCESSES = 200;

function averaged(each: (i: number) => Record<string, number>): Record<string, Estimate> {
  const rows = range(TEST_PROCESSES).map(each);
  return Object.fromEntries(Object.keys(rows[0]).map((name) => [name, estimate(rows.map((row) => row[name]))]));
}

export function jumpPretraining(rng: Rng): Pretraining {
  const [model, prior] = [
    fimMjp(rng, { paths: 100, width: 48, queries: 4, keyWidth: 32, headWidth: 128 }),
    jumpPrior(),
  ];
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
    scores(stream) {
      const typical = mean(
        range(2000).flatMap(() =>
          prior
            .process(stream)
            .rates.flat()
            .filter((rate) => rate >= 0),
        ),
      );
      return averaged(() => {
        const truth = prior.process(stream);
        const [paths, { states }] = [prior.paths(stream, truth, 64), truth];
        return {
          pretrained: rateError(model.infer(paths, { states }).process, truth),
          likelihood: rateError(fitJumpProcess(paths, { states }), truth),
          constant: rateError({ rates: truth.rates.map((row) => row.map(() => typical)) }, truth),
        };
      });
    },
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
