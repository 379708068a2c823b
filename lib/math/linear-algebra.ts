import { InputError } from "../errors";
import type { Numbers } from "./arrays";

// Square matrices are flat and row-major, so that they pass to the engine as they are.

/** The lower triangle L with L Lᵀ = matrix. Only the lower triangle of `matrix` is read. */
export function choleskyFactor(matrix: Float64Array, size: number): Float64Array {
  const factor = new Float64Array(size * size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = matrix[i * size + j];
      for (let k = 0; k < j; k++) rest -= factor[i * size + k] * factor[j * size + k];
      if (i === j && !(rest > 0)) {
        throw new InputError(
          `The matrix is not positive definite (pivot ${i + 1} of ${size} is ${rest}); add noise to its diagonal.`,
        );
      }
      factor[i * size + j] = i === j ? Math.sqrt(rest) : rest / factor[j * size + j];
    }
  }
  return factor;
}

/** Solves L x = b by forward substitution. */
export function solveLower(factor: Float64Array, b: Numbers): Float64Array {
  const size = b.length;
  const x = new Float64Array(size);
  for (let i = 0; i < size; i++) {
    let rest = b[i];
    for (let k = 0; k < i; k++) rest -= factor[i * size + k] * x[k];
    x[i] = rest / factor[i * size + i];
  }
  return x;
}

/** L x. */
export function multiplyLower(factor: Float64Array, x: Numbers): Float64Array {
  const size = x.length;
  const result = new Float64Array(size);
  for (let i = 0; i < size; i++) for (let k = 0; k <= i; k++) result[i] += factor[i * size + k] * x[k];
  return result;
}

/** log det L, which is half the log determinant of L Lᵀ. */
export function logDeterminantLower(factor: Float64Array, size: number): number {
  let total = 0;
  for (let i = 0; i < size; i++) total += Math.log(factor[i * size + i]);
  return total;
}
