import { InputError, requireCount } from "../../errors";
import { countUpTo, distinct, dot, type Numbers, range, sum } from "../../math/arrays";
import { quantiles } from "../../math/statistics";
import type { EventSequence } from "../sequence";
import { type Beliefs, beliefSweeps } from "./beliefs";
import { type EventGrid, type GridOptions, toGrid } from "./grid";
import { GridKernel, type KernelShape } from "./lag-kernels";
import { type Theta, thetaOf } from "./least-squares";
import { boundsOf } from "./solver";
import { toUnmixing, type Unmixing } from "./unhap";

export interface RefineOptions extends Pick<GridOptions, "cells" | "useConfidence" | "noiseConfidence"> {
  /** Of EM. The default is 100. */
  rounds?: number;
}

export interface RefinedUnmixing extends Omit<Unmixing, "loss"> {
  /** For each sequence, the chance that each of its events is real. `real` says whether it is above a half. */
  probability: number[][];
}

/** EM leaves a rate of 0 at 0, so the baseline and the noise each start with at least this share of the events. */
const LEAST_SHARE = 0.1;
const MOST_BINS = 20;

/** Pools neighbours until the shares `hits / counts` never fall. */
function risingShares(hits: Numbers, counts: Numbers): number[] {
  const pools: { hits: number; count: number; bins: number }[] = [];
  for (let bin = 0; bin < hits.length; bin++) {
    let pool = { hits: hits[bin], count: counts[bin], bins: 1 };
    for (let last = pools.at(-1); last && last.hits * pool.count > pool.hits * last.count; last = pools.at(-1)) {
      pool = { hits: last.hits + pool.hits, count: last.count + pool.count, bins: last.bins + pool.bins };
      pools.pop();
    }
    pools.push(pool);
  }
  return pools.flatMap(({ hits, count, bins }) => range(bins).map(() => hits / count));
}

/** Learns f¹(κ) / f⁰(κ) over bins that hold equally many events. All it assumes is that the ratio rises with κ. */
function ratioLearner({ weight }: EventGrid): (real: Float64Array) => Float64Array {
  const bins = Math.min(MOST_BINS, Math.ceil(Math.sqrt(weight.length) / 2));
  const probabilities = range(bins).map((bin) => bin / bins);
  const edges = distinct(quantiles(weight, probabilities));
  const binOf = weight.map((confidence) => countUpTo(edges, confidence) - 1);
  return (real) => {
    const overall = (sum(real) + 0.5) / (real.length + 1);
    // One more event in each bin, of the overall share, keeps every ratio finite.
    const [hits, counts] = [edges.map(() => overall), edges.map(() => 1)];
    binOf.forEach((bin, n) => {
      hits[bin] += real[n];
      counts[bin]++;
    });
    const ratios = risingShares(hits, counts).map((share) => (share / (1 - share)) * ((1 - overall) / overall));
    return binOf.map((bin) => ratios[bin]);
  };
}

/** The mean and sd of τ under weights that start at τ = 0. */
function momentsOf(weights: Float64Array): [number, number] {
  const lags = weights.map((_, lag) => lag);
  const mean = dot(weights, lags) / sum(weights);
  return [mean, Math.sqrt(sum(weights.map((weight, lag) => weight * (lag - mean) ** 2)) / sum(weights))];
}

/** The M-step. A kernel moves towards the moments of its children's lags, which for a Gaussian or an exponential is where the likelihood peaks. */
function maximise(grid: EventGrid, shape: KernelShape, theta: Theta, { real, immigrants, children }: Beliefs): void {
  const { cells, step, marks, duration, mark, room, weight, scored } = grid;
  const lags = cells + 1;
  const [spurious, parents] = [new Float64Array(marks), new Float64Array(marks * lags)];
  real.forEach((chance, n) => {
    spurious[mark[n]] += scored[n] * (1 - chance);
    parents[mark[n] * lags + room[n]] += chance * weight[n];
  });
  for (let at = parents.length - 2; at >= 0; at--) if (at % lags < cells) parents[at] += parents[at + 1];
  theta.baseline.set(immigrants.map((count) => Math.max(0.5, count) / duration));
  theta.noise.set(spurious.map((count) => Math.max(0.5, count) / duration));
  const { low, high } = boundsOf(grid, shape);
  for (let pair = 0; pair < marks * marks; pair++) {
    const seen = children.subarray(pair * lags, (pair + 1) * lags);
    const { values } = new GridKernel(shape, cells, step).place(theta.location[pair], theta.scale[pair]);
    const expected = values.map((density, lag) => step * density * parents[(pair % marks) * lags + lag]);
    theta.excitation[pair] = sum(seen) / sum(expected) || 0;
    if (sum(seen) < 1) continue;
    const [[mean, sd], [modelMean, modelSd]] = [momentsOf(seen), momentsOf(expected)];
    theta.location[pair] += step * (mean - modelMean);
    theta.scale[pair] *= shape === "exponential" ? mean / modelMean : modelSd > 0 ? sd / modelSd : 1;
  }
  theta.all.set(theta.all.map((value, i) => Math.min(high.all[i], Math.max(low.all[i], value))));
}

/**
 * Goes on from a fit of UNHaP by EM on the likelihood. This is ours, and not in the paper. Least squares calls a real
 * event noise if it has neither parent nor child, however confident it is, and hard labels narrow the kernel. Here the
 * labels are chances, and what a confidence is worth is learnt from the data.
 */
export function refineUnmixing(
  sequences: readonly EventSequence[],
  fit: Unmixing,
  options: RefineOptions = {},
): RefinedUnmixing {
  if (!fit?.kernels?.length) throw new InputError("Refining needs a fit to go on from; give what fitUnhap returned.");
  const { width, kernels, baseline, noise } = fit;
  const [marks, { shape }] = [baseline.length, kernels[0]];
  const grid = toGrid(sequences, { ...options, width, marks });
  const theta = thetaOf(marks);
  const least = new Float64Array(marks).fill(0.5 / grid.duration);
  for (const mark of grid.mark) least[mark] += LEAST_SHARE / grid.duration;
  theta.baseline.set(baseline.map((rate, mark) => Math.max(rate, least[mark])));
  theta.noise.set(noise.map((rate, mark) => Math.max(rate, least[mark])));
  kernels.forEach(({ excitation, location, scale }, pair) => {
    theta.excitation[pair] = Math.max(excitation, LEAST_SHARE / marks);
    theta.location[pair] = location;
    theta.scale[pair] = Math.max(scale, grid.step);
  });
  const [sweep, learnRatio] = [beliefSweeps(grid, shape), ratioLearner(grid)];
  const assumed = grid.realDensity.map((density, n) => (density + 0.01) / (grid.noiseDensity[n] + 0.01));
  let beliefs = sweep(theta, assumed);
  for (let round = requireCount("rounds", options.rounds ?? 100); round > 0; round--) {
    maximise(grid, shape, theta, beliefs);
    beliefs = sweep(theta, learnRatio(beliefs.real));
  }
  const { real: rho } = beliefs;
  const meanWeight = dot(rho, grid.weight) / sum(rho);
  const { loss: _, ...refined } = toUnmixing(sequences, { ...grid, meanWeight }, { shape, theta, rho, loss: 0 });
  let next = 0;
  return { ...refined, probability: refined.real.map((labels) => labels.map(() => rho[next++])) };
}
