import type { EventModel } from "../../../events/model";
import { partsFor } from "../../../events/models/varying/design";
import {
  fitVaryingHawkes,
  refitVaryingHawkes,
  type VaryingFit,
  type VaryingFitOptions,
} from "../../../events/models/varying/fit";
import type { PartName } from "../../../events/models/varying/priors";
import type { EventSequence } from "../../../events/sequence";
import { formatCount } from "../../../io/text";
import { range } from "../../../math/arrays";
import type { Fitted } from "../../family";
import type { EventCandidate, EventFacts } from "../facts";
import { type Parameters, parametersOf } from "../parameters";
import { classicalMixture } from "./mixtures";

const CYCLES: PartName[] = ["daily", "weekly"];
const ALL_PARTS: PartName[] = [...CYCLES, "weekend", "yearly", "level"];

interface Design extends Pick<EventCandidate, "objection" | "byDefault">, Pick<VaryingFitOptions, "kernel"> {
  parts?: PartName[];
  /** Parameters that are reported even where the fit found no use for them. */
  flat?: Parameters;
}

function varying(name: string, { kernel, parts = ALL_PARTS, flat, ...rules }: Design): EventCandidate {
  return {
    name,
    parametric: true,
    ...rules,
    fit(data, context) {
      const { marks, calendar, resolution, clusters } = context.facts;
      // Where it finds no more than a plainer model would, the tie goes to that one.
      const toll = 0.05 * parts.length;
      const fitted = ({ model, freedom, posteriors }: VaryingFit): Fitted<EventModel> => {
        const found = parametersOf(model);
        return { model, parameters: { ...found, ...flat, ...found }, freedom: freedom + toll, leaves: posteriors };
      };
      const options = { marks, calendar, resolution, kernel, parts, shared: Boolean(clusters) };
      const pooled = fitVaryingHawkes(data, { ...options, hurried: context.final === false });
      if (!clusters) return fitted(pooled);
      const refit = (members: EventSequence[]): Fitted<EventModel> =>
        fitted(members.length === data.length ? pooled : refitVaryingHawkes(members, pooled.posteriors[0]));
      return classicalMixture(data, context, refit);
    },
  };
}

const within =
  (mostMarks: number, mostEvents: (marks: number) => number) =>
  ({ events, marks }: EventFacts): string | false =>
    (events < 10 && `needs at least 10 scored events, and there are ${events}`) ||
    (marks > mostMarks && `takes at most ${mostMarks} marks, and there are ${marks}`) ||
    (events > mostEvents(marks) &&
      `takes at most ${formatCount(Math.floor(mostEvents(marks)))} such events, and there are ${formatCount(events)}`);

const ofExponentials = within(30, (marks) => 1e8 / (marks + 4));
const ofPowerLaws = within(30, () => 400_000);
const isModest = ({ events, marks }: EventFacts): boolean => events >= 100 && marks <= 12 && events * marks <= 100_000;

/** Poisson processes whose rate moves. */
export const MOVING_RATES: EventCandidate[] = [
  varying("poisson-cycle", {
    parts: CYCLES,
    flat: { daily: range(24).fill(1), weekly: range(7).fill(1) },
    byDefault: () => true,
    objection({ calendar, span, resolution }) {
      if (!calendar) return "needs to know how long a day is; give --time-unit";
      const cycles = partsFor(span, { parts: CYCLES, calendar, resolution });
      return cycles.length === 0 && "needs at least two days of times, or two weeks of dates";
    },
  }),
  varying("poisson-varying", { byDefault: () => true, objection: within(Infinity, () => Infinity) }),
];

/** Excitation on top of such a rate. */
export const EXCITED_RATES: EventCandidate[] = [
  varying("hawkes-varying", {
    kernel: "exponential",
    byDefault: ({ events, marks }) => events >= 30 && events * (marks + 4) <= 2e7,
    objection: ofExponentials,
  }),
  varying("hawkes-power", {
    kernel: "power",
    byDefault: (facts) => isModest(facts) && !facts.clusters,
    objection: ofPowerLaws,
  }),
  varying("hawkes-scales", { kernel: "scales", byDefault: isModest, objection: ofExponentials }),
  varying("etas", {
    kernel: "etas",
    byDefault: () => true,
    objection: (facts) => (facts.sized ? ofPowerLaws(facts) : "needs a column of magnitudes; name it with --magnitude"),
  }),
];
