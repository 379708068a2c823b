import {
  type EventModel,
  hawkes,
  logNormMix,
  NEURAL_DESIGNS,
  type NeuralEventModel,
  neuralEvents,
  sampleSpeculatively,
  simulate,
} from "stochlab/events";
import { random, range } from "stochlab/math";
import { saveModel } from "stochlab/nn";
import { type Case, overTurns, timed } from "./case";
import { withPeer } from "./peers";
import { race, requireSame } from "./race";

const source = hawkes({
  baseline: [0.3, 0.3],
  branching: [
    [0.3, 0.2],
    [0.2, 0.3],
  ],
  decay: 2,
});
const TURNS = 5;

async function trained(model: NeuralEventModel): Promise<NeuralEventModel> {
  await model.train(simulate(random(0), source, { events: 256, paths: 16 }), {
    steps: 100,
    learningRate: 0.005,
    chunk: 32,
    batchSize: 16,
    progress: false,
  });
  return model;
}

const gru = (): Promise<NeuralEventModel> => trained(logNormMix(random(0), { encoder: "gru", marks: 2 }));

const seconds = (work: () => unknown): number => timed(work) / 1000;

/** The first turn compiles, and is left out. */
const inTurns = (turn: () => { ours: number; peer: number }): ReturnType<typeof overTurns> =>
  overTurns(
    range(1 + TURNS)
      .map(turn)
      .slice(1),
  );

/** 1,000 futures of 100 events, from a GRU of the default size. */
export const eventFutures: Case = async () => {
  const model = await gru();
  const turn = (): { ours: number; peer: number } => ({
    ours: seconds(() => simulate(random(1), model, { events: 100, paths: 1000 })),
    peer: 3,
  });
  return { ...inTurns(turn), unit: "s", against: "a limit", limit: 1 };
};

/** The same futures, beside PyTorch's. */
export const eventSampling: Case = async () => {
  const [model, plan] = [await gru(), { events: 100, paths: 1000 }];
  const data = simulate(random(1), source, { events: 32, paths: 16 });
  const settings = (weights: string): object => {
    saveModel(model, weights);
    return { weights, data };
  };
  return withPeer("networks.EventSampling", settings, async (peer) => {
    const { losses } = await model.train(data, { steps: 1, learningRate: 1e-9, chunk: 32, progress: false });
    requireSame([losses[0].loss], peer.ask("check"), 1e-5);
    return { ...race(peer, () => simulate(random(1), model, plan), plan), unit: "ms", limit: 0.5 };
  });
};

/** The time for each event in scoring a sequence of `events`, over that for a tenth as many. It is 1 if time is linear. */
export function scoringGrowth(kind: "gru" | "thp" | "hawkes", events: number): Case {
  return async () => {
    const thp = (): Promise<EventModel> => trained(neuralEvents(random(0), { ...NEURAL_DESIGNS.thp, marks: 2 }));
    const model = kind === "hawkes" ? source : await (kind === "gru" ? gru() : thp());
    const sequences = [events, events / 10].map((count) => simulate(random(2), source, { events: count }));
    const turn = (): { ours: number; peer: number } => {
      const [ours, peer] = sequences.map((each) => (1e6 * seconds(() => model.score(each))) / each[0].times.length);
      return { ours, peer };
    };
    return { ...inTurns(turn), unit: "µs an event", against: "a tenth of the events", limit: 1.2 };
  };
}

/** Ordinary sampling over the fastest exact speculative sampling, for a model that `fit` would make. Below 1, `predict` is right to use the first. */
export function againstSpeculation(encoder: "rnn" | "transformer"): Case {
  return async () => {
    const model = await trained(logNormMix(random(0), { encoder, width: 32, components: 8, marks: 2 }));
    const [[history], plan] = [simulate(random(3), source, { events: 100 }), { events: 64, paths: 256 }];
    const turn = (): { ours: number; peer: number } => ({
      ours: seconds(() => model.sample(random(4), history, plan)),
      peer: seconds(() => sampleSpeculatively(random(4), model, history, { ...plan, constant: "none" })),
    });
    return { ...inTurns(turn), unit: "s", against: "speculative sampling", limit: 1 };
  };
}
