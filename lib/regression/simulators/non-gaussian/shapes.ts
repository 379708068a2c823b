import { InputError, requireCount, requireNonNegative } from "../../../errors";
import { linspace, range, sum } from "../../../math/arrays";
import { monotoneCubic } from "../../../math/monotone-cubic";
import type { Rng } from "../../../math/random";
import type { TaskSource } from "../../task";
import type { FunctionTask, RandomFunction } from "../random-functions";

function along(x: number[][]): number[] {
  const wrong = x.find((row) => row.length !== 1);
  if (wrong) throw new InputError(`This function has 1 input, but got ${wrong.length}; set xDim: 1.`);
  return x.map(([at]) => at);
}

function runningSums(values: readonly number[]): number[] {
  let total = 0;
  return values.map((value) => {
    total += value;
    return total;
  });
}

/** Onto [−1, 1], and then noise. */
function stretched(rng: Rng, y: number[], noise: number): number[] {
  const [low, high] = [Math.min, Math.max].map((end) => y.reduce((a, b) => end(a, b), y[0]));
  return y.map((value) => (2 * (value - low)) / (high - low || 1) - 1 + rng.normal(0, noise));
}

/** 0 and then 1, with the jump at a uniform place in `between`. No GP can draw it (Neal, 1998). */
export function stepFunction({
  between = [-1, 1],
  noise = 0,
}: {
  between?: [number, number];
  noise?: number;
} = {}): RandomFunction {
  requireNonNegative("noise", noise);
  return (rng, x) => {
    const jump = rng.uniform(...between);
    return { y: along(x).map((at) => Number(at > jump) + rng.normal(0, noise)) };
  };
}

/** A monotone cubic on [−2, 2], through a Poisson(5) number of inner nodes with gamma rises between them. */
function risingCurve(rng: Rng): (at: number) => number {
  let inner = 0;
  for (let time = rng.exponential(); time < 5; time += rng.exponential()) inner++;
  const draws = range(inner + 1).map(() => rng.gamma(0.5));
  const gaps = draws.map((draw) => draw / sum(draws) + 0.01);
  const nodes = runningSums([0, ...gaps]).map((at) => (4 * at) / sum(gaps) - 2);
  return monotoneCubic(nodes, runningSums(nodes.map(() => rng.gamma(2))));
}

/** Rising functions on [−2, 2], each stretched to fill [−1, 1] at its inputs (Xu et al., 2023). */
export function monotonicFunction({ noise = 0.01 }: { noise?: number } = {}): RandomFunction {
  requireNonNegative("noise", noise);
  return (rng, x) => ({ y: stretched(rng, along(x).map(risingCurve(rng)), noise) });
}

const CONVEX_GRID = linspace(-2, 2, 257);

/** Convex functions on [−2, 2]: integrals of a rising curve that crosses zero, stretched likewise. */
export function convexFunction({ noise = 0.01 }: { noise?: number } = {}): RandomFunction {
  requireNonNegative("noise", noise);
  return (rng, x) => {
    const rising = risingCurve(rng);
    const level = rising(rng.uniform(-2, 2));
    const heights = runningSums(CONVEX_GRID.map((at) => rising(at) - level));
    return { y: stretched(rng, along(x).map(betweenNodes(heights, -2, 2)), noise) };
  };
}

/** Straight lines between values that are evenly spaced from `from` to `to`. */
function betweenNodes(values: readonly number[], from: number, to: number): (at: number) => number {
  return (at) => {
    if (!(at >= from && at <= to))
      throw new InputError(`This function lives on [${from}, ${to}], but an input is ${at}.`);
    const place = ((at - from) / (to - from)) * (values.length - 1);
    const i = Math.min(values.length - 2, Math.floor(place));
    return values[i] + (place - i) * (values[i + 1] - values[i]);
  };
}

const [PULL, SHAKE] = [0.1, 0.1];

/** dX = −(a + b² X)(1 − X²) dt + b (1 − X²) ∘ dW with a = b = 0.1, by Heun's method, given the increments of W. */
export function heunPath(start: number, increments: readonly number[], duration: number): number[] {
  const change = (x: number, dW: number): number =>
    (1 - x * x) * (SHAKE * dW - ((PULL + SHAKE ** 2 * x) * duration) / increments.length);
  const path = [start];
  for (const [i, dW] of increments.entries()) {
    const first = change(path[i], dW);
    path.push(path[i] + (first + change(path[i] + first, dW)) / 2);
  }
  return path;
}

/** Paths of that SDE over times in [−5, 5], from a start in [0.2, 0.6], on 501 times and with no noise. */
export function sdeFunction(): RandomFunction {
  return (rng, x) => {
    const increments = range(500).map(() => rng.normal(0, Math.sqrt(10 / 500)));
    return { y: along(x).map(betweenNodes(heunPath(rng.uniform(0.2, 0.6), increments, 10), -5, 5)) };
  };
}

export interface TwoBranchTask extends FunctionTask {
  /** The chance that a point is on the upper branch. */
  share: number;
}

/** y = ±(1 + 0.3 sin 2x) with noise of sd 0.05, on [−2, 2]. Each point takes + with a chance that is uniform over tasks. */
export function twoBranchTasks(
  options: { batchSize?: number; context?: [number, number]; targets?: number } = {},
): TaskSource<TwoBranchTask> {
  const { batchSize = 16, context = [3, 48], targets = 32 } = options;
  for (const [name, count] of Object.entries({ batchSize, targets })) requireCount(name, count);
  requireCount("The most context points", context[1], requireCount("The fewest context points", context[0], 0));
  return (rng) => {
    const seen = rng.integer(...context);
    return range(batchSize).map(() => {
      const share = rng.uniform();
      const points = (count: number): FunctionTask["target"] => {
        const x = range(count).map(() => [rng.uniform(-2, 2)]);
        return {
          x,
          y: x.map(([at]) => rng.normal((rng.uniform() < share ? 1 : -1) * (1 + 0.3 * Math.sin(2 * at)), 0.05)),
        };
      };
      return { context: points(seen), target: points(targets), share };
    });
  };
}
