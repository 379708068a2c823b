import type { ClassicalModel } from "../../events/classical";
import { fitHawkes } from "../../events/models/hawkes-fit";
import { fitPoisson } from "../../events/models/poisson";
import { fitRenewal } from "../../events/models/renewal";
import { fitSelfCorrecting } from "../../events/models/self-correcting";
import { NEURAL_DESIGNS, type NeuralEventModel, neuralEvents } from "../../events/neural/model";
import type { NeuralEventsOptions } from "../../events/neural/network";
import { neuralRecipe } from "../../events/neural/recipe";
import type { EventSequence } from "../../events/sequence";
import type { Rng } from "../../math/random";
import { countParameters } from "../../nn/module";
import type { Fitted } from "../family";
import { LAG_CANDIDATES } from "./candidates/lags";
import { classicalMixture, countClusters, neuralMixture } from "./candidates/mixtures";
import { fineTuned, zeroShot } from "./candidates/pretrained";
import { FINITE_KERNELS, triTpp } from "./candidates/unmixing";
import { EXCITED_RATES, MOVING_RATES } from "./candidates/varying";
import type { EventCandidate, EventFacts } from "./facts";
import { holdOut, shortened } from "./holdout";

type Rules = Pick<EventCandidate, "objection"> & Partial<Pick<EventCandidate, "byDefault">>;

function classical(
  name: string,
  fit: (data: EventSequence[], facts: EventFacts) => ClassicalModel,
  freedom: (facts: EventFacts) => number,
  rules: Rules = {},
): EventCandidate {
  return {
    name,
    parametric: true,
    byDefault: () => true,
    ...rules,
    fit(data, context) {
      const { facts } = context;
      const fitted = (members: EventSequence[]): Fitted<ClassicalModel> => {
        const model = fit(members, facts);
        return { model, parameters: { ...model.settings }, freedom: freedom(facts) };
      };
      return facts.clusters ? classicalMixture(data, context, fitted) : fitted(data);
    },
  };
}

const needs =
  (least: number) =>
  ({ events }: EventFacts): string | false =>
    events < least && `needs at least ${least} scored events, and there are ${events}`;

/** It stops early on a part of its own training data. Refitted to all the data, it takes as many steps as were best. */
function neural(name: string, design: NeuralEventsOptions, rules: Rules = {}): EventCandidate {
  return {
    name,
    byDefault: () => false,
    objection: needs(50),
    ...rules,
    async fit(data, context) {
      const { rng, facts, earlier, training } = context;
      const make = (stream: Rng): NeuralEventModel =>
        neuralEvents(stream, { width: facts.events < 2000 ? 16 : 32, marks: facts.marks, ...design });
      if (facts.clusters)
        return neuralMixture(data, context, make, await countClusters(data, context, EVENT_CANDIDATES));
      const model = make(rng.split("model"));
      const { steps: most, ...recipe } = {
        ...neuralRecipe(facts),
        ...(model.settings.clock && { chunk: undefined }),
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
      const { encoder, decoder, width, window } = model.settings;
      const [weights, kept] = [countParameters(model), best?.step ?? steps];
      return {
        model,
        parameters: { encoder, decoder, width, ...(window && { window }), weights, steps: kept },
        freedom: weights,
        leaves: kept,
      };
    },
  };
}

const hawkesRules: Rules = {
  byDefault: ({ marks }) => marks <= 30,
  objection: (facts) =>
    needs(3)(facts) || (facts.marks > 200 && `takes at most 200 marks, and there are ${facts.marks}`),
};

/** For a model that is too slow to fit again and again, as EM would. */
const alone = (candidate: EventCandidate): EventCandidate => ({
  ...candidate,
  objection: (facts) =>
    facts.clusters
      ? "cannot be a cluster's model; leave out --clusters, or use hawkes"
      : (candidate.objection?.(facts) ?? false),
});

/** No further back than a training chunk reaches. */
const ATTENDING: NeuralEventsOptions = { depth: 1, window: 31 };

const clockObjection = ({ sequences, longest }: EventFacts): string | false =>
  (sequences < 20 || longest > 500) &&
  `needs at least 20 sequences of at most 500 events, since it reads the time since each began, and there are ${sequences} of up to ${longest}`;

/** Whether `lognormmix` may be tried unasked. On a few unmarked sequences it is tried only if the others fail. */
export const suitsNetwork = ({ events, clusters }: EventFacts): boolean => events >= 500 && !clusters;

/** From the simplest to the most flexible. A new model adds one line. */
export const EVENT_CANDIDATES: EventCandidate[] = [
  classical("poisson", fitPoisson, ({ marks }) => marks),
  // The family of the gaps is fitted too.
  classical("renewal", fitRenewal, ({ marks }) => marks + 2, { objection: needs(3) }),
  classical("self-correcting", fitSelfCorrecting, ({ marks }) => marks + 2, {
    objection: needs(3),
    byDefault: () => false,
  }),
  ...MOVING_RATES,
  classical("hawkes", fitHawkes, ({ marks }) => marks + marks * marks + 1, hawkesRules),
  ...EXCITED_RATES,
  ...FINITE_KERNELS.map(alone),
  ...[...LAG_CANDIDATES, triTpp, zeroShot].map(alone),
  neural("exponential", { decoder: "exponential" }),
  neural("rmtpp", { decoder: "rmtpp" }),
  neural("lognormal", { decoder: "lognormal" }),
  neural("weibull", { decoder: "weibull" }),
  neural(
    "lognormmix",
    { decoder: "lognormmix", components: 8 },
    { byDefault: (facts) => suitsNetwork(facts) && (facts.marks > 1 || facts.sequences >= 20) },
  ),
  neural("fullynn", { decoder: "fullynn" }),
  neural("sosflow", { decoder: "sosflow" }),
  neural("dsflow", { decoder: "dsflow", components: 8 }),
  neural("bins", { decoder: "bins" }),
  neural("nhp", NEURAL_DESIGNS.nhp),
  neural("thp", { ...NEURAL_DESIGNS.thp, ...ATTENDING }),
  neural("sahp", { ...NEURAL_DESIGNS.sahp, ...ATTENDING }),
  neural("amdn", { ...NEURAL_DESIGNS.amdn, ...ATTENDING, components: 8 }),
  neural("cmhp", { encoder: "cmab", components: 8, width: 16 }),
  neural("dec-ode", { ...NEURAL_DESIGNS["dec-ode"], width: 16, window: 16 }),
  neural("fatpp", { ...NEURAL_DESIGNS.fatpp, ...ATTENDING }, { objection: clockObjection }),
  alone(fineTuned),
];
