import { type Numbers, range, sum } from "../../math/arrays";
import { OCTAVES, sdAt, straight } from "../steps";
import { isWholeSphere, type Region } from "../window";
import { kernelSum } from "./kernel-sum";

/**
 * A map that learns as points come, as a Pólya urn does. After points of total weight W, the next is from the base map
 * with chance concentration / (concentration + W). Otherwise it is a Gaussian step from one of them, at an sd that
 * `shares` picks, or with the share that is left it is from the base after all. Each point is scored before it is seen,
 * so this is a true likelihood, even where points share an address.
 */
export interface Mixing {
  concentration: number;
  /** One for each of the region's octaves, from the finest. */
  shares: number[];
}

/** What each octave made of each point, from those before it. */
export interface Foresight {
  /** [point, octave]. */
  densities: Float64Array;
  /** The weight of the earlier points. */
  before: Float64Array;
  /** How far off the densities may be, as a share, where the mass that an edge cuts off is only approximate. */
  error: number;
}

export function foresightOf(region: Region, places: readonly number[][], weights?: Numbers): Foresight {
  const points = places.map((place) => straight(region, place));
  const before = new Float64Array(points.length);
  for (let i = 1; i < points.length; i++) before[i] = before[i - 1] + (weights?.[i - 1] ?? 1);
  const densities = new Float64Array(points.length * OCTAVES);
  for (let octave = 0; octave < OCTAVES; octave++) {
    const layer = kernelSum(region, sdAt(region, octave));
    for (const [i, point] of points.entries()) {
      if (before[i] > 0) densities[i * OCTAVES + octave] = layer.at(point) / before[i];
      layer.add(point, weights?.[i] ?? 1);
    }
  }
  return { densities, before, error: region.rings || (region.sphere && !isWholeSphere(region)) ? 0.003 : 0 };
}

/** In nats. A map that gains less over its base is noise. */
const LEAST_GAIN = 3;

/**
 * Maximises Σ log(rate · density + extra) by EM. `base` is the base map's density at each point. There is no `mixing`
 * if the base alone does as well.
 */
export function fitMixing(
  { densities, before, error }: Foresight,
  base: Numbers,
  { rates, extras, start }: { rates?: Numbers; extras?: Numbers; start?: Mixing } = {},
): { mixing?: Mixing; densities: Float64Array; gain: number } {
  const count = before.length;
  const mixed = new Float64Array(count);
  const plain = sum(range(count).map((i) => Math.log((rates?.[i] ?? 1) * base[i] + (extras?.[i] ?? 0))));
  let concentration = start?.concentration ?? 3;
  // A share of 0 could never grow again.
  let shares = range(OCTAVES).map((octave) => (start ? 0.9 * start.shares[octave] + 0.005 : 0.05));
  /** Gives the likelihood as it was, and the next estimate. */
  const step = (): { total: number; next: Mixing } => {
    const claims = new Float64Array(OCTAVES);
    const rest = Math.max(0, 1 - sum(shares));
    let total = 0;
    let fresh = 0;
    let chances = 0;
    let learnt = 0;
    for (let i = 0; i < count; i++) {
      let near = rest * base[i];
      for (let k = 0; k < OCTAVES; k++) near += shares[k] * densities[i * OCTAVES + k];
      const whole = concentration + before[i];
      mixed[i] = (concentration * base[i] + before[i] * near) / whole;
      const rate = rates ? rates[i] : 1;
      const intensity = rate * mixed[i] + (extras ? extras[i] : 0);
      total += Math.log(intensity);
      const unit = rate / intensity / whole;
      fresh += unit * concentration * base[i];
      chances += unit * mixed[i];
      learnt += unit * before[i] * near;
      for (let k = 0; k < OCTAVES; k++) claims[k] += unit * before[i] * densities[i * OCTAVES + k];
    }
    const next = shares.map((share, k) => (share * claims[k]) / Math.max(1e-300, learnt));
    return { total, next: { concentration: Math.max(0.5, fresh / chances), shares: next } };
  };
  for (let round = 0, last = -Infinity; round < 300; round++) {
    const { total, next } = step();
    ({ concentration, shares } = next);
    if (total - last < 0.01 + 1e-6 * count) break;
    last = total;
  }
  // An octave that explains no point would only cost time.
  shares = shares.map((share) => (share * count < 0.3 ? 0 : share));
  const gain = step().total - plain;
  return gain > LEAST_GAIN + error * count
    ? { mixing: { concentration, shares }, densities: mixed, gain }
    : { densities: Float64Array.from(base), gain: 0 };
}
