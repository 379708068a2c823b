import cdf from "@stdlib/stats-base-dists-t-cdf";
import quantile from "@stdlib/stats-base-dists-t-quantile";
import { logGamma, normalQuantile } from "./special";

export function studentLogDensity(t: number, degrees: number): number {
  const constant = logGamma((degrees + 1) / 2) - logGamma(degrees / 2) - Math.log(degrees * Math.PI) / 2;
  return constant - ((degrees + 1) / 2) * Math.log1p((t * t) / degrees);
}

export function studentCdf(t: number, degrees: number): number {
  return cdf(t, degrees);
}

export function studentQuantile(probability: number, degrees: number): number {
  const z = normalQuantile(probability);
  const s = z * z;
  if (!(degrees > 5 + 3 * s)) return quantile(probability, degrees);
  // Fisher's expansion (Abramowitz and Stegun, 26.7.5) is good to five digits here, and far faster.
  const terms = [
    (s + 1) / 4,
    ((5 * s + 16) * s + 3) / 96,
    (((3 * s + 19) * s + 17) * s - 15) / 384,
    ((((79 * s + 776) * s + 1482) * s - 1920) * s - 945) / 92_160,
  ];
  return z * (1 + terms.reduceRight((rest, term) => (term + rest) / degrees, 0));
}
