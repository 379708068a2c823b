import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { InputError, requireNonNegative, requirePositive } from "../../errors";
import { dot, range } from "../../math/arrays";
import { dotAt, multiplyTransposed } from "../../math/linear-algebra";
import type { Places } from "./model";
import type { Sneppp } from "./sneppp";

export interface ConvexOptions {
  /** ε₁, which keeps every intensity above 0. The default is 0.001. */
  least?: number;
  /** ε₂, a Gaussian prior on M that makes the minimum unique. The default is 0. */
  ridge?: number;
  /** The default is 500. */
  iterations?: number;
}

/** Applies a function to the eigenvalues of a symmetric matrix. */
export function mapSpectrum(matrix: Float64Array, size: number, f: (value: number) => number): Float64Array {
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(Matrix.from1DArray(size, size, matrix), {
    assumeSymmetric: true,
  });
  const vectors = Float64Array.from(eigenvectorMatrix.to1DArray());
  return multiplyTransposed(
    vectors.map((entry, at) => entry * f(realEigenvalues[at % size])),
    vectors,
    size,
  );
}

export const nearestSemidefinite = (matrix: Float64Array, size: number): Float64Array =>
  mapSpectrum(matrix, size, (value) => Math.max(0, value));

/** Equation 8 of Tsuchida et al. (2024) over N, as a function of M, with the gradient of their appendix A. */
export function convexObjective(
  { units, kernel }: ReturnType<Sneppp["features"]>,
  least: number,
  ridge: number,
): (matrix: Float64Array) => { value: number; gradient: Float64Array } {
  const size = Math.sqrt(kernel.length);
  const n = units.length / size;
  const columns = units.map((_, at) => units[(at % n) * size + Math.floor(at / n)]);
  return (matrix) => {
    const full = matrix.map((entry, at) => entry + (at % (size + 1) === 0 ? least : 0));
    const mapped = multiplyTransposed(units, full, size);
    const heights = range(n).map((i) => dotAt(mapped, i * size, units, i * size, size));
    const pull = multiplyTransposed(
      columns.map((entry, at) => entry / (n * heights[at % n])),
      columns,
      n,
    );
    return {
      value: heights.reduce(
        (total, height) => total - Math.log(height) / n,
        dot(full, kernel) + (ridge * dot(matrix, matrix)) / 2,
      ),
      gradient: kernel.map((entry, at) => entry - pull[at] + ridge * matrix[at]),
    };
  };
}

/**
 * With the units frozen the likelihood is convex in M = VᵀV, and projected descent finds its best (proposition 2).
 * It starts from the model's V and replaces it, and gives the objective after each step.
 */
export function fitReadout(
  model: Sneppp,
  points: Places,
  { least = 1e-3, ridge = 0, iterations = 500 }: ConvexOptions = {},
): number[] {
  const { readout, floor, scale } = model.parts;
  const [size, outputs] = readout.shape;
  if (size !== outputs || floor.trainable)
    throw new InputError(
      "The convex fit needs a square V and no floor; make the model with floor: false and the default outputs.",
    );
  if (points.length === 0) throw new InputError("The convex fit needs at least one point.");
  const objective = convexObjective(
    model.features(points),
    requirePositive("least", least),
    requireNonNegative("ridge", ridge),
  );
  const start = Float64Array.from(readout.values);
  let matrix = multiplyTransposed(start, start, size);
  let here = objective(matrix);
  const values = [here.value];
  // The proof's fixed step is about 1e-6, so this searches for one that the same inequality allows.
  for (let step = 1; values.length <= iterations && step > 1e-14; ) {
    const next = nearestSemidefinite(
      matrix.map((entry, at) => entry - step * here.gradient[at]),
      size,
    );
    const [move, there] = [next.map((entry, at) => entry - matrix[at]), objective(next)];
    if (there.value <= here.value + dot(here.gradient, move) + dot(move, move) / (2 * step)) {
      if (!(there.value < here.value)) break;
      [matrix, here, step] = [next, there, step * 1.5];
      values.push(here.value);
    } else step /= 2;
  }
  readout.values = Float32Array.from(mapSpectrum(matrix, size, (value) => Math.sqrt(Math.max(0, value) + least)));
  scale.values = Float32Array.of(points.length);
  return values;
}
