import { loadEventModel } from "../../events/load";
import type { NeuralEventModel } from "../../events/neural/model";
import { samplingAll } from "../../events/neural/sampling";
import { scoring } from "../../events/neural/scoring";
import type { EventSequence } from "../../events/sequence";
import {
  continued,
  distancesBetween,
  sameTransitions,
  transitionCounts,
  underModel,
} from "../../events/speculative/comparison";
import type { SpeculativeOptions, Stages } from "../../events/speculative/sampler";
import { sampleSpeculatively } from "../../events/speculative/speculative";
import { cpuMilliseconds } from "../../io/clock";
import { chunks, sum } from "../../math/arrays";
import { mean, quantiles } from "../../math/statistics";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import { planFit, splitsOf } from "./fits";
import type { Settings } from "./settings";

const LOOSE = { delta: 0.05, coverage: 0.99, repair: false };
const TIGHT = { delta: 0, coverage: 0.999, repair: false };

/** The rows of the tables. */
export const SAMPLERS: Record<string, SpeculativeOptions> = {
  Ordinary: { block: 1 },
  "Top-1": LOOSE,
  "Top-2": { ...LOOSE, topK: 2, block: 10 },
  "Top-3": { ...LOOSE, topK: 3, block: 15 },
  "Top-1, tight": TIGHT,
  "Dense grid, tight": { ...TIGHT, constant: "dense" },
  "Dense grid, loose": { ...LOOSE, constant: "dense" },
  "Repaired, no constant": { constant: "none" },
  "Keep all": { constant: "none", topK: Infinity },
};

export interface Trial
  extends Record<
    "step" | "llr" | "kl" | "mmd" | "gapsP" | "marksP" | "capped" | "timeConstant" | "markConstant",
    number
  > {
  /** Rounds of a path for each event that it needed. */
  roundsPerEvent: number;
  milliseconds: Stages & { total: number };
}

export interface TrialSettings extends Pick<Settings, "prefixes" | "futures" | "events"> {
  data: string;
  model: string;
  samplers: string[];
  revision?: number;
}

interface Tried {
  /** Milliseconds of the model's own sampler, for as many events. */
  compiled: number;
  samplers: Record<string, Trial>;
}

export const trials: Jobs<TrialSettings, Tried> = defineJobs({
  name: "trial",
  async run({ data, samplers, prefixes, futures: paths, events }, { rng, needs }) {
    const model = loadEventModel(needs[0].modelPath);
    // Earthquake's file begins with its densest sequences.
    const histories = rng
      .split("histories")
      .shuffled((await splitsOf(data)).test)
      .slice(0, prefixes);
    const joined = (futures: EventSequence[]): EventSequence[] =>
      futures.map((future, i) => continued(histories[Math.floor(i / paths)], future));
    // Neighbouring pairs of marks are not independent, so the test takes every fifth.
    const transitions = (futures: EventSequence[]): number[][] =>
      transitionCounts(
        futures.map(({ marks = [] }) => marks),
        model.marks,
        5,
      );
    const reference = sampleSpeculatively(rng.split("reference"), model, histories, {
      block: 1,
      paths,
      events,
    }).futures;
    const [usual, groups] = [underModel(model, joined(reference)), chunks(reference, paths)];

    const trial = (name: string): Trial => {
      // The first call of each shape compiles.
      sampleSpeculatively(rng.split("warm"), model, histories, {
        ...SAMPLERS[name],
        paths,
        events: 1,
        constant: "none",
      });
      const found = sampleSpeculatively(rng.split(name), model, histories, { ...SAMPLERS[name], paths, events });
      const { pValue, logLikelihood } = underModel(model, joined(found.futures));
      const distances = chunks(found.futures, paths).map((group, i) =>
        distancesBetween(groups[i].slice(0, paths / 2), group.slice(paths / 2), model.marks),
      );
      const median = (side: number): number =>
        Math.min(1e30, quantiles([1, ...found.constants.map((pair) => Math.min(1e30, pair[side]))], [0.5])[0]);
      return {
        step: mean(found.rounds.flat()),
        roundsPerEvent: found.rounds.flat().length / (found.futures.length * events),
        llr: usual.logLikelihood - logLikelihood,
        kl: mean(distances.map(({ kl }) => kl)),
        mmd: mean(distances.map(({ mmd }) => mmd)),
        gapsP: pValue,
        marksP: sameTransitions(transitions(reference), transitions(found.futures)),
        capped: found.capped / Math.max(1, found.constants.length),
        timeConstant: median(0),
        markConstant: median(1),
        milliseconds: { ...found.milliseconds, total: sum(Object.values(found.milliseconds)) },
      };
    };

    const { network } = model as NeuralEventModel;
    const { stateAfter } = scoring(network);
    const states = histories.map((history) => stateAfter(history));
    // As in the stages of the other samplers, reading the histories is not timed.
    const sampleAll = samplingAll(network, (history) => states[histories.indexOf(history)]);
    sampleAll(rng.split("warm"), histories, { paths, events });
    const began = cpuMilliseconds();
    sampleAll(rng.split("compiled"), histories, { paths, events });
    return {
      compiled: cpuMilliseconds() - began,
      samplers: Object.fromEntries(samplers.map((name) => [name, trial(name)])),
    };
  },
});

export function planTrial(
  settings: Settings,
  seed: number,
  data: string,
  samplers: string[],
  model = "gru lognormmix",
  fit?: Job,
): Job {
  const { prefixes, futures, events } = settings;
  const [encoder, decoder] = model.split(" ");
  // Only the linear constants have changed since the first revision.
  const revised = decoder !== "exponential" && samplers.includes("Top-1");
  return trials.plan({ data, model, samplers, prefixes, futures, events, ...(revised && { revision: 2 }) }, seed, [
    fit ?? planFit(settings, seed, data, encoder, decoder),
  ]);
}
