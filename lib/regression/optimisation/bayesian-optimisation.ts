import { InputError, lookUp, requireCount, requireFinite } from "../../errors";
import { argMax, argMin, range } from "../../math/arrays";
import { type CmaOptions, cmaEs } from "../../math/cma-es";
import type { Rng } from "../../math/random";
import { normalCdf, normalLogDensity } from "../../math/special";
import { mean, standardDeviation } from "../../math/statistics";
import type { Prediction, Regressor } from "../regressor";
import { type Observations, toPairs } from "../task";

/** E max(f − best, 0) for f ~ N(mean, sd²). */
export function expectedImprovement(centre: number, sd: number, best: number): number {
  if (sd === 0) return Math.max(centre - best, 0);
  const z = (centre - best) / sd;
  return sd * (z * normalCdf(z) + Math.exp(normalLogDensity(z)));
}

/** How much each candidate is worth asking for. Higher outputs are better here, and `best` is the highest yet. */
export type Acquisition = (prediction: Prediction, best: number, rng: Rng) => number[];

const ACQUISITIONS: Record<"expected-improvement" | "thompson", Acquisition> = {
  "expected-improvement": ({ mean: centres, sd }, best) => centres.map((at, i) => expectedImprovement(at, sd[i], best)),
  thompson: (prediction, _, rng) => prediction.sample(rng)[0],
};

/** A model, or a function that fits one at each step. It sees inputs in the unit cube and standardised outputs. */
export type SearchModel = Regressor | ((observed: Observations, rng: Rng) => Regressor);

export interface SearchOptions {
  /** The least and the greatest value of each input. */
  bounds: readonly (readonly [number, number])[];
  /** The default is `expected-improvement`, which takes the marginals to be Gaussian. */
  acquisition?: keyof typeof ACQUISITIONS | Acquisition;
  /** Random points, of which the best is taken. The default is 100. */
  candidates?: number;
  /** CMA-ES then improves on it, unless this is false. A Thompson sample is never refined: it exists only where drawn. */
  refine?: Omit<CmaOptions, "bounds"> | false;
}

export function checkBounds(bounds: SearchOptions["bounds"]): void {
  requireCount("The number of bounds", bounds.length);
  const wrong = bounds.find(([low, high]) => !(low < high && Number.isFinite(high - low)));
  if (wrong) throw new InputError(`Bounds are two finite numbers, the lower first, but one is [${wrong}].`);
}

/** Where to evaluate a costly function next, in order to minimise it, given what has been observed of it. */
export function suggestNext(
  rng: Rng,
  surrogate: SearchModel,
  observed: Observations,
  options: SearchOptions,
): number[] {
  const { bounds, acquisition = "expected-improvement", candidates = 100, refine = {} } = options;
  checkBounds(bounds);
  const seen = toPairs("observed", observed, bounds.length, 1);
  requireCount("The number of observations", seen.x.length);
  const values = seen.y.map((row) => row[0]);
  const [centre, spread] = [mean(values), standardDeviation(values) || 1];
  const context = {
    x: seen.x.map((row) => bounds.map(([low, high], k) => (row[k] - low) / (high - low))),
    y: values.map((value) => (centre - value) / spread),
  };
  const model = typeof surrogate === "function" ? surrogate(context, rng.split("fit")) : surrogate;
  const acquire = typeof acquisition === "string" ? lookUp("acquisition", acquisition, ACQUISITIONS) : acquisition;
  const worth = (points: number[][]): number[] =>
    acquire(model.predict(context, points), context.y[argMax(context.y)], rng);

  const tried = range(requireCount("candidates", candidates)).map(() => bounds.map(() => rng.uniform()));
  const scores = worth(tried);
  let chosen = tried[argMax(scores)];
  if (refine && acquisition !== "thompson") {
    const cost = (points: number[][]): number[] => worth(points).map((score) => -score);
    const found = cmaEs(rng, cost, chosen, { tolerance: 1e-3, ...refine, bounds: [0, 1] });
    if (-found.value > scores[argMax(scores)]) chosen = found.x;
  }
  return bounds.map(([low, high], k) => Math.min(high, low + (high - low) * chosen[k]));
}

export interface OptimisationOptions extends SearchOptions {
  /** Random evaluations to begin with. The default is 5. They depend on the stream alone, so surrogates share them. */
  starts?: number;
  /** The default is 50. */
  queries?: number;
}

export interface OptimisationResult {
  /** Every evaluation, in order. */
  x: number[][];
  y: number[];
  /** The lowest value after the starts, and after each query. */
  lowest: number[];
  best: { x: number[]; y: number };
}

/** Minimises a costly function by Bayesian optimisation. */
export function bayesianOptimisation(
  rng: Rng,
  objective: (x: number[]) => number,
  surrogate: SearchModel,
  options: OptimisationOptions,
): OptimisationResult {
  const { bounds, starts = 5, queries = 50 } = options;
  checkBounds(bounds);
  const [x, y]: [number[][], number[]] = [[], []];
  const evaluate = (point: number[]): void => {
    y.push(requireFinite(`The objective at [${point}]`, objective([...point])));
    x.push(point);
  };
  requireCount("queries", queries, 0);
  const first = rng.split("starts");
  for (const _ of range(requireCount("starts", starts)))
    evaluate(bounds.map(([low, high]) => first.uniform(low, high)));
  for (const query of range(queries)) evaluate(suggestNext(rng.split(query), surrogate, { x, y }, options));
  const at = argMin(y);
  const lowest = range(queries + 1).map((query) => Math.min(...y.slice(0, starts + query)));
  return { x, y, lowest, best: { x: x[at], y: y[at] } };
}
