import { requireCount } from "../../errors";
import { chunks, range, sum } from "../../math/arrays";
import { digamma } from "../../math/special";
import type { ClassicalModel } from "../classical";
import type { EventSequence } from "../sequence";
import { type FiniteHawkesSettings, finiteHawkes } from "./finite-hawkes";
import { type GridOptions, toGrid } from "./grid";
import { GridKernel, type LagKernel } from "./lag-kernels";
import { perMark, withWidth } from "./unhap";

export interface VariationalOptions extends Partial<Pick<GridOptions, "width" | "cells" | "marks">> {
  /** The raised cosines of which each kernel is a mixture. The default is 5. */
  bases?: number;
  /** Of mean-field updates. The default is 1,000. */
  rounds?: number;
}

/**
 * The Bayesian Hawkes process in discrete time of Linderman and Adams (2015), on a dense network, by mean-field
 * updates. A baseline has an exponential prior whose mean is the data's rate, a weight one whose mean is 1, and the
 * mixture of bases a flat Dirichlet prior. The model holds the posterior means.
 */
export function fitVariationalHawkes(
  sequences: readonly EventSequence[],
  options: VariationalOptions = {},
): ClassicalModel<FiniteHawkesSettings> {
  const { bases = 5, rounds = 1000 } = options;
  const grid = toGrid(sequences, withWidth(sequences, { ...options, useConfidence: false }));
  const { width, cells, step, marks, duration, cell, room, mark, scored } = grid;
  const scale = width / (requireCount("bases", bases, 2) - 1);
  const basis = range(bases).map((k): LagKernel => ({ shape: "cosine", location: (k - 1) * scale, scale }));
  const tables = basis.map(({ location }) => new GridKernel("cosine", cells, step).place(location, scale).values);
  const masses = tables.map((values) => values.map((_, lag) => step * sum(values.subarray(0, lag + 1))));
  // Each event's possible parents: [event, cause, basis]. And how much of each basis the windows hold: [cause, basis].
  const size = marks * bases;
  const [features, exposed] = [new Float64Array(cell.length * size), new Float64Array(size)];
  for (let a = 0; a < cell.length; a++) {
    for (let k = 0; k < bases; k++) {
      exposed[mark[a] * bases + k] += masses[k][room[a]];
      for (let b = a + 1; b < grid.ends[a]; b++)
        features[b * size + mark[a] * bases + k] += tables[k][cell[b] - cell[a]];
    }
  }
  const baselineRate = duration + duration / cell.length;
  // The rate of a weight's gamma takes the bases as equally cut short by the windows' ends.
  const weightRates = chunks(Array.from(exposed), bases).map((each) => 1 + sum(each) / bases);

  const posteriors = range(marks).map((effect) => {
    const own = range(cell.length).filter((n) => mark[n] === effect && scored[n]);
    // The expected numbers of events that come from the baseline, and from each cause through each basis.
    let immigrants = own.length / 2;
    const children = new Float64Array(size).fill(own.length / (2 * size));
    const totalOf = (k: number): number => sum(children.subarray(k - (k % bases), k - (k % bases) + bases));
    const rateOf = (k: number): number => weightRates[Math.floor(k / bases)];
    for (let round = requireCount("rounds", rounds); round > 0; round--) {
      // A parent's chance is in proportion to exp E[log of its term in λ].
      const background = Math.exp(digamma(1 + immigrants)) / baselineRate;
      const gains = children.map(
        (count, k) => Math.exp(digamma(1 + totalOf(k)) + digamma(1 + count) - digamma(bases + totalOf(k))) / rateOf(k),
      );
      immigrants = 0;
      children.fill(0);
      for (const n of own) {
        let total = background;
        for (let k = 0; k < size; k++) total += gains[k] * features[n * size + k];
        immigrants += background / total;
        for (let k = 0; k < size; k++) children[k] += (gains[k] * features[n * size + k]) / total;
      }
    }
    const kernels = Array.from(children, (count, k) => ({
      ...basis[k % bases],
      branching: ((1 + totalOf(k)) / rateOf(k)) * ((1 + count) / (bases + totalOf(k))),
      ...(marks > 1 && { cause: Math.floor(k / bases), effect }),
    }));
    return { baseline: (1 + immigrants) / baselineRate, kernels };
  });
  return finiteHawkes({
    baseline: perMark(posteriors.map(({ baseline }) => baseline)),
    width,
    kernels: posteriors.flatMap(({ kernels }) => kernels),
  });
}
