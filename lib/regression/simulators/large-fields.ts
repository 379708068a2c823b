import { requireCount, requireNonNegative, requirePositive } from "../../errors";
import { dot, type Numbers, range } from "../../math/arrays";
import { choleskyFactor, multiplyLower } from "../../math/linear-algebra";
import type { Rng } from "../../math/random";
import type { TaskSource } from "../task";
import { contextSizes, type FieldTask, squaredExponential, squareGrid } from "./spatial-fields";

// White noise on a lattice, smoothed by exp(−d² / ℓ²), has the covariance exp(−d² / 2ℓ²). With this spacing, in length
// scales, and this many taps along each axis, it does so within 10⁻⁵, at a cost that is linear in the points.
const SPACING = 0.6;
const TAPS = 12;
const HEIGHT = Math.sqrt(SPACING * Math.sqrt(2 / Math.PI));

/** A root Φ of the kernel's matrix at some places: K = Φ Φᵀ. */
export interface KernelRoot {
  /** How many columns it has. */
  size: number;
  times(noise: Float64Array): Float64Array;
  transposedTimes(values: Float64Array): Float64Array;
}

/** For places within ± `halfWidth` along two axes. */
export function squaredExponentialRoot(x: readonly Numbers[], lengthscale: number, halfWidth: number): KernelRoot {
  const side = Math.floor((2 * halfWidth) / (SPACING * lengthscale)) + TAPS + 1;
  const [corners, taps] = [new Int32Array(x.length), new Float64Array(x.length * 2 * TAPS)];
  const bend = Math.exp(-2 * SPACING ** 2);
  for (let n = 0; n < x.length; n++) {
    for (let axis = 0; axis < 2; axis++) {
      const at = (x[n][axis] + halfWidth) / (SPACING * lengthscale);
      corners[n] = corners[n] * side + Math.floor(at);
      // The ratio of one tap to the last shrinks by a constant factor, so two exponentials give them all.
      const away = (at - Math.floor(at) + TAPS / 2 - 1) * SPACING;
      let tap = HEIGHT * Math.exp(-away * away);
      let ratio = Math.exp(SPACING * (2 * away - SPACING));
      for (let k = 0; k < TAPS; k++, tap *= ratio, ratio *= bend) taps[(2 * n + axis) * TAPS + k] = tap;
    }
  }
  return {
    size: side * side,
    times(noise) {
      const values = new Float64Array(x.length);
      for (let n = 0; n < x.length; n++) {
        const across = (2 * n + 1) * TAPS;
        let total = 0;
        for (let i = 0, at = corners[n]; i < TAPS; i++, at += side) {
          let row = 0;
          for (let j = 0; j < TAPS; j++) row += taps[across + j] * noise[at + j];
          total += taps[2 * n * TAPS + i] * row;
        }
        values[n] = total;
      }
      return values;
    },
    transposedTimes(values) {
      const sums = new Float64Array(side * side);
      for (let n = 0; n < x.length; n++) {
        for (let i = 0; i < TAPS; i++) {
          const row = taps[2 * n * TAPS + i] * values[n];
          for (let j = 0; j < TAPS; j++) sums[corners[n] + i * side + j] += taps[(2 * n + 1) * TAPS + j] * row;
        }
      }
      return sums;
    },
  };
}

function normals(rng: Rng, count: number): Float64Array {
  return new Float64Array(count).map(() => rng.normal());
}

/** A draw with the covariance Q T Qᵀ from `rank` steps of Lanczos's method on K, which holds only part of K's variance. */
function lanczosDraw(rng: Rng, root: KernelRoot, points: number, rank: number): Float64Array {
  const basis: Float64Array[] = [];
  const [diagonal, beside]: number[][] = [[], []];
  const addTo = (total: Float64Array, weight: number, vector: Float64Array): void => {
    for (let n = 0; n < points; n++) total[n] += weight * vector[n];
  };
  let next = normals(rng, points);
  while (basis.length < Math.min(rank, points)) {
    const length = Math.sqrt(dot(next, next));
    if (length < 1e-8) break;
    const unit = next.map((value) => value / length);
    basis.push(unit);
    next = root.times(root.transposedTimes(unit));
    beside.push(length);
    diagonal.push(dot(unit, next));
    for (const earlier of basis.toReversed()) addTo(next, -dot(earlier, next), earlier);
  }
  const size = basis.length;
  const tridiagonal = new Float64Array(size * size);
  for (let i = 0; i < size; i++) {
    tridiagonal[i * size + i] = diagonal[i] + 1e-6;
    if (i > 0) tridiagonal[i * size + i - 1] = beside[i];
  }
  const field = new Float64Array(points);
  const weights = multiplyLower(choleskyFactor(tridiagonal, size), normals(rng, size));
  for (const [i, vector] of basis.entries()) addTo(field, weights[i], vector);
  return field;
}

export interface LargeFieldOptions {
  /** The default is 0.5. */
  lengthscale?: number;
  /** Places lie within ± this along both axes. The default is 6. */
  halfWidth?: number;
  /** The fewest and the most context points. The default is 10,000 of each. */
  context?: readonly number[];
  /** The default is 1,000. */
  targets?: number;
  /** If given, the targets are a square grid with this many points a side, row by row, and have no noise. */
  grid?: number;
  /** The sd of the noise on the context and the targets. The default is 0.1. */
  noise?: number;
  /** Above 0, fields come from a Lanczos root of this rank, and so are not draws of the process. The default is 0. */
  lanczosRank?: number;
  batchSize?: number;
}

/** Gaussian fields in the plane with unit variance and the kernel exp(−d² / 2ℓ²) (Ashman et al., 2025, section 5.1). */
export function largeFieldTasks(options: LargeFieldOptions = {}): TaskSource<FieldTask> {
  const {
    lengthscale = 0.5,
    halfWidth = 6,
    targets = 1000,
    grid,
    noise = 0.1,
    lanczosRank = 0,
    batchSize = 8,
  } = options;
  const size = contextSizes(options.context ?? [10_000, 10_000]);
  const covariance = squaredExponential(requirePositive("lengthscale", lengthscale));
  requirePositive("halfWidth", halfWidth);
  requireNonNegative("noise", noise);
  requireCount(grid === undefined ? "targets" : "grid", grid ?? targets);
  requireCount("lanczosRank", lanczosRank, 0);
  requireCount("batchSize", batchSize);
  return (rng) =>
    range(batchSize).map(() => {
      const scatter = (count: number): number[][] =>
        range(count).map(() => [rng.uniform(-halfWidth, halfWidth), rng.uniform(-halfWidth, halfWidth)]);
      const [seen, asked] = [scatter(size(rng)), grid ? squareGrid(grid, halfWidth) : scatter(targets)];
      const all = [...seen, ...asked];
      const root = squaredExponentialRoot(all, lengthscale, halfWidth);
      const field = lanczosRank ? lanczosDraw(rng, root, all.length, lanczosRank) : root.times(normals(rng, root.size));
      return {
        context: { x: seen, y: seen.map((_, i) => field[i] + noise * rng.normal()) },
        target: { x: asked, y: asked.map((_, i) => field[seen.length + i] + (grid ? 0 : noise * rng.normal())) },
        truth: { covariance, noise },
      };
    });
}
