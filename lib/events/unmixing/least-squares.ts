import { range } from "../../math/arrays";
import type { EventGrid } from "./grid";
import { GridKernel, type KernelShape } from "./lag-kernels";

/** θ, as views of one vector. With D marks, the last three are [effect · D + cause]. */
export interface Theta {
  all: Float64Array;
  baseline: Float64Array;
  noise: Float64Array;
  excitation: Float64Array;
  location: Float64Array;
  scale: Float64Array;
}

export function thetaOf(marks: number, all: Float64Array = new Float64Array(2 * marks + 3 * marks * marks)): Theta {
  const [excitation, location, scale] = range(3).map((k) =>
    all.subarray(2 * marks + k * marks * marks, 2 * marks + (k + 1) * marks * marks),
  );
  return { all, baseline: all.subarray(0, marks), noise: all.subarray(marks, 2 * marks), excitation, location, scale };
}

/** All that the loss needs of the events (Loison et al., 2025, section A.2). A lag τ runs from 1 to L, in L + 1 places. */
export interface LaggedSums {
  /** Φ(τ; G), as [cause, τ]. */
  reach: Float64Array;
  /** Ψ, with Ξ on its diagonal, as [cause, τ, cause′, τ′]. */
  overlap: Float64Array;
  /** Φ(τ; events), as [effect, cause, τ]. */
  hits: Float64Array;
  /** Σ ρ f¹(κ) and Σ (1 − ρ) f⁰(κ), for each mark. */
  real: Float64Array;
  spurious: Float64Array;
}

/** From the pairs of events less than a width apart. `rho` holds labels, or the chances that they are 1. */
export function laggedSums(grid: EventGrid, rho: Float64Array): LaggedSums {
  const { cells, marks, cell, ends, room, mark, scored, weight, realDensity, noiseDensity } = grid;
  const lags = cells + 1;
  const size = marks * lags;
  const [reach, own] = [new Float64Array(size), new Float64Array(size)];
  const [overlap, hits] = [new Float64Array(size * size), new Float64Array(marks * size)];
  const [real, spurious] = [new Float64Array(marks), new Float64Array(marks)];
  // [earlier mark, its room, later mark, lag]. Summing down from the most room gives each τ the pairs that reach it.
  const pairs = new Float64Array(size * size);
  for (let a = 0; a < cell.length; a++) {
    real[mark[a]] += scored[a] * rho[a] * realDensity[a];
    spurious[mark[a]] += scored[a] * (1 - rho[a]) * noiseDensity[a];
    const strength = rho[a] * weight[a];
    if (strength === 0) continue;
    const cause = mark[a] * lags;
    const row = (cause + room[a]) * size;
    reach[cause + room[a]] += strength;
    // E[Y²] is ρ and not ρ², which is the paper's correction C(ρ).
    own[cause + room[a]] += strength * weight[a];
    for (let b = a + 1, end = ends[a], here = cell[a]; b < end; b++) {
      const lag = (cell[b] - here) | 0;
      const both = strength * rho[b];
      const effect = mark[b];
      pairs[row + effect * lags + lag] += both * weight[b];
      hits[effect * size + cause + lag] += both * realDensity[b];
    }
  }
  for (let cause = 0; cause < size; cause += lags) {
    for (let lag = cells; lag >= 1; lag--) {
      const row = cause + lag;
      if (lag < cells) {
        reach[row] += reach[row + 1];
        own[row] += own[row + 1];
        for (let k = 0; k < size; k++) pairs[row * size + k] += pairs[(row + 1) * size + k];
      }
      overlap[row * size + row] += own[row];
      for (let other = 0; other < size; other += lags) {
        for (let apart = 0; apart < lag; apart++) {
          const column = other + lag - apart;
          overlap[row * size + column] += pairs[row * size + other + apart];
          overlap[column * size + row] += pairs[row * size + other + apart];
        }
      }
    }
  }
  return { reach, overlap, hits, real, spurious };
}

/** Σ row[offset + τ] φ[τ]. Nearly all of a fit's time goes here, and two sums let the processor overlap its additions. */
function weigh(row: Float64Array, offset: number, { values, from, to }: GridKernel): number {
  let even = 0;
  let odd = 0;
  let lag = from;
  for (; lag < to; lag += 2) {
    even += row[offset + lag] * values[lag];
    odd += row[offset + lag + 1] * values[lag + 1];
  }
  return even + odd + (lag === to ? row[offset + lag] * values[lag] : 0);
}

/** Returns the loss, and writes its gradient. */
export type Loss = (sums: LaggedSums, theta: Theta, gradient: Theta) => number;

/**
 * The least-squares loss of eqs. 2 and 4, T H⁰ μ̃² + H¹ Δ Σ λ[s]² − 2 Σ (1 − ρ) μ̃ f⁰ − 2 Σ ρ f¹ λ[sₙ], with C(ρ) scaled
 * by the H¹ that the paper leaves out. It costs O(L²), however many events there are.
 */
export function leastSquares(grid: EventGrid, shape: KernelShape): Loss {
  const { cells, step, marks, duration, realSquare, noiseSquare } = grid;
  const lags = cells + 1;
  const size = marks * lags;
  const area = realSquare * step;
  const kernels = range(marks * marks).map(() => new GridKernel(shape, cells, step));
  return ({ reach, overlap, hits, real, spurious }, theta, gradient) => {
    const { baseline, noise, excitation } = theta;
    for (let pair = 0; pair < kernels.length; pair++) kernels[pair].place(theta.location[pair], theta.scale[pair]);
    let loss = 0;
    for (let effect = 0; effect < marks; effect++) {
      const mu = baseline[effect];
      loss += mu * (duration * realSquare * mu - 2 * real[effect]);
      loss += noise[effect] * (duration * noiseSquare * noise[effect] - 2 * spurious[effect]);
      gradient.baseline[effect] = 2 * (duration * realSquare * mu - real[effect]);
      gradient.noise[effect] = 2 * (duration * noiseSquare * noise[effect] - spurious[effect]);
      for (let cause = 0; cause < marks; cause++) {
        const pair = effect * marks + cause;
        const { values, byLocation, byScale, from, to } = kernels[pair];
        const alpha = excitation[pair];
        let [alongValues, alongLocation, alongScale] = [0, 0, 0];
        for (let lag = from; lag <= to; lag++) {
          const row = cause * lags + lag;
          let shared = 0;
          for (let other = 0; other < marks; other++) {
            const second = effect * marks + other;
            shared += excitation[second] * weigh(overlap, row * size + other * lags, kernels[second]);
          }
          // The derivative in g[τ] = α φ[τ].
          const slope = 2 * (area * (mu * reach[row] + shared) - hits[effect * size + row]);
          loss += alpha * values[lag] * (slope - area * shared);
          alongValues += slope * values[lag];
          alongLocation += slope * byLocation[lag];
          alongScale += slope * byScale[lag];
        }
        gradient.baseline[effect] += 2 * area * alpha * weigh(reach, cause * lags, kernels[pair]);
        gradient.excitation[pair] = alongValues;
        gradient.location[pair] = alpha * alongLocation;
        gradient.scale[pair] = alpha * alongScale;
      }
    }
    return loss;
  };
}
