import { dot } from "./arrays";
import { choleskyFactor, dotAt, logDeterminantLower, solveLower, solveUpper } from "./linear-algebra";
import { LOG_SQRT_2PI } from "./special";

// y = w · φ + noise with w ~ N(0, I): the algebra of both the linear model and the sparse GP (Bishop, 2006, section 3.3).

/** Sums over the points, each term divided by its point's noise variance. */
export interface FeatureSums {
  size: number;
  count: number;
  /** The lower triangle of Σ φ φᵀ. */
  gram: Float64Array;
  /** Σ φ y. */
  reach: Float64Array;
  /** Σ y². */
  squares: number;
  logVariances: number;
}

const BLOCK = 128;

/** Takes the points a block at a time, so its memory does not grow with their number. */
export function featureSums(
  size: number,
  count: number,
  point: (i: number) => { features: Float64Array; y: number; variance: number },
): FeatureSums {
  const sums = {
    size,
    count,
    gram: new Float64Array(size * size),
    reach: new Float64Array(size),
    squares: 0,
    logVariances: 0,
  };
  const block = new Float64Array(size * BLOCK); // [feature, point]
  for (let from = 0; from < count; from += BLOCK) {
    const filled = Math.min(BLOCK, count - from);
    for (let i = 0; i < filled; i++) {
      const { features, y, variance } = point(from + i);
      for (let k = 0; k < size; k++) {
        block[k * BLOCK + i] = features[k] / Math.sqrt(variance);
        sums.reach[k] += (features[k] * y) / variance;
      }
      sums.squares += (y * y) / variance;
      sums.logVariances += Math.log(variance);
    }
    for (let j = 0; j < size; j++) {
      for (let k = 0; k <= j; k++) sums.gram[j * size + k] += dotAt(block, j * BLOCK, block, k * BLOCK, filled);
    }
  }
  return sums;
}

export interface FeaturePosterior {
  weights: Float64Array;
  /** log p(y). */
  evidence: number;
  /** Of w · φ, without the noise. */
  at(features: Float64Array): { mean: number; variance: number };
}

export function featurePosterior({ size, count, gram, reach, squares, logVariances }: FeatureSums): FeaturePosterior {
  // The relative term is below what the sums resolve, and keeps their rounding from outweighing the prior's 1.
  const factor = choleskyFactor(
    gram.map((value, at) => (at % (size + 1) === 0 ? value * (1 + 1e-13) + 1 : value)),
    size,
  );
  const whitened = solveLower(factor, reach);
  return {
    weights: solveUpper(factor, whitened),
    evidence:
      (dot(whitened, whitened) - squares - logVariances) / 2 - logDeterminantLower(factor, size) - count * LOG_SQRT_2PI,
    at(features) {
      const v = solveLower(factor, features);
      return { mean: dot(v, whitened), variance: dot(v, v) };
    },
  };
}
