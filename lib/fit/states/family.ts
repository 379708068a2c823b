import { countSteps, fitJumpProcess } from "../../jumps/fit";
import { pretrainedFimMjp } from "../../jumps/inference/fim";
import { priorWindows } from "../../jumps/inference/windows";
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

type StateCandidate = Candidate<StatePath[], StateFacts, JumpProcess>;

const estimator = (name: string, estimate: (paths: StatePath[], states: number) => JumpProcess): StateCandidate => ({
  name,
  byDefault: () => true,
  fit(paths, { facts }) {
    const model = estimate(paths, facts.states.length);
    return { model, parameters: parametersOf(model, paths, facts), freedom: model.states * (model.states - 1) };
  },
});

const markov = estimator("markov", (paths, states) => fitJumpProcess(paths, { states }));

const pretrained: StateCandidate = {
  ...estimator("pretrained", (paths, states) => pretrainedFimMjp().infer(priorWindows(paths), { states }).process),
  beyondWeights({ states: { length } }) {
    const { states: most } = pretrainedFimMjp().settings;
    return length > most && `was trained for at most ${most} states, and there are ${length}`;
  },
};

export const stateFamily: Family<StatePath[], StatePath[], StateFacts, JumpProcess> = {
  kind: "states",
  candidates: [markov, pretrained],
  load: ({ settings }) => jumpProcess(settings as object as JumpSettings),
  size: countOfSteps,
  logLikelihood: ({ model }, paths) => sum(model.logProbs(paths).map(sum)),
  heldOut: (model, paths) => inBlocks(model.logProbs(paths).flat()),
};
