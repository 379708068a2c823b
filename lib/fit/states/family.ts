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
  /** [from][to]: the moves that can happen. */
  allowed: boolean[][];
  /** Whether the user limited them. */
  limited: boolean;
  /** The final states whose entry is timed exactly, among snapshots. */
  exact: number[];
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

const estimator = (name: string, estimate: (paths: StatePath[], facts: StateFacts) => JumpProcess): StateCandidate => ({
  name,
  byDefault: () => true,
  fit(paths, { facts }) {
    const model = estimate(paths, facts);
    return { model, parameters: parametersOf(model, paths, facts), freedom: sum(facts.allowed.flat().map(Number)) };
  },
});

export const likeliestProcess = (paths: readonly StatePath[], { allowed }: Pick<StateFacts, "allowed">): JumpProcess =>
  fitJumpProcess(paths, { states: allowed.length, allowed });

const markov: StateCandidate = { ...estimator("markov", likeliestProcess), parametric: true };

const pretrained: StateCandidate = {
  ...estimator("pretrained", (paths, { allowed }) => {
    const { rates, start } = pretrainedFimMjp().infer(priorWindows(paths), { states: allowed.length }).process;
    return jumpProcess({ rates: rates.map((row, i) => row.map((rate, j) => (allowed[i][j] ? rate : 0))), start });
  }),
  // It would read an exact entry as one more look.
  byDefault: ({ exact }) => exact.length === 0,
  objection: ({ limited }) => limited && "cannot be told which moves are allowed; leave --allow out, or use markov",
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
