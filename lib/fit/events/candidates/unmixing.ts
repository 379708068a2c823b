import type { ClassicalModel } from "../../../events/classical";
import { fitTriangular } from "../../../events/models/triangular-fit";
import type { EventSequence } from "../../../events/sequence";
import { selectExogenous } from "../../../events/unmixing/exogenous";
import type { FiniteHawkesSettings } from "../../../events/unmixing/finite-hawkes";
import { type RefinedUnmixing, refineUnmixing } from "../../../events/unmixing/refine";
import { fitFadin, fitUnhap, type Unmixing } from "../../../events/unmixing/unhap";
import { fitVariationalHawkes } from "../../../events/unmixing/variational-hawkes";
import { formatCount } from "../../../io/text";
import { range, sum } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import type { EventCandidate, EventFacts } from "../facts";

/** What a model that tells real events from noise leaves. The sequences' events are end to end. */
export interface Labelling {
  real: Float64Array;
  probability?: Float64Array;
  /** The events that a real one sets off, on average. */
  branching: number;
}

/** A step costs the cube of the number of marks, and a round of labels as much as the pairs of nearby events. */
const MOST_MARKS = 5;

const within =
  (most: number, mostMarks = MOST_MARKS) =>
  ({ events, marks }: EventFacts): string | false =>
    (events < 20 && `needs at least 20 scored events, and there are ${events}`) ||
    (events > most && `takes at most ${formatCount(most)} events, and there are ${formatCount(events)}`) ||
    (marks > mostMarks && `takes at most ${mostMarks} marks, and there are ${marks}`);

function parametersOf({ settings, marks }: ClassicalModel<FiniteHawkesSettings>): Record<string, unknown> {
  const matrix = range(marks).map(() => range(marks).fill(0));
  for (const { effect = 0, cause = 0, branching } of settings.kernels) matrix[effect][cause] += branching;
  return { ...settings, branching: marks > 1 ? matrix : matrix[0][0] };
}

type Fit = (data: EventSequence[], marks: number, rng: Rng) => Unmixing | RefinedUnmixing;

function parametric(name: string, fit: Fit, { noisy = false, most = 200_000 } = {}): EventCandidate {
  return {
    name,
    byDefault: () => false,
    objection: within(most),
    fit(data, { rng, facts: { marks } }) {
      const fitted = fit(data, marks, rng);
      const { model } = fitted;
      const { kernels } = model.settings;
      const leaves: Labelling = {
        real: Float64Array.from(fitted.real.flat(), Number),
        ...("probability" in fitted && { probability: Float64Array.from(fitted.probability.flat()) }),
        branching: sum(kernels.map(({ branching }) => branching)) / marks,
      };
      const freedom = marks * (noisy ? 2 : 1) + kernels.length * (kernels[0].shape === "exponential" ? 2 : 3);
      return { model, parameters: parametersOf(model), freedom, ...(noisy && { leaves }) };
    },
  };
}

export const unhap: EventCandidate = {
  ...parametric("unhap", (data, marks) => refineUnmixing(data, fitUnhap(data, { marks })), { noisy: true }),
  byDefault: ({ confident }) => confident === true,
};

/** The models that label events. */
export const LABELLERS: EventCandidate[] = [
  unhap,
  parametric("unhap-plain", (data, marks) => fitUnhap(data, { marks }), { noisy: true }),
  parametric("stoc-unhap", (data, marks, rng) => fitUnhap(data, { marks, rng, stochastic: true }), { noisy: true }),
];

/** Hawkes processes whose kernels have a finite width, from the simplest. */
export const FINITE_KERNELS: EventCandidate[] = [
  parametric("fadin", (data, marks) => fitFadin(data, { marks, useConfidence: false })),
  parametric("marked-fadin", (data, marks) => fitFadin(data, { marks })),
  parametric("tpp-select", (data, marks, rng) => selectExogenous(rng, data, { marks, useConfidence: false }), {
    most: 20_000,
  }),
  ...LABELLERS,
  {
    name: "variational-hawkes",
    byDefault: () => false,
    objection: within(200_000),
    fit(data, { facts: { marks } }) {
      const model = fitVariationalHawkes(data, { marks });
      return { model, parameters: parametersOf(model), freedom: marks + model.settings.kernels.length };
    },
  },
];

export const triTpp: EventCandidate = {
  name: "tritpp",
  byDefault: () => false,
  objection: within(1e6, Infinity),
  fit(data, { facts: { marks } }) {
    const model = fitTriangular(data, { marks });
    const { splines, blocks, ...rest } = model.settings;
    const weights = [...splines, ...blocks].flat().length;
    return { model, parameters: { ...rest, weights }, freedom: weights + marks };
  },
};
