import { countSteps, fitJumpProcess } from "../../jumps/fit";
import { dwellTimes, stationaryLaw } from "../../jumps/observables";
import type { StatePath } from "../../jumps/path";
import { type JumpProcess, type JumpSettings, jumpProcess } from "../../jumps/process";
import { sum } from "../../math/arrays";
import { type Candidate, type Family, inBlocks } from "../family";

export interface StateFacts {
  /** The label of each state. */
  states: string[];
}

export interface StateParameters extends Record<string, unknown> {
  states: string[];
  /** [from][to], with rows that sum to 0. */
  rates: number[][];
  /** Null for a state that is never left. */
  dwellTimes: (number | null)[];
  stationary: number[];
}

export const countOfSteps = (paths: readonly StatePath[]): number => sum(paths.map(({ times }) => times.length - 1));

/** A rate that would make fewer jumps than this in the whole record is reported as 0. */
const NEGLIGIBLE = 1e-3;

function parametersOf(model: JumpProcess, paths: readonly StatePath[], { states }: StateFacts): StateParameters {
  const least = NEGLIGIBLE / sum(countSteps(paths, model.states).exposure);
  const shown = jumpProcess({
    rates: model.rates.map((row) => row.map((rate) => (rate < least ? 0 : rate))),
    start: model.start,
  });
  return {
    states,
    rates: shown.rates,
    dwellTimes: dwellTimes(shown).map((time) => (time < Infinity ? time : null)),
    stationary: stationaryLaw(shown),
  };
}

const markov: Candidate<StatePath[], StateFacts, JumpProcess> = {
  name: "markov",
  byDefault: () => true,
  fit(paths, { facts }) {
    const model = fitJumpProcess(paths, { states: facts.states.length });
    return { model, parameters: parametersOf(model, paths, facts), freedom: model.states * (model.states - 1) };
  },
};

export const stateFamily: Family<StatePath[], StatePath[], StateFacts, JumpProcess> = {
  kind: "states",
  candidates: [markov],
  load: ({ settings }) => jumpProcess(settings as object as JumpSettings),
  size: countOfSteps,
  logLikelihood: ({ model }, paths) => sum(model.logProbs(paths).map(sum)),
  heldOut: (model, paths) => inBlocks(model.logProbs(paths).flat()),
};
