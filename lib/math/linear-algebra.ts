import { InputError } from "../errors";
import type { Numbers } from "./arrays";
import { NEGLIGIBLE } from "./simd/program";
import { blockedCholesky } from "./simd/triangles";

export { inverseFromFactor } from "./simd/triangles";

// Square matrices are flat and row-major, so that they pass to the engine as they are.

/** Σ a[i + k] · b[j + k] over `count` terms. Four sums at once keep the processor's adders busy. */
export function dotAt(a: Float64Array, i: number, b: Float64Array, j: number, count: number): number {
  let first = 0;
  let second = 0;
  let third = 0;
  let fourth = 0;
  let k = 0;
  for (; k + 3 < count; k += 4) {
    first += a[i + k] * b[j + k];
    second += a[i + k + 1] * b[j + k + 1];
    third += a[i + k + 2] * b[j + k + 2];
    fourth += a[i + k + 3] * b[j + k + 3];
  }
  for (; k < count; k++) first += a[i + k] * b[j + k];
  return first + second + third + fourth;
}

const flushed = (value: number): number => (Math.abs(value) < NEGLIGIBLE ? 0 : value);

/** The lower triangle L with L Lᵀ = matrix. Only the lower triangle of `matrix` is read. `onRow` must factor nothing. */
export function choleskyFactor(matrix: Float64Array, size: number, onRow?: (row: number) => void): Float64Array {
  const factor = new Float64Array(size * size);
  const failed = blockedCholesky(matrix, size, factor, onRow);
  if (failed) {
    throw new InputError(
      `The matrix is not positive definite (pivot ${failed[0] + 1} of ${size} is ${failed[1]}); add noise to its diagonal.`,
    );
  }
  return factor;
}

/** Solves L x = b by forward substitution. */
export function solveLower(factor: Float64Array, b: Numbers): Float64Array {
  const size = b.length;
  const x = new Float64Array(size);
  for (let i = 0; i < size; i++) x[i] = flushed((b[i] - dotAt(factor, i * size, x, 0, i)) / factor[i * size + i]);
  return x;
}

/** Solves Lᵀ x = b by back substitution. */
export function solveUpper(factor: Float64Array, b: Numbers): Float64Array {
  const size = b.length;
  const x = Float64Array.from(b);
  for (let i = size - 1; i >= 0; i--) {
    x[i] /= factor[i * size + i];
    for (let k = 0; k < i; k++) x[k] -= factor[i * size + k] * x[i];
  }
  return x;
}

/** L x. */
export function multiplyLower(factor: Float64Array, x: Numbers): Float64Array {
  const size = x.length;
  const result = new Float64Array(size);
  const vector = new Float64Array(x);
  for (let i = 0; i < size; i++) result[i] = dotAt(factor, i * size, vector, 0, i + 1);
  return result;
}

/** log det L, which is half the log determinant of L Lᵀ. */
export function logDeterminantLower(factor: Float64Array, size: number): number {
  let total = 0;
  for (let i = 0; i < size; i++) total += Math.log(factor[i * size + i]);
  return total;
}

export function transposed(matrix: Float64Array, size: number): Float64Array {
  const result = new Float64Array(size * size);
  for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) result[j * size + i] = matrix[i * size + j];
  return result;
}

/** a · bᵀ, for matrices whose rows have `width` entries. */
export function multiplyTransposed(a: Float64Array, b: Float64Array, width: number): Float64Array {
  const rows = a.length / width;
  const columns = b.length / width;
  const result = new Float64Array(rows * columns);
  let i = 0;
  // Four rows at once read each entry of b once for four products.
  for (; i + 3 < rows; i += 4) {
    for (let j = 0; j < (a === b ? i + 4 : columns); j++) {
      let first = 0;
      let second = 0;
      let third = 0;
      let fourth = 0;
      for (let p = i * width, q = j * width, end = q + width; q < end; p++, q++) {
        const entry = b[q];
        first += a[p] * entry;
        second += a[p + width] * entry;
        third += a[p + 2 * width] * entry;
        fourth += a[p + 3 * width] * entry;
      }
      result[i * columns + j] = first;
      result[(i + 1) * columns + j] = second;
      result[(i + 2) * columns + j] = third;
      result[(i + 3) * columns + j] = fourth;
    }
  }
  for (; i < rows; i++)
    for (let j = 0; j < columns; j++) result[i * columns + j] = dotAt(a, i * width, b, j * width, width);
  // a · aᵀ is symmetric, so only its lower triangle was computed.
  if (a === b) for (i = 0; i < rows; i++) for (let j = 0; j < i; j++) result[j * rows + i] = result[i * rows + j];
  return result;
}

/** matrix · x. */
export function multiplyVector(matrix: Float64Array, x: Float64Array): Float64Array {
  return x.map((_, i) => dotAt(matrix, i * x.length, x, 0, x.length));
}

/** Bᵀ X B, and X B on the way. X is symmetric, and B is block diagonal with symmetric blocks of one size. */
export function betweenBlocks(
  matrix: Float64Array,
  blocks: readonly Float64Array[],
): { right: Float64Array; both: Float64Array } {
  const width = Math.sqrt(blocks[0].length) | 0;
  const size = width * blocks.length;
  const timesBlocks = (left: Float64Array): Float64Array => {
    const result = new Float64Array(size * size);
    for (let at = 0; at < result.length; ) {
      for (const block of blocks) {
        for (let i = 0; i < width; i++) result[at + i] = dotAt(left, at, block, i * width, width);
        at += width;
      }
    }
    return result;
  };
  const right = timesBlocks(matrix);
  return { right, both: timesBlocks(transposed(right, size)) };
}

/** Where a row begins, in a lower triangle that is packed row by row. */
export const rowStart = (row: number): number => (row * (row + 1)) / 2;
