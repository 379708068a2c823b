import { countUpTo } from "../math/arrays";
import { type Marginal, marginalFromDraws } from "../math/normal-mixture";

/** A marginal whose quantiles and cdf are those of its draws. Its density is smoothed from them, unless it is given. */
export function empiricalMarginal(draws: Float64Array, logDensity?: Marginal["logDensity"]): Marginal {
  const sorted = draws.toSorted();
  let smoothed: Marginal | undefined;
  return {
    cdf: (y) => countUpTo(sorted, y) / sorted.length,
    quantile: (probability) => sorted[Math.min(sorted.length - 1, Math.floor(probability * sorted.length))],
    logDensity(y) {
      if (logDensity) return logDensity(y);
      smoothed ??= marginalFromDraws(draws.subarray(0, 1024));
      return smoothed.logDensity(y);
    },
  };
}
