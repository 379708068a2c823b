import { benchmarkProcess, neuralEvents, simulate } from "stochlab/events";
import { type Rng, random, range } from "stochlab/math";
import { countParameters, type Module, type TrainOptions } from "stochlab/nn";
import { cnp, type NeuralProcess, tnpD } from "stochlab/regression";
import { type Case, overTurns } from "./case";
import { startPeer } from "./peers";

interface Contender {
  model: Module;
  train(options: TrainOptions): Promise<unknown>;
}

const [TURNS, WARM_UP, STEPS] = [9, 5, 40];

/** 16 tasks of 25 context points and 25 targets. We pad both to 32, and the peer does not. */
function onCurves(model: NeuralProcess, rng: Rng): Contender {
  const points = (): { x: number[]; y: number[] } => {
    const x = range(25).map(() => rng.uniform(-2, 2));
    return { x, y: x.map((at) => rng.normal(Math.sin(3 * at), 0.1)) };
  };
  const tasks = range(16).map(() => ({ context: points(), target: points() }));
  return { model, train: (options) => model.train(() => tasks, options) };
}

function onEvents(rng: Rng): Contender {
  const model = neuralEvents(rng, { encoder: "gru", decoder: "lognormal" });
  const sequences = simulate(rng, benchmarkProcess("hawkes1"), { events: 50, paths: 16 });
  return { model, train: (options) => model.train(sequences, { ...options, chunk: 50, batchSize: 16 }) };
}

export const CONTENDERS: Record<string, (rng: Rng) => Contender> = {
  cnp: (rng) => onCurves(cnp(rng), rng),
  "tnp-d": (rng) => onCurves(tnpD(rng), rng),
  gru: onEvents,
};

/** A step through the real trainer, in turns with PyTorch's. */
export function trainingStep(name: string): Case {
  return async () => {
    const { model, train } = CONTENDERS[name](random(0));
    const peer = startPeer(name);
    try {
      const weights = await peer.ask();
      if (weights !== countParameters(model))
        throw new Error(`The peer has ${weights} weights, and we have ${countParameters(model)}.`);
      const turns: { ours: number; peer: number }[] = [];
      for (const _ of range(TURNS)) {
        const times: number[] = [];
        await train({
          steps: WARM_UP + STEPS,
          learningRate: 1e-4,
          progress: false,
          onStep: () => times.push(performance.now()),
        });
        await peer.ask(String(WARM_UP));
        turns.push({
          ours: (times[times.length - 1] - times[WARM_UP - 1]) / STEPS,
          peer: await peer.ask(String(STEPS)),
        });
      }
      return { ...overTurns(turns), unit: "ms a step", against: "PyTorch", limit: 1.5 };
    } finally {
      peer.stop();
    }
  };
}
