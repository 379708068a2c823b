import { stationaryLaw } from "../../jumps/observables";
import type { StatePath } from "../../jumps/path";
import { type JumpProcess, jumpProcess } from "../../jumps/process";
import { rateUncertainty } from "../../jumps/uncertainty";
import { chunks, concatenate, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { quantiles } from "../../math/statistics";
import type { StateParameters } from "./family";

/** An end is null where the data set no limit. */
export type Bounds = (number | null)[];

export interface StateIntervals extends Record<string, unknown> {
  rates: Bounds[][];
  /** Null for a state that is never left. */
  dwellTimes: (Bounds | null)[];
  stationary: Bounds[];
}

/** An estimate that is not the likeliest one may lie outside the likelihood's interval, which then stretches to it. */
const holding = (estimate: number, [lower, upper]: number[]): number[] => [
  Math.min(estimate, lower),
  Math.max(estimate, upper),
];
const middleOf = (values: number[]): number[] => quantiles(values, [0.025, 0.975]);
const bounded = (ends: number[]): Bounds => ends.map((end) => (Number.isFinite(end) ? end : null));

/** The intervals of the parameters, and the draws of the rates that predictions take theirs from, end to end. */
export function stateIntervals(
  rng: Rng,
  paths: readonly StatePath[],
  likeliest: JumpProcess,
  allowed: boolean[][],
  parameters: StateParameters,
): { intervals: StateIntervals; draws: Float64Array } {
  const { intervals, draw } = rateUncertainty(paths, likeliest.rates, allowed);
  const drawn = range(likeliest.states > 10 ? 400 : 1000).map(() =>
    jumpProcess({ rates: draw(rng), start: likeliest.start }),
  );
  const leaving = intervals.map((row, i) => {
    const [lower, upper] = middleOf(drawn.map(({ rates }) => -rates[i][i]));
    const ways = row.filter((_, j) => allowed[i][j]);
    if (ways.length === 1) return holding(-parameters.rates[i][i], ways[0]);
    return holding(-parameters.rates[i][i], [lower, ways.some(([, most]) => most === Infinity) ? Infinity : upper]);
  });
  // The long run of a large process takes many squarings, so it gets fewer draws.
  const settled = drawn.slice(0, likeliest.states > 10 ? 100 : 400).map(stationaryLaw);
  return {
    intervals: {
      rates: intervals.map((row, i) =>
        row.map((ends, j) =>
          bounded(i === j ? leaving[i].map((end) => 0 - end).reverse() : holding(parameters.rates[i][j], ends)),
        ),
      ),
      dwellTimes: leaving.map((ends, i) =>
        parameters.dwellTimes[i] !== null ? bounded(ends.map((end) => 1 / end).reverse()) : null,
      ),
      stationary: parameters.stationary.map((share, i) => holding(share, middleOf(settled.map((law) => law[i])))),
    },
    draws: concatenate(drawn.map(({ rates }) => rates.flat())),
  };
}

/** From each state, the 95% interval of the chance of each state at a later time. */
export function chanceBands(
  model: JumpProcess,
  draws: Float64Array,
  time: number,
): { lower: number[]; upper: number[] }[] {
  const { states, start } = model;
  const drawn = chunks(chunks(Array.from(draws), states), states).map((rates) =>
    jumpProcess({ rates, start }).transitions(time),
  );
  return model.transitions(time).map((row, i) => {
    const ends = row.map((chance, j) => holding(chance, middleOf(drawn.map((each) => each[i][j]))));
    return { lower: ends.map(([lower]) => lower), upper: ends.map(([, upper]) => upper) };
  });
}
