import { argMax, logSum, type Numbers, sum } from "./arrays";
import { findRoot } from "./optimise";
import { normalCdf, normalLogDensity, normalQuantile } from "./special";
import { mean, standardDeviation } from "./statistics";

/** The law of one number. */
export interface Marginal {
  logDensity(y: number): number;
  cdf(y: number): number;
  quantile(probability: number): number;
}

/** A mixture of normals, whose weights add up to 1. */
export function mixtureMarginal(
  weights: readonly number[],
  means: readonly number[],
  sds: readonly number[],
): Marginal {
  const cdf = (y: number): number => sum(weights.map((weight, k) => weight * normalCdf((y - means[k]) / sds[k])));
  return {
    cdf,
    logDensity: (y) => logSum(weights.map((weight, k) => Math.log(weight) + normalLogDensity(y, means[k], sds[k]))),
    quantile(probability) {
      // It lies between the least and the greatest of the components' own quantiles.
      const z = normalQuantile(probability);
      const own = means.map((centre, k) => centre + z * sds[k]);
      return findRoot((y) => cdf(y) - probability, Math.min(...own), Math.max(...own));
    },
  };
}

/** Candidates: a bump's sd over that of the draws, and the share of the one broad normal. */
const BANDWIDTHS = [0.01, 0.025, 0.06, 0.15, 0.35];
const BROAD_SHARES = [0.03, 0.3, 0.97];
/** Choosing among them takes time in the square of the draws, so it reads no more than these. */
const MOST_COMPARED = 256;

/**
 * A density from at least two draws: a bump on each, mixed with the normal of their mean and sd, which covers the gaps
 * and the tails. Leave-one-out likelihood chooses the bumps' width and the mix.
 */
export function marginalFromDraws(draws: Numbers): Marginal {
  const values = Array.from(draws);
  const centre = mean(values);
  const sd = Math.max(standardDeviation(values), 1e-7 * (1 + Math.abs(centre)));
  const some = values.slice(0, MOST_COMPARED).map((value) => (value - centre) / sd);
  const candidates = BANDWIDTHS.flatMap((bandwidth) => {
    const bumps = some.map((z, i) => {
      let total = 0;
      for (let j = 0; j < some.length; j++) if (j !== i) total += Math.exp(-0.5 * ((z - some[j]) / bandwidth) ** 2);
      return total / (bandwidth * (some.length - 1));
    });
    return BROAD_SHARES.map((broad) => ({
      bandwidth,
      broad,
      score: sum(some.map((z, i) => Math.log(broad * Math.exp(-0.5 * z * z) + (1 - broad) * bumps[i]))),
    }));
  });
  const { bandwidth, broad } = candidates[argMax(candidates.map(({ score }) => score))];
  return mixtureMarginal(
    [broad, ...values.map(() => (1 - broad) / values.length)],
    [centre, ...values],
    [sd, ...values.map(() => bandwidth * sd)],
  );
}
