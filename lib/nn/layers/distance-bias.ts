import { type Tensor, tf } from "../../engine";
import { InputError, lookUp, requireCount, requirePositive } from "../../errors";
import { geomspace, range } from "../../math/arrays";
import type { Module } from "../module";
import { parameter } from "../parameter";
import type { BiasFunction } from "./tiled-attention";

/** A bias of attention, with any weights of its own. */
export interface AttentionBias extends Module {
  apply: BiasFunction;
}

export interface DistanceBiasOptions {
  /** The coordinates that it measures along. A great circle takes two: longitude, then latitude, in degrees. */
  columns: number[];
  /** The default is `euclidean`. */
  distance?: "euclidean" | "great-circle";
  /** How many bumps each head adds up. The default is 5. */
  bases?: number;
  /** About the largest distance over which points inform each other. The default is 1. */
  reach?: number;
  /**
   * The default, `spread`, starts the bumps at widths from `reach` down to a tenth of it. `equal` starts them all at
   * `reach`, as the authors' code does; they then get equal gradients, and stay one bump for ever.
   */
  start?: "spread" | "equal";
}

type SquaredDistance = (from: Tensor[], to: Tensor[]) => Tensor;

const DEGREE = Math.PI / 180;

// Differences come before squares: |a|² + |b|² − 2 a·b would lose the invariance to shifts in float32.
const euclidean: SquaredDistance = (from, to) =>
  from.map((a, k) => a.sub(to[k]).square()).reduce((total, term) => total.add(term));

function unitVector([longitude, latitude]: Tensor[]): Tensor[] {
  const [east, north] = [longitude.mul(DEGREE), latitude.mul(DEGREE)];
  return [north.cos().mul(east.cos()), north.cos().mul(east.sin()), north.sin()];
}

/** The angle 2 atan2(|u − v|, |u + v|), which is accurate both for near points and for opposite ones. */
const greatCircle: SquaredDistance = (from, to) => {
  const [u, v] = [unitVector(from), unitVector(to)];
  const opposite = v.map((each) => each.neg());
  return tf
    .atan2(euclidean(u, v).sqrt(), euclidean(u, opposite).sqrt())
    .mul(2 / DEGREE)
    .square();
};

/**
 * Σ a exp(−b d²) for each head (Jenson et al., 2025, eq. 4). Unlike the authors, we learn log b: a negative b would
 * make the bias grow without bound on a domain larger than the one it was trained on.
 */
export function distanceBias(heads: number, options: DistanceBiasOptions): AttentionBias {
  const { columns, distance = "euclidean", bases = 5, reach = 1, start = "spread" } = options;
  const measure = lookUp("distance", distance, { euclidean, "great-circle": greatCircle });
  if (distance === "great-circle" ? columns.length !== 2 : columns.length === 0) {
    const wanted = distance === "great-circle" ? "two columns, longitude and latitude" : "at least one column";
    throw new InputError(`A ${distance} bias needs ${wanted}, but it has [${columns}].`);
  }
  const narrowest = lookUp("start of a bias", start, { spread: 0.1, equal: 1 }) * requirePositive("reach", reach);
  const widths = geomspace(reach, narrowest, requireCount("bases", bases));
  const [heights, logRates] = [parameter([bases, heads], 1), parameter([bases, heads], 0)];
  logRates.values = logRates.values.map((_, at) => -2 * Math.log(widths[Math.floor(at / heads)]));
  const along = (places: Tensor, shape: number[]): Tensor[] =>
    columns.map((column) => places.slice([0, 0, column], [-1, -1, 1]).reshape([places.shape[0], 1, ...shape]));
  return {
    parts: { heights, logRates },
    apply(queryPlaces, keyPlaces) {
      const squared = measure(along(queryPlaces, [-1, 1]), along(keyPlaces, [1, -1])); // [batch, 1, query, key]
      const [a, minusB] = [heights.tensor, logRates.tensor.exp().neg()].map((all) =>
        tf.unstack(all.reshape([bases, heads, 1, 1])),
      );
      // Term by term, so that no tensor has an axis for the bases.
      return range(bases)
        .map((f) => squared.mul(minusB[f]).exp().mul(a[f]))
        .reduce((total, term) => total.add(term));
    },
  };
}
