import { lookUp, requireCount, requirePositive } from "../../errors";
import type { Rng } from "../../math/random";
import type { EventGrid } from "./grid";
import { type LabelGradient, labelGradient } from "./label-gradient";
import type { KernelShape } from "./lag-kernels";
import { type LaggedSums, laggedSums, leastSquares, type Theta, thetaOf } from "./least-squares";
import { requireStream, type Start, startingTheta } from "./start";

export interface DescentOptions {
  /** The default is `gaussian`. */
  shape?: KernelShape;
  /** The default is `mean`. */
  start?: Start;
  /** Of RMSprop. The defaults are 10,000 and 0.001. */
  steps?: number;
  learningRate?: number;
  /**
   * A step moves a lag by about `learningRate` of this length of time, and a rate by as much of its inverse. The paper's
   * is 1. By default lags move in widths and rates in the data's mean rate, so that the data's unit changes nothing.
   */
  timeUnit?: number;
  /** For a random start or random labels. */
  rng?: Rng;
}

export interface LabelOptions {
  /** b: the steps on the parameters between two steps on the labels. The default is 200. */
  labelEvery?: number;
  /** The default is `exact`. */
  labelGradient?: LabelGradient;
  /** True draws each label from Bernoulli(ρ) for the steps on the parameters, which is StocUNHaP. */
  stochastic?: boolean;
}

/** RMSprop, with ε outside the root so that it does not swamp small gradients. `squares` is its memory. */
function rmsProp(values: Float64Array, gradient: Float64Array, squares: Float64Array, rate: number, by: number): void {
  for (let i = 0; i < values.length; i++) {
    const slope = by * gradient[i];
    squares[i] = 0.99 * squares[i] + 0.01 * slope * slope;
    values[i] -= (rate * slope) / (Math.sqrt(squares[i]) + 1e-8);
  }
}

/** θ and RMSprop's memory: all that a descent needs in order to go on. */
interface Position {
  theta: Theta;
  squares: Float64Array;
}

export interface Descent {
  shape: KernelShape;
  first: Position;
  /** Moves a position by this many steps, and returns the loss where it ends. */
  descend(position: Position, sums: LaggedSums, steps: number): number;
  /** Makes a gradient free of units, and of the number of events. */
  gradientScale: number;
}

export function boundsOf({ marks, step, width }: EventGrid, shape: KernelShape): { low: Theta; high: Theta } {
  const [low, high] = [thetaOf(marks), thetaOf(marks)];
  // The authors let a scale fall to 0.001, but the grid cannot see a kernel that is much narrower than its step.
  low.scale.fill(shape === "cosine" ? step : step / 2);
  high.all.fill(Infinity);
  high.location.fill(shape === "cosine" ? width - step : width);
  high.scale.fill(10 * width);
  return { low, high };
}

/** Projected RMSprop on θ. */
export function descent(grid: EventGrid, options: DescentOptions, noisy: boolean): Descent {
  const { shape = "gaussian", start = "mean", learningRate = 1e-3, timeUnit, rng } = options;
  const { marks, width, duration, cell } = grid;
  requirePositive("learningRate", learningRate);
  const rate = timeUnit === undefined ? cell.length / duration : 1 / requirePositive("timeUnit", timeUnit);
  const gradientScale = 1 / (cell.length * rate);
  const [units, gradient, move] = [0, 1, 2].map(() => thetaOf(marks));
  const { low, high } = boundsOf(grid, shape);
  units.all.fill(timeUnit ?? width).fill(rate, 0, 2 * marks);
  units.excitation.fill(1);
  const shift = ({ all }: Theta): void => {
    for (let i = 0; i < all.length; i++)
      all[i] = Math.min(high.all[i], Math.max(low.all[i], all[i] + units.all[i] * move.all[i]));
  };
  const loss = leastSquares(grid, shape);
  const first = startingTheta(grid, { shape, start, noisy, rate, rng });
  shift(first);
  return {
    shape,
    gradientScale,
    first: { theta: first, squares: new Float64Array(first.all.length) },
    descend({ theta, squares }, sums, steps) {
      for (let done = 0; done < steps; done++) {
        loss(sums, theta, gradient);
        for (let i = 0; i < squares.length; i++) gradient.all[i] *= units.all[i];
        rmsProp(move.all.fill(0), gradient.all, squares, learningRate, gradientScale);
        shift(theta);
      }
      return loss(sums, theta, gradient);
    },
  };
}

export interface Solution {
  shape: KernelShape;
  theta: Theta;
  /** The relaxed labels. */
  rho: Float64Array;
  loss: number;
}

/** RMSprop never comes to rest, so the answer is the mean of this many last iterates. */
const AVERAGED = 10;

/**
 * Classification EM (Loison et al., 2025, algorithm 1), as the authors' code runs it: the E-step is a single small step
 * on ρ. Without `labels` every event is real, and this is FaDIn. `watch` is called after each round.
 */
export function solve(
  grid: EventGrid,
  options: DescentOptions,
  labels?: LabelOptions,
  watch?: (done: number, solution: Solution) => void,
): Solution {
  const { steps = 10_000, learningRate = 1e-3 } = options;
  const { labelEvery = 200, labelGradient: rule = "exact", stochastic = false } = labels ?? {};
  lookUp("gradient of the labels", rule, { exact: true, authors: true });
  requireCount("labelEvery", labelEvery);
  const stream = stochastic ? requireStream(options.rng, "StocUNHaP") : undefined;
  const { shape, first: position, descend, gradientScale } = descent(grid, options, labels !== undefined);
  const { theta } = position;
  const rho = new Float64Array(grid.cell.length).fill(labels ? 0.5 : 1);
  const [squares, chosen] = [new Float64Array(rho.length), rho.slice()];
  const relabel = (): void => {
    rmsProp(rho, labelGradient(grid, shape, theta, rho, rule), squares, learningRate, gradientScale);
    for (let n = 0; n < rho.length; n++) {
      rho[n] = Math.min(1, Math.max(0, rho[n]));
      chosen[n] = Number(rho[n] > (stream ? stream.uniform() : 0.5));
    }
  };
  const averaged = Math.min(AVERAGED, requireCount("steps", steps));
  const mean = { ...position, theta: thetaOf(grid.marks) };
  let sums: LaggedSums | undefined;
  for (let done = 0; ; ) {
    if (labels) relabel();
    if (labels || !sums) sums = laggedSums(grid, chosen);
    const end = Math.min(steps, done + labelEvery);
    const plain = Math.max(0, Math.min(end, steps - averaged) - done);
    let loss = descend(position, sums, plain);
    for (done += plain; done < end; done++) {
      loss = descend(position, sums, 1);
      for (let i = 0; i < theta.all.length; i++) mean.theta.all[i] += theta.all[i] / averaged;
    }
    watch?.(done, { shape, theta, rho, loss });
    if (done === steps) return { shape, theta: mean.theta, rho, loss: descend(mean, sums, 0) };
  }
}
