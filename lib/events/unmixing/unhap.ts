import { range } from "../../math/arrays";
import type { ClassicalModel } from "../classical";
import type { EventSequence } from "../sequence";
import { type FiniteHawkesSettings, finiteHawkes } from "./finite-hawkes";
import { type EventGrid, type GridOptions, toGrid } from "./grid";
import { findKernel } from "./kernel-search";
import type { LagKernel } from "./lag-kernels";
import { type DescentOptions, type LabelOptions, type Solution, solve } from "./solver";

export interface FadinOptions extends Omit<GridOptions, "width">, DescentOptions {
  /** W: no influence lasts longer than this. Without it, `findKernel` gives the width, the shape and the start. */
  width?: number;
  /** Called after each round of steps, with the fit so far. */
  watch?(steps: number, fit: Unmixing): void;
}

export interface UnhapOptions extends FadinOptions, LabelOptions {}

interface FittedKernel extends LagKernel {
  /** α: a real event of confidence κ sets off α κ others on average, or α without confidences. */
  excitation: number;
  cause: number;
  effect: number;
}

export interface Unmixing {
  /** μ and μ̃, for each mark: the rates of real events that nothing set off, and of spurious events. */
  baseline: number[];
  noise: number[];
  /** One for each pair of marks. */
  kernels: FittedKernel[];
  width: number;
  /** For each sequence, whether each of its events is real. */
  real: boolean[][];
  /** The least-squares loss. It compares fits of one method to the same data, and is no likelihood. */
  loss: number;
  /** The process of all the events, with the confidences averaged out. Its baseline is at least half an event. */
  model: ClassicalModel<FiniteHawkesSettings>;
}

/** One number if there is one mark. */
export const perMark = (rates: number[]): number | number[] => (rates.length > 1 ? rates : rates[0]);

export function toUnmixing(sequences: readonly EventSequence[], grid: EventGrid, solution: Solution): Unmixing {
  const { marks, width, duration, meanWeight } = grid;
  const { shape, theta, rho, loss } = solution;
  const [baseline, noise] = [Array.from(theta.baseline), Array.from(theta.noise)];
  const kernels = range(marks * marks).map((pair) => ({
    shape,
    location: shape === "exponential" ? 0 : theta.location[pair],
    scale: theta.scale[pair],
    excitation: theta.excitation[pair],
    cause: pair % marks,
    effect: Math.floor(pair / marks),
  }));
  let next = 0;
  const real = sequences.map(({ times }) => Array.from(times, () => rho[next++] > 0.5));
  const model = finiteHawkes({
    baseline: perMark(baseline.map((rate) => Math.max(rate, 0.5 / duration))),
    ...(noise.some((rate) => rate > 0) && { noise: perMark(noise) }),
    width,
    kernels: kernels.map(({ excitation, cause, effect, ...kernel }) => ({
      ...kernel,
      branching: excitation * meanWeight,
      ...(marks > 1 && { cause, effect }),
    })),
  });
  return { baseline, noise, kernels, width, real, loss, model };
}

/** The options, with a width. */
export function withWidth<Options extends FadinOptions>(
  sequences: readonly EventSequence[],
  options: Options,
): Options & { width: number } {
  if (options.width !== undefined) return { ...options, width: options.width };
  const { shape, width, location, scale } = findKernel(sequences, options);
  return { ...options, shape, width, start: options.start ?? { location, scale } };
}

function fit(sequences: readonly EventSequence[], given: FadinOptions, labels?: LabelOptions): Unmixing {
  const options = withWidth(sequences, given);
  const grid = toGrid(sequences, options);
  const { watch } = options;
  const report = watch && ((steps: number, now: Solution): void => watch(steps, toUnmixing(sequences, grid, now)));
  return toUnmixing(sequences, grid, solve(grid, options, labels, report));
}

/**
 * UNHaP (Loison, Staerman and Moreau, 2025): labels each event real or noise, and fits a Hawkes process to the real
 * ones, λ(t, κ) = (μ + α Σ Yₙ κₙ φ(t − tₙ)) · 2κ, and a Poisson process to the rest. Every event is fitted and labelled,
 * given or not.
 */
export function fitUnhap(sequences: readonly EventSequence[], options: UnhapOptions = {}): Unmixing {
  return fit(sequences, options, options);
}

/**
 * FaDIn (Staerman et al., 2023): the same Hawkes process with every event taken as real. With confidences it is
 * MarkedFaDIn, which is also called JointFaDIn.
 */
export function fitFadin(sequences: readonly EventSequence[], options: FadinOptions = {}): Unmixing {
  return fit(sequences, options);
}
