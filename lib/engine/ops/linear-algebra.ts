import * as tf from "@tensorflow/tfjs";
import { InputError } from "../../errors";
import { range } from "../../math/arrays";
import { rawOp } from "../backend";
import { runKernel, setGradient, setKernel, sumTo } from "./define";

// All of these act on the last two axes, and batch over the others.

function requireSquare(name: string, { shape }: tf.Tensor): void {
  if (shape.length < 2 || shape.at(-1) !== shape.at(-2)) {
    throw new InputError(`${name} needs square matrices in the last two axes, but got shape [${shape}].`);
  }
}

/** Swaps the last two axes. */
export function matrixTranspose(x: tf.Tensor): tf.Tensor {
  return tf.transpose(x, [...range(x.rank - 2), x.rank - 1, x.rank - 2]);
}

/** The diagonal of each matrix. */
export function matrixDiagonal(x: tf.Tensor): tf.Tensor {
  requireSquare("matrixDiagonal", x);
  return x.mul(tf.eye(x.shape[x.rank - 1])).sum(-1);
}

/** Each matrix, with zeros above its diagonal. */
export function lowerTriangle(x: tf.Tensor): tf.Tensor {
  const [rows, columns] = x.shape.slice(-2).map((size) => tf.range(0, size, 1, "int32"));
  return tf.where(rows.expandDims(1).greaterEqual(columns), x, tf.zerosLike(x));
}

/** The lower triangle L with L Lᵀ = x, for symmetric x. A matrix that is not positive definite gives NaN. */
export function cholesky(x: tf.Tensor): tf.Tensor {
  requireSquare("cholesky", x);
  return runKernel("Cholesky", { x });
}

/** Solves L x = b, or Lᵀ x = b with `transpose`. Only the lower triangle of `factor` is read. */
export function triangularSolve(
  factor: tf.Tensor,
  b: tf.Tensor,
  { transpose = false }: { transpose?: boolean } = {},
): tf.Tensor {
  requireSquare("triangularSolve", factor);
  if (b.shape.at(-2) !== factor.shape.at(-1)) {
    throw new InputError(`triangularSolve needs ${factor.shape.at(-1)} rows on the right, but got shape [${b.shape}].`);
  }
  return runKernel("TriangularSolve", { factor, b }, { transpose });
}

setKernel("Cholesky", ({ x }: { x: tf.Tensor }) => rawOp("Cholesky", [x]));

// Murray (2016), "Differentiation of the Cholesky decomposition": the symmetric part of L⁻ᵀ Φ(Lᵀ L̄) L⁻¹, where Φ
// takes the lower triangle and halves the diagonal.
setGradient("Cholesky", { outputsToSave: [true] }, (dy, [factor]) => ({
  x: () => {
    const inner = tf.matMul(factor, lowerTriangle(dy), true, false);
    const phi = lowerTriangle(inner).sub(inner.mul(tf.eye(factor.shape[factor.rank - 1])).mul(0.5));
    const left = triangularSolve(factor, phi, { transpose: true });
    const both = triangularSolve(factor, matrixTranspose(left), { transpose: true });
    return both.add(matrixTranspose(both)).mul(0.5);
  },
}));

setKernel("TriangularSolve", ({ factor, b }: Record<string, tf.Tensor>, { transpose }: { transpose: boolean }) =>
  rawOp("MatrixTriangularSolve", [factor, b], { lower: true, adjoint: transpose }),
);

setGradient(
  "TriangularSolve",
  { inputsToSave: ["factor", "b"], outputsToSave: [true] },
  (dy, [factor, b, x], { transpose }: { transpose: boolean }) => {
    const db = (): tf.Tensor => triangularSolve(factor, dy, { transpose: !transpose });
    const outer = (): tf.Tensor => (transpose ? tf.matMul(x, db(), false, true) : tf.matMul(db(), x, false, true));
    return { factor: () => sumTo(lowerTriangle(outer()).neg(), factor.shape), b: () => sumTo(db(), b.shape) };
  },
);
