import { EigenvalueDecomposition, Matrix, solve } from "ml-matrix";
import { requirePositive } from "../errors";
import { dot, linspace, range, sum } from "../math/arrays";
import { compositeRule } from "../math/quadrature";
import { mean } from "../math/statistics";
import { countStates, type StatePath } from "./path";
import { type JumpProcess, settledLaw } from "./process";

/** The share of time in each state in the long run. If that depends on the start, it is for the process's own. */
export function stationaryLaw({ rates, start }: JumpProcess): number[] {
  return settledLaw(rates, start);
}

/** The mean length of a stay in each state; ∞ for one that is never left. */
export function dwellTimes({ rates }: JumpProcess): number[] {
  return rates.map((row, i) => 1 / Math.abs(row[i]));
}

/** 1 / |Re λ| for each eigenvalue but the zero, from the fastest to the slowest. */
export function timeScales({ rates }: JumpProcess): number[] {
  const { realEigenvalues } = new EigenvalueDecomposition(new Matrix(rates));
  return realEigenvalues
    .map((real) => 1 / Math.abs(real))
    .sort((a, b) => a - b)
    .slice(0, -1);
}

/** The states from which one of `ends` can be reached without passing `barred`. */
export function reaching(rates: readonly number[][], ends: readonly number[], barred = -1): Set<number> {
  const found = new Set(ends);
  for (const end of found) for (const [i, row] of rates.entries()) if (i !== barred && row[end] > 0) found.add(i);
  return found;
}

/** Entry [i][j] is the mean time from i until j is first reached; ∞ if it may never be. */
export function passageTimes({ rates, states }: JumpProcess): number[][] {
  const columns = range(states).map((target) => {
    const able = reaching(rates, [target]);
    const risky = reaching(
      rates,
      range(states).filter((i) => !able.has(i)),
      target,
    );
    const sure = range(states).filter((i) => i !== target && !risky.has(i));
    const system = sure.map((i) => sure.map((j) => -rates[i][j]));
    const times = sure.length > 0 ? solve(new Matrix(system), Matrix.ones(sure.length, 1)).to1DArray() : [];
    return range(states).map((i) => (i === target ? 0 : (times[sure.indexOf(i)] ?? Infinity)));
  });
  return range(states).map((i) => columns.map((column) => column[i]));
}

export interface EntropyOptions {
  /** Gives the total from the start up to this time, in place of the stationary rate. */
  until?: number;
  /** Two states count as unlinked if both their rates are below this. Estimates are never quite 0. */
  threshold?: number;
}

/** ½ Σ (p_i F_ij − p_j F_ji) ln(p_i F_ij / p_j F_ji), in nats (Schnakenberg, 1976). A one-way link makes it ∞. */
export function entropyProduction(process: JumpProcess, { until, threshold = 0 }: EntropyOptions = {}): number {
  const { rates } = process;
  const rateAt = (law: number[]): number =>
    sum(
      law.flatMap((share, i) =>
        range(i).map((j) => {
          const [there, back] = [share * rates[i][j], law[j] * rates[j][i]];
          return there === back || Math.max(rates[i][j], rates[j][i]) < threshold
            ? 0
            : (there - back) * Math.log(there / back);
        }),
      ),
    );
  if (until === undefined) return rateAt(stationaryLaw(process));
  requirePositive("until", until);
  // An empty state makes the integrand grow as −ln t near the start.
  const { nodes, weights } = compositeRule([0, ...linspace(-30, 0, 31).map((power) => until * 2 ** power)]);
  return dot(
    weights,
    Array.from(nodes, (time) => rateAt(process.distribution(time))),
  );
}

/** The share of paths in each state at each of their points, [point][state]. */
export function histograms(paths: readonly StatePath[], states?: number): number[][] {
  const count = countStates(paths, states);
  const points = paths.reduce((least, { times }) => Math.min(least, times.length), Infinity);
  return range(points).map((i) => {
    const shares = range(count).fill(0);
    for (const path of paths) shares[path.states[i]] += 1 / paths.length;
    return shares;
  });
}

/** The Hellinger distance between two sets of paths on one grid, averaged over its points; or its square, averaged likewise. */
export function hellingerDistance(
  a: readonly StatePath[],
  b: readonly StatePath[],
  { squared = false }: { squared?: boolean } = {},
): number {
  const states = Math.max(countStates(a), countStates(b));
  const [first, second] = [a, b].map((paths) => histograms(paths, states));
  const squares = first
    .slice(0, second.length)
    .map((law, i) => sum(law.map((share, k) => (Math.sqrt(share) - Math.sqrt(second[i][k])) ** 2)) / 2);
  return mean(squared ? squares : squares.map(Math.sqrt));
}

/** The root mean square error of the rates between different states, or with `diagonal` of all entries. */
export function rateError(
  estimate: Pick<JumpProcess, "rates">,
  truth: Pick<JumpProcess, "rates">,
  { diagonal = false }: { diagonal?: boolean } = {},
): number {
  const errors = truth.rates.flatMap((row, i) =>
    row.flatMap((rate, j) => (i !== j || diagonal ? (estimate.rates[i][j] - rate) ** 2 : [])),
  );
  return Math.sqrt(mean(errors));
}
