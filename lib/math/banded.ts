import { InputError } from "../errors";
import { dotAt } from "./linear-algebra";

/**
 * Factors a positive definite matrix that is zero beyond `band` places from its diagonal, and gives a way to solve with
 * it in time size · band. `entry` is asked only for j ≤ i.
 */
export function bandedSolver(
  size: number,
  band: number,
  entry: (i: number, j: number) => number,
): (b: Float64Array) => Float64Array {
  // L[i, j] is at (i + 1) · band + j, so that each row's band runs along memory.
  const factor = new Float64Array(size * (band + 1));
  const row = (i: number): number => (i + 1) * band;
  for (let i = 0; i < size; i++) {
    const from = Math.max(0, i - band);
    for (let j = from; j <= i; j++) {
      const rest = entry(i, j) - dotAt(factor, row(i) + from, factor, row(j) + from, j - from);
      if (i === j && !(rest > 0))
        throw new InputError(`The matrix is not positive definite: pivot ${i + 1} is ${rest}.`);
      factor[row(i) + j] = i === j ? Math.sqrt(rest) : rest / factor[row(j) + j];
    }
  }
  return (b) => {
    const x = new Float64Array(size);
    for (let i = 0; i < size; i++) {
      const from = Math.max(0, i - band);
      x[i] = (b[i] - dotAt(factor, row(i) + from, x, from, i - from)) / factor[row(i) + i];
    }
    for (let i = size - 1; i >= 0; i--) {
      const at = row(i);
      const solved = x[i] / factor[at + i];
      x[i] = solved;
      for (let j = Math.max(0, i - band); j < i; j++) x[j] -= factor[at + j] * solved;
    }
    return x;
  };
}
