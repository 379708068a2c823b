import { type Numbers, sum } from "../../math/arrays";
import { findRoot } from "../../math/optimise";
import { logGamma, logUpperGamma, normalCdf, normalQuantile } from "../../math/special";

/** A law of the gap, with what it takes to bound its density by lines (Biloš et al., 2025, table 1). */
export interface GapComponent {
  density(x: number): number;
  /** f′ / f. */
  logSlope(x: number): number;
  survival(x: number): number;
  /** The gap that is exceeded with this probability. */
  exceeded(probability: number): number;
  /** Where the density turns from convex to concave, or back: at most two, in rising order. */
  inflections: number[];
}

export interface GapMixture {
  weights: Numbers;
  components: readonly GapComponent[];
}

/** `scale` is 1 / rate. With a shape of 1 it is the exponential. */
export function weibullGap(shape: number, scale: number): GapComponent {
  const root = Math.sqrt((shape - 1) * (5 * shape - 1));
  const powers = shape > 1 ? [-root, root].map((part) => (3 * (shape - 1) + part) / (2 * shape)) : [];
  return {
    density: (x) => (shape / x) * Math.exp(shape * Math.log(x / scale) - (x / scale) ** shape),
    logSlope: (x) => (shape - 1 - shape * (x / scale) ** shape) / x,
    survival: (x) => Math.exp(-((x / scale) ** shape)),
    exceeded: (probability) => scale * (-Math.log(probability)) ** (1 / shape),
    inflections: powers.filter((power) => power > 0).map((power) => scale * power ** (1 / shape)),
  };
}

/** A gamma distribution of a gap, whose mean is shape / rate. */
export function gammaGap(shape: number, rate: number): GapComponent {
  const survival = (x: number): number => Math.exp(logUpperGamma(shape, rate * x));
  return {
    density: (x) => Math.exp(shape * Math.log(rate * x) - rate * x - logGamma(shape)) / x,
    logSlope: (x) => (shape - 1) / x - rate,
    survival,
    exceeded: (probability) =>
      Math.exp(findRoot((log) => probability - survival(Math.exp(log) / rate), -200, 20)) / rate,
    inflections:
      shape > 1 ? [-1, 1].map((side) => (shape - 1 + side * Math.sqrt(shape - 1)) / rate).filter((x) => x > 0) : [],
  };
}

/** `mean` and `sd` are those of the logarithm. */
export function logNormalGap(mean: number, sd: number): GapComponent {
  const height = 1 / (sd * Math.sqrt(2 * Math.PI));
  return {
    density(x) {
      const z = (Math.log(x) - mean) / sd;
      return (height * Math.exp(-0.5 * z * z)) / x;
    },
    logSlope: (x) => -(1 + (Math.log(x) - mean) / (sd * sd)) / x,
    survival: (x) => normalCdf((mean - Math.log(x)) / sd),
    exceeded: (probability) => Math.exp(mean - sd * normalQuantile(probability)),
    inflections: [-1, 1].map((side) => Math.exp(mean + ((sd * sd) / 2) * (side * Math.sqrt(1 + 4 / (sd * sd)) - 3))),
  };
}

/** The normal law of the logarithm, cut to the part that is exceeded with a probability from `low` to `high`. */
export function logNormalSlice(whole: GapComponent, low: number, high: number): GapComponent {
  const inside = (x: number): number => Math.min(1, Math.max(0, (whole.survival(x) - low) / (high - low)));
  const [from, to] = [whole.exceeded(high), whole.exceeded(low)];
  return {
    ...whole,
    density: (x) => (x >= from && x < to ? whole.density(x) / (high - low) : 0),
    survival: inside,
    exceeded: (probability) => whole.exceeded(low + probability * (high - low)),
  };
}

export function mixtureDensity({ weights, components }: GapMixture, x: number): number {
  let total = 0;
  for (let k = 0; k < components.length; k++) total += weights[k] * components[k].density(x);
  return total;
}

/** The gaps between which a mixture has the central `coverage` of its mass. */
export function centralRange({ weights, components }: GapMixture, coverage: number): number[] {
  return [(1 + coverage) / 2, (1 - coverage) / 2].map((probability) => {
    const ends = components.map((each) => Math.log(each.exceeded(probability)));
    const above = (log: number): number => sum(components.map((each, k) => weights[k] * each.survival(Math.exp(log))));
    return Math.exp(findRoot((log) => probability - above(log), Math.min(...ends), Math.max(...ends), 20));
  });
}
