import {
  type EventModel,
  hawkes,
  logNormMix,
  NEURAL_DESIGNS,
  neuralEvents,
  sampleSpeculatively,
  simulate,
} from "stochlab/events";
import { random, range } from "stochlab/math";
import { type Case, overTurns } from "./case";

const source = hawkes({
  baseline: [0.3, 0.3],
  branching: [
    [0.3, 0.2],
    [0.2, 0.3],
  ],
  decay: 2,
});
const TURNS = 5;

async function trained(model: ReturnType<typeof logNormMix>): Promise<EventModel> {
  await model.train(simulate(random(0), source, { events: 256, paths: 16 }), {
    steps: 100,
    learningRate: 0.005,
    chunk: 32,
    batchSize: 16,
    progress: false,
  });
  return model;
}

const gru = (): Promise<EventModel> => trained(logNormMix(random(0), { encoder: "gru", marks: 2 }));

function seconds(body: () => unknown): number {
  const began = performance.now();
  body();
  return (performance.now() - began) / 1000;
}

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
