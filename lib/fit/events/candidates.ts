import type { ClassicalModel } from "../../events/classical";
import { fitCyclicPoisson } from "../../events/models/cyclic-poisson";
import { fitHawkes } from "../../events/models/hawkes-fit";
import { fitPoisson } from "../../events/models/poisson";
import { fitRenewal } from "../../events/models/renewal";
import { fitSelfCorrecting } from "../../events/models/self-correcting";
import { neuralEvents } from "../../events/neural/model";
import type { NeuralEventsOptions } from "../../events/neural/network";
import { countScored, type EventSequence, firstEvents, lastEvents } from "../../events/sequence";
import { countParameters } from "../../nn/module";
import { cosineSchedule } from "../../nn/training/schedules";
import type { EventCandidate, EventFacts } from "./facts";
import { holdOut } from "./holdout";
import { LAG_CANDIDATES } from "./lag-candidates";
import { FINITE_KERNELS, triTpp } from "./unmixing";

type Rules = Pick<EventCandidate, "objection"> & Partial<Pick<EventCandidate, "byDefault">>;

function classical(
  name: string,
  fit: (data: EventSequence[], facts: EventFacts) => ClassicalModel,
  freedom: (facts: EventFacts) => number,
  rules: Rules = {},
): EventCandidate {
  return {
    name,
    byDefault: () => true,
    ...rules,
    fit(data, { facts }) {
      const model = fit(data, facts);
      return { model, parameters: { ...model.settings }, freedom: freedom(facts) };
    },
  };
}

const needs =
  (least: number) =>
  ({ events }: EventFacts): string | false =>
    events < least && `needs at least ${least} scored events, and there are ${events}`;

/** Early stopping looks at about this many events, which is enough and keeps it quick. */
const MOST_VALIDATION = 6000;

function shortened(sequences: EventSequence[]): EventSequence[] {
  const each = Math.max(64, Math.ceil(MOST_VALIDATION / sequences.length));
  const cut = sequences.map((sequence) => {
    const count = (sequence.given ?? 0) + each;
    return lastEvents(count < sequence.times.length ? firstEvents(sequence, count) : sequence, each + 128);
  });
  return cut.filter((sequence) => countScored([sequence]) > 0).slice(0, MOST_VALIDATION / 8);
}

/** It stops early on a part of its own training data. Refitted to all the data, it takes as many steps as were best. */
function neural(
  name: string,
  design: NeuralEventsOptions,
  byDefault: EventCandidate["byDefault"] = () => false,
): EventCandidate {
  return {
    name,
    byDefault,
    objection: needs(50),
    async fit(data, { rng, facts, earlier, training }) {
      const model = neuralEvents(rng.split("model"), {
        width: facts.events < 2000 ? 16 : 32,
        marks: facts.marks,
        ...design,
      });
      const most = facts.events < 20_000 ? 600 : 2000;
      const schedule = cosineSchedule(0.01, { warmup: 20 });
      const recipe = {
        chunk: 32,
        batchSize: 32,
        clip: 1,
        learningRate: (step: number) => schedule(step, most),
        ...training,
      };
      const inner = typeof earlier === "number" ? undefined : holdOut(rng.split("stopping"), data, 0.15);
      const { best, steps } = await (inner
        ? model.train(inner.training, {
            ...recipe,
            steps: most,
            validation: shortened(inner.heldOut.sequences),
            validateEvery: most / 40,
            patience: 8,
          })
        : model.train(data, { ...recipe, steps: typeof earlier === "number" ? earlier : 30 }));
      const { encoder, decoder, width } = model.settings;
      const [weights, kept] = [countParameters(model), best?.step ?? steps];
      return { model, parameters: { encoder, decoder, width, weights, steps: kept }, freedom: weights, leaves: kept };
    },
  };
}

const cycles = ({ day = Number.NaN, span, resolution }: EventFacts): { daily: boolean; weekly: boolean } => ({
  daily: span >= 2 * day && resolution < day / 2,
  weekly: span >= 14 * day && resolution < 2 * day,
});

const cyclic = classical(
  "poisson-cycle",
  // A date with no clock stands for its whole day, and was spread around midnight.
  (data, facts) =>
    fitCyclicPoisson(data, {
      marks: facts.marks,
      day: facts.day as number,
      origin: cycles(facts).daily ? 0 : -facts.resolution / 2,
      ...cycles(facts),
    }),
  (facts) => facts.marks + 23 * Number(cycles(facts).daily) + 6 * Number(cycles(facts).weekly),
  {
    objection(facts) {
      if (facts.day === undefined) return "needs to know how long a day is; give --time-unit";
      return !cycles(facts).daily && !cycles(facts).weekly && "needs at least two days of times, or two weeks of dates";
    },
  },
);

const hawkesRules: Rules = {
  byDefault: ({ marks }) => marks <= 30,
  objection: (facts) =>
    needs(3)(facts) || (facts.marks > 200 && `takes at most 200 marks, and there are ${facts.marks}`),
};

/** From the simplest to the most flexible. A new model adds one line. */
export const EVENT_CANDIDATES: EventCandidate[] = [
  classical("poisson", fitPoisson, ({ marks }) => marks),
  classical("renewal", fitRenewal, ({ marks }) => marks + 1, { objection: needs(3) }),
  classical("self-correcting", fitSelfCorrecting, ({ marks }) => marks + 2, {
    objection: needs(3),
    byDefault: () => false,
  }),
  classical("hawkes", fitHawkes, ({ marks }) => marks + marks * marks + 1, hawkesRules),
  ...FINITE_KERNELS,
  cyclic,
  ...LAG_CANDIDATES,
  triTpp,
  neural("exponential", { decoder: "exponential" }),
  neural("rmtpp", { decoder: "rmtpp" }),
  neural("lognormal", { decoder: "lognormal" }),
  neural("lognormmix", { decoder: "lognormmix", components: 8 }, ({ events }) => events >= 500),
  neural("fullynn", { decoder: "fullynn" }),
  neural("sosflow", { decoder: "sosflow" }),
  neural("dsflow", { decoder: "dsflow", components: 8 }),
];
