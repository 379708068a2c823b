import { requireCount } from "../../errors";
import type { Rng } from "../../math/random";
import { standardDeviation } from "../../math/statistics";
import type { Ndp } from "../generative/diffusion/ndp";
import { type Observations, toPairs } from "../task";
import { checkBounds, type SearchOptions } from "./bayesian-optimisation";

/**
 * Where to evaluate a function next in order to minimise it, by aiming at a value below the best yet and asking where
 * the function has it (Dutordoir et al., 2023, section 6.3.1). The model must diffuse its inputs, and have been trained
 * on [−1, 1] with outputs of the function's size. `places` are `count` draws, of which any is a fair next query.
 */
export function suggestByInversion(
  rng: Rng,
  model: Ndp,
  observed: Observations,
  { bounds, count = 1 }: Pick<SearchOptions, "bounds"> & { count?: number },
): { aim: number; places: number[][] } {
  checkBounds(bounds);
  const seen = toPairs("observed", observed, bounds.length, 1);
  requireCount("The number of observations", seen.x.length);
  const y = seen.y.map((row) => row[0]);
  const aim = y.reduce((a, b) => Math.min(a, b)) - Math.abs(rng.normal(0, standardDeviation(y) || 1));
  const x = seen.x.map((row) => bounds.map(([low, high], k) => (2 * (row[k] - low)) / (high - low) - 1));
  const places = model
    .locate(rng, { x, y }, aim, count)
    .map((row) =>
      bounds.map(([low, high], k) => Math.max(low, Math.min(high, low + ((high - low) * (row[k] + 1)) / 2))),
    );
  return { aim, places };
}
