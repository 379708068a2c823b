import { type Numbers, sum } from "./arrays";
import { normalCdf, normalLogDensity } from "./special";
import { mean } from "./statistics";

// The continuous ranked probability score is E|X − y| − ½ E|X − X′| (Gneiting and Raftery, 2007).

function meanAbsolute(centre: number, sd: number): number {
  const z = centre / sd;
  return sd * (z * (2 * normalCdf(z) - 1) + 2 * Math.exp(normalLogDensity(z, 0, 1)));
}

/** Of a mixture of normals, in closed form (Grimit et al., 2006). */
export function mixtureCrps(weights: Numbers, means: Numbers, sds: Numbers, observed: number): number {
  let total = 0;
  for (let i = 0; i < weights.length; i++) {
    total += weights[i] * meanAbsolute(observed - means[i], sds[i]) - (weights[i] ** 2 * sds[i]) / Math.sqrt(Math.PI);
    for (let j = 0; j < i; j++)
      total -= weights[i] * weights[j] * meanAbsolute(means[i] - means[j], Math.hypot(sds[i], sds[j]));
  }
  return total;
}

/** From independent draws, without bias, so that more draws earn no better a score (Ferro, 2014). */
export function fairCrps(draws: Numbers, observed: number): number {
  const sorted = Float64Array.from(draws).sort();
  const { length } = sorted;
  const spread = sum(sorted.map((value, i) => (2 * i + 1 - length) * value)) / (length * (length - 1));
  return mean(sorted.map((value) => Math.abs(value - observed))) - spread;
}

/** ∫ (F(x) − [x ≥ y])² dx, with F linear between the nodes of an increasing grid that holds y. */
export function gridCrps(grid: Numbers, cdf: Numbers, observed: number): number {
  const squares = (from: number, to: number, width: number): number => (width * (from ** 2 + from * to + to ** 2)) / 3;
  let total = 0;
  for (let i = 1; i < grid.length; i++) {
    const cut = Math.min(grid[i], Math.max(grid[i - 1], observed));
    const middle = cdf[i - 1] + ((cdf[i] - cdf[i - 1]) * (cut - grid[i - 1])) / (grid[i] - grid[i - 1] || 1);
    total += squares(cdf[i - 1], middle, cut - grid[i - 1]) + squares(1 - middle, 1 - cdf[i], grid[i] - cut);
  }
  return total;
}
