import { jit, type Tensor, tf } from "stochlab/engine";
import {
  type EventModel,
  hawkes,
  logNormMix,
  NEURAL_DESIGNS,
  type NeuralEventModel,
  neuralEvents,
  simulate,
} from "stochlab/events";
import { type Rng, random, range } from "stochlab/math";
import { type Model, saveModel, type TrainOptions, type TrainResult } from "stochlab/nn";
import { cmanp, cnp, convCnp, gpBenchmark, type NeuralProcess, type TaskSource, tnpD } from "stochlab/regression";
import type { Case } from "./case";
import { withPeer } from "./peers";
import { answer, judged, race, requireSame, TURNS, type Turn } from "./race";

interface Contender {
  /** The peer's name for the model. */
  design: string;
  model: Model;
  /** What both sides take their first steps on. Events are also drawn from it. */
  data: unknown[];
  /** Whether the batches' sizes vary. */
  dynamic: boolean;
  /** Trains on all of `data` at each step. */
  repeat(options: TrainOptions): Promise<TrainResult>;
  /** Trains on fresh batches, as a paper does. Their sizes repeat after `period` steps. */
  train(options: TrainOptions, period: number): Promise<TrainResult>;
  sizesAt(step: number): number[];
}

const [RATE, CHECKED_STEPS] = [5e-4, 3];
/** A case is the start of a run of the papers' length. */
const PLANNED_STEPS = 100_000;

function onCurves(model: NeuralProcess, tasks: TaskSource = gpBenchmark(), padTo?: number): Contender {
  const data = tasks(random(1));
  return {
    design: model.kind,
    model,
    data,
    dynamic: data[0].context.x.length !== tasks(random(2))[0].context.x.length,
    repeat: (options) => model.train(() => data, { ...options, padTo }),
    train(options, period) {
      let step = 0;
      return model.train(() => tasks(random(step++ % period)), { ...options, padTo });
    },
    sizesAt(step) {
      const batch = tasks(random(step));
      return [batch.length, batch[0].context.x.length, batch[0].target.x.length];
    },
  };
}

/** The trainer's defaults: 64 sequences of 128 events in a step. */
async function onEvents(design: string, model: NeuralEventModel): Promise<Contender> {
  const marks = range(model.marks);
  const source: EventModel = hawkes({
    baseline: marks.map(() => 0.2),
    branching: marks.map(() => marks.map(() => 0.6 / marks.length)),
    decay: 1,
  });
  const data = simulate(random(1), source, { events: 128, paths: 64 });
  const repeat = (options: TrainOptions): Promise<TrainResult> => model.train(data, options);
  // The first training sets the unit of time, which the peer reads with the weights.
  await repeat({ steps: 1, progress: false });
  return { design, model, data, dynamic: false, repeat, train: repeat, sizesAt: () => [data.length] };
}

/** Steps through the real trainer, with their batches, in turns with the peers'. Every turn has the same sizes. */
function training(steps: number, build: (rng: Rng) => Contender | Promise<Contender>, limit = 0.9): Case {
  return async () => {
    const { design, model, data, dynamic, repeat, train, sizesAt } = await build(random(0));
    const options = { learningRate: RATE, progress: false } as const;
    const settings = (weights: string): object => {
      saveModel(model, weights);
      return { design, weights, data, dynamic, rate: RATE };
    };
    return withPeer("networks.Training", settings, async (peer) => {
      const { losses } = await repeat({ ...options, steps: CHECKED_STEPS });
      for (const theirs of peer.ask<number[][]>("check", CHECKED_STEPS))
        requireSame(
          losses.map(({ loss }) => loss),
          theirs,
          // THP estimates its integral from random points.
          design === "thp" ? 1e-3 : 1e-4,
        );
      const [turns, plan, stop] = [[] as Turn[], range(steps).map(sizesAt), new AbortController()];
      let began = 0;
      const onStep = (done: number): void => {
        if (done % steps > 0) return;
        turns.push(answer(peer, performance.now() - began, plan));
        if (turns.length > TURNS) stop.abort();
        began = performance.now();
      };
      await train({ ...options, steps: PLANNED_STEPS, onStep, signal: stop.signal }, steps);
      return { ...judged(peer, turns, plan, steps), unit: "ms a step", limit };
    });
  };
}

export const TRAINING: Record<string, Case> = {
  cnp: training(60, (rng) => onCurves(cnp(rng))),
  "tnp-d": training(20, (rng) => onCurves(tnpD(rng))),
  convcnp: training(10, (rng) => onCurves(convCnp(rng, { span: 4.2, centre: [0] }))),
  cmanp: training(2, (rng) => onCurves(cmanp(rng), gpBenchmark(), 48)),
  lognormmix: training(8, (rng) => onEvents("lognormmix", logNormMix(rng, { encoder: "gru" }))),
  thp: training(4, (rng) => onEvents("thp", neuralEvents(rng, { ...NEURAL_DESIGNS.thp, marks: 5 }))),
  "tnp-d-long": training(
    1,
    (rng) => onCurves(tnpD(rng), gpBenchmark({ batchSize: 32, context: [125, 125], targets: [125, 125] })),
    1,
  ),
};

/** One product of two large matrices, which is as fast as this machine does arithmetic. */
export const largeProduct: Case = () => {
  const size = 2048;
  const [square, product] = [tf.randomUniform([size, size], 0, 1, "float32", 1), jit((x: Tensor) => tf.matMul(x, x))];
  return withPeer(
    "networks.Product",
    () => ({ size }),
    (peer) => ({
      ...race(peer, () => product(square).dispose()),
      unit: "ms",
      limit: Infinity,
    }),
  );
};
