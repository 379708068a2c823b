import { sum } from "../../math/arrays";

/** An RBF kernel on the columns of a point from `from` on, with a length scale for each. */
export interface KernelTerm {
  from: number;
  variance: number;
  lengthscales: number[];
}

/** Rows of `width` numbers, end to end. A row holds a predictor's inputs and then its output. */
export interface JointPoints {
  width: number;
  values: Float64Array;
}

export const countOf = ({ width, values }: JointPoints): number => values.length / width;

export function rowsOf({ width, values }: JointPoints, from: number, count: number): JointPoints {
  return { width, values: values.subarray(from * width, (from + count) * width) };
}

/** k(x, x), which is the same everywhere. */
export const priorVariance = (terms: readonly KernelTerm[]): number => sum(terms.map(({ variance }) => variance));

/** Each term's covariances, [a, b]. Their sum is equation 3 of Qiu et al. (2020). */
export function termCovariances(terms: readonly KernelTerm[], a: JointPoints, b: JointPoints): Float64Array[] {
  const [rows, columns, { width }] = [countOf(a), countOf(b), a];
  const [left, right] = [a.values, b.values];
  return terms.map(({ from, variance, lengthscales }) => {
    const halves = Float64Array.from(lengthscales, (length) => 0.5 / length ** 2);
    const matrix = new Float64Array(rows * columns);
    for (let i = 0; i < rows; i++) {
      for (let j = 0; j < columns; j++) {
        let exponent = 0;
        for (let k = 0, p = i * width + from, q = j * width + from; k < halves.length; k++) {
          const apart = left[p + k] - right[q + k];
          exponent += apart * apart * halves[k];
        }
        // Smaller values would lead to subnormal numbers, which are slow.
        if (exponent < 60) matrix[i * columns + j] = variance * Math.exp(-exponent);
      }
    }
    return matrix;
  });
}

/** The sum of the terms' matrices, of `size` entries, with `extra` on the diagonal if it is square. */
export function added(matrices: readonly Float64Array[], size: number, extra = 0): Float64Array {
  const total = new Float64Array(size);
  for (const matrix of matrices) for (let at = 0; at < size; at++) total[at] += matrix[at];
  if (extra !== 0) for (let at = 0; at < size; at += Math.sqrt(size) + 1) total[at] += extra;
  return total;
}

/** Derivatives in the log of a term's variance, and in those of its length scales. */
export interface TermSlopes {
  variance: number;
  lengthscales: Float64Array;
}

/** Adds the derivatives of Σ weights ⊙ K(points, points) to `slopes`. */
export function pullBack(
  terms: readonly KernelTerm[],
  points: JointPoints,
  covariances: readonly Float64Array[],
  weights: Float64Array,
  slopes: readonly TermSlopes[],
): void {
  const [n, { width, values }] = [countOf(points), points];
  terms.forEach(({ from, lengthscales }, term) => {
    const inverses = Float64Array.from(lengthscales, (length) => length ** -2);
    const [matrix, stretches] = [covariances[term], slopes[term].lengthscales];
    let total = 0;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j <= i; j++) {
        const weight = (i === j ? 1 : 2) * weights[i * n + j] * matrix[i * n + j];
        total += weight;
        for (let k = 0, p = i * width + from, q = j * width + from; k < inverses.length; k++) {
          const apart = values[p + k] - values[q + k];
          stretches[k] += weight * apart * apart * inverses[k];
        }
      }
    }
    slopes[term].variance += total;
  });
}

/** Gives a vector's entries a piece at a time, from `from` on. */
export function inPieces(values: Float64Array, from = 0): (count: number) => Float64Array {
  let used = from;
  return (count) => {
    used += count;
    return values.subarray(used - count, used);
  };
}
