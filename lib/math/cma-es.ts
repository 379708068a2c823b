import { requireCount, requirePositive } from "../errors";
import { dot, type Numbers, range, sum } from "./arrays";
import { choleskyFactor, multiplyLower } from "./linear-algebra";
import type { Rng } from "./random";

export interface CmaOptions {
  /** Points in each generation. */
  population?: number;
  /** The sd of the first generation. */
  step?: number;
  generations?: number;
  /** Stop once the points spread by less than this. */
  tolerance?: number;
  /** The least and the greatest value of every variable. */
  bounds?: [number, number];
}

/**
 * Minimises without gradients by CMA-ES (Hansen, 2016, "The CMA evolution strategy: a tutorial", positive weights
 * only), with a Cholesky factor as the covariance's root. `evaluate` gets a whole generation at once.
 */
export function cmaEs(
  rng: Rng,
  evaluate: (points: number[][]) => Numbers,
  start: Numbers,
  options: CmaOptions = {},
): { x: number[]; value: number } {
  const { population = 50, generations = 100, tolerance = 1e-6, bounds = [-Infinity, Infinity] } = options;
  const n = requireCount("The number of variables", start.length);
  const parents = requireCount("population", population, 4) >> 1;
  const ranks = range(parents).map((i) => Math.log(parents + 0.5) - Math.log(i + 1));
  const weights = ranks.map((rank) => rank / sum(ranks));
  const mass = 1 / dot(weights, weights);
  const [stepRate, pathRate] = [(mass + 2) / (n + mass + 5), (4 + mass / n) / (n + 4 + (2 * mass) / n)];
  const damping = 1 + stepRate + 2 * Math.max(0, Math.sqrt((mass - 1) / (n + 1)) - 1);
  const rankOne = 2 / ((n + 1.3) ** 2 + mass);
  const rankMany = Math.min(1 - rankOne, (2 * (mass - 2 + 1 / mass)) / ((n + 2) ** 2 + mass));
  const usualLength = Math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n));
  const follow = (path: number[], rate: number, move: number[]): number[] =>
    path.map((value, k) => (1 - rate) * value + Math.sqrt(rate * (2 - rate) * mass) * move[k]);

  let [centre, step] = [Array.from(start), requirePositive("step", options.step ?? 0.2)];
  let [stepPath, shapePath] = [range(n).fill(0), range(n).fill(0)];
  let shape: Float64Array = Float64Array.from(range(n * n), (at) => Number(at % (n + 1) === 0));
  let best = { x: centre, value: Infinity };
  for (let generation = 1; generation <= requireCount("generations", generations); generation++) {
    const jittered = shape.map((value, at) => (at % (n + 1) === 0 ? value * (1 + 1e-10) : value));
    const root = choleskyFactor(jittered, n);
    const z = range(population).map(() => range(n).map(() => rng.normal()));
    const y = z.map((draw) => multiplyLower(root, draw));
    const wanted = y.map((move) => centre.map((at, k) => at + step * move[k]));
    const points = wanted.map((point) => point.map((at) => Math.min(bounds[1], Math.max(bounds[0], at))));
    const values = Array.from(evaluate(points));
    for (const [i, value] of values.entries()) if (value < best.value) best = { x: points[i], value };
    // A point outside is judged where it was clipped to, and charged for the distance in units of the values' spread.
    const sorted = values.toSorted((a, b) => a - b);
    const charge = (sorted[parents] - sorted[0] || 1) / step ** 2;
    const costs = values.map((value, i) => value + charge * sum(points[i].map((at, k) => (at - wanted[i][k]) ** 2)));
    const chosen = range(population).sort((a, b) => costs[a] - costs[b]);
    const average = (of: (i: number) => number): number =>
      sum(weights.map((weight, rank) => weight * of(chosen[rank])));
    const [move, whitened] = [y, z].map((rows) => range(n).map((k) => average((i) => rows[i][k])));

    centre = centre.map((at, k) => at + step * move[k]);
    stepPath = follow(stepPath, stepRate, whitened);
    const length = Math.hypot(...stepPath) / usualLength;
    const steady = length / Math.sqrt(1 - (1 - stepRate) ** (2 * generation)) < 1.4 + 2 / (n + 1);
    shapePath = follow(shapePath, pathRate, steady ? move : range(n).fill(0));
    const kept = 1 - rankOne - rankMany + (steady ? 0 : rankOne * pathRate * (2 - pathRate));
    shape = shape.map((value, at) => {
      const [j, k] = [Math.floor(at / n), at % n];
      return kept * value + rankOne * shapePath[j] * shapePath[k] + rankMany * average((i) => y[i][j] * y[i][k]);
    });
    step *= Math.exp((stepRate / damping) * (length - 1));
    if (step * Math.sqrt(Math.max(...shape)) < tolerance) break;
  }
  return best;
}
