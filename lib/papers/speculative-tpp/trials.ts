import { millisecondsOf } from "../../benchmarks/probes";
import { lookUp } from "../../errors";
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
import { chunks, sum } from "../../math/arrays";
import { mean, quantiles } from "../../math/statistics";
import { grid } from "../../runs/grid";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import { rowsOf } from "../../runs/measurements";
import { type Entry, entries } from "../../runs/views";
import { planFit, planLargeFit, splitsOf } from "./fits";
import type { Settings } from "./settings";

const LOOSE = { delta: 0.05, coverage: 0.99, repair: false };
const TIGHT = { delta: 0, coverage: 0.999, repair: false };

/** Each sampler's name in stored jobs, which also seeds its random stream, and its options. */
export const SAMPLERS: Record<string, { name: string; options: SpeculativeOptions }> = {
  ordinary: { name: "Ordinary", options: { block: 1 } },
  top1: { name: "Top-1", options: LOOSE },
  top2: { name: "Top-2", options: { ...LOOSE, topK: 2, block: 10 } },
  top3: { name: "Top-3", options: { ...LOOSE, topK: 3, block: 15 } },
  tight: { name: "Top-1, tight", options: TIGHT },
  denseTight: { name: "Dense grid, tight", options: { ...TIGHT, constant: "dense" } },
  denseLoose: { name: "Dense grid, loose", options: { ...LOOSE, constant: "dense" } },
  repaired: { name: "Repaired, no constant", options: { constant: "none" } },
  keepAll: { name: "Keep all", options: { constant: "none", topK: Infinity } },
};

export const samplerEntries = (samplers: readonly string[]): Entry[] =>
  entries("sampler", (sampler) => SAMPLERS[sampler].name, samplers);

/** The sampler behind a stored name. */
export const samplerNamed = (name: string): string =>
  lookUp("sampler", name, Object.fromEntries(Object.keys(SAMPLERS).map((key) => [SAMPLERS[key].name, key])));

interface Trial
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
  rows: ({ compiled, samplers }) => [
    { keys: { sampler: "compiled" }, metric: "milliseconds.total", values: compiled },
    ...Object.entries(samplers).flatMap(([name, trial]) => {
      const derived = {
        leastP: Math.min(trial.gapsP, trial.marksP),
        callsPerStep: trial.roundsPerEvent * trial.step,
        speedUp:
          samplers.Ordinary && Math.min(samplers.Ordinary.milliseconds.total, compiled) / trial.milliseconds.total,
      };
      return rowsOf({ ...trial, ...derived }, { sampler: samplerNamed(name) });
    }),
  ],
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
    const usual = underModel(model, joined(reference));
    const groups = chunks(reference, paths);

    const trial = (name: string): Trial => {
      const options = { ...SAMPLERS[samplerNamed(name)].options, paths, events };
      // The first call of each shape compiles.
      sampleSpeculatively(rng.split("warm"), model, histories, { ...options, events: 1, constant: "none" });
      const found = sampleSpeculatively(rng.split(name), model, histories, options);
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
    return {
      compiled: millisecondsOf(() => sampleAll(rng.split("compiled"), histories, { paths, events })),
      samplers: Object.fromEntries(samplers.map((name) => [name, trial(name)])),
    };
  },
});

/** Tries some samplers on a model, which is an encoder and a decoder. On the `large` sets, it has the paper's size. */
export function planTrials(
  settings: Settings,
  runs: { seed: number; seeds: number },
  axes: Record<"data" | "model", string[]>,
  samplers: string[],
  large: readonly string[] = [],
): Job[] {
  const { prefixes, futures, events } = settings;
  const shared = { samplers: samplers.map((sampler) => SAMPLERS[sampler].name), prefixes, futures, events };
  return grid(trials, axes, {
    ...runs,
    settings(point) {
      // Only the linear constants have changed since the first revision.
      const revised = !point.model.endsWith(" exponential") && samplers.includes("top1");
      return { ...point, ...shared, ...(revised && { revision: 2 }) };
    },
    needs: ({ data, model }, seed) => [
      large.includes(data) ? planLargeFit(settings, seed, data) : planFit(settings, seed, data, ...model.split(" ")),
    ],
  });
}
