import { cholesky, matrixDiagonal, randomNormal, splitKey, type Tensor, tf, triangularSolve } from "../../engine";
import { LOG_SQRT_2PI } from "../../math/special";
import { normal } from "../../nn/distributions";
import { maskedSum } from "../../nn/layers/masking";
import type { Predictive } from "../heads";

/** Raises the diagonal by about its own rounding, so that float32 can factor it. It can only lower the density. */
const JITTER = 2e-6;

/**
 * N(mean, Φ Φᵀ + diag(noise)) over all the outputs of all the targets (Markou et al., 2022), in time linear in their
 * number. `mean` and the variances `noise` are [batch, target, yDim], and `features` is [batch, target, yDim, rank].
 */
export function lowRankNormal(mean: Tensor, noise: Tensor, features: Tensor): Predictive {
  const [batch, targets, yDim, rank] = features.shape as number[];
  const rows = (x: Tensor): Tensor => x.reshape([batch, targets * yDim, -1]);
  return {
    mean,
    normal: true,
    sd: noise.add(features.square().sum(3)).sqrt(),
    sample(key) {
      const [shared, own] = splitKey(key);
      const together = tf.matMul(rows(features), randomNormal(shared, [batch, rank, 1])).reshape(mean.shape);
      return mean.add(together).add(noise.sqrt().mul(randomNormal(own, mean.shape)));
    },
    logProb(y, mask) {
      const whiten = noise.rsqrt().mul(mask.expandDims(2));
      const [r, psi] = [rows(y.sub(mean).mul(whiten)), rows(features.mul(whiten.expandDims(3)))];
      const [gram, eye] = [tf.matMul(psi, psi, true, false), tf.eye(rank)];
      const factor = cholesky(gram.add(gram.mul(JITTER).add(1).mul(eye))); // of I + ΨᵀΨ
      const w = triangularSolve(factor, triangularSolve(factor, tf.matMul(psi, r, true, false)), { transpose: true });
      // Woodbury's rᵀr − rᵀΨw, as a sum of squares: the difference cancels badly when the noise is small.
      const squares = r
        .sub(tf.matMul(psi, w))
        .square()
        .sum([1, 2])
        .add(w.square().sum([1, 2]));
      const own = maskedSum(noise.log().mul(0.5).add(LOG_SQRT_2PI).sum(2), mask, 1);
      return squares.mul(-0.5).sub(own).sub(matrixDiagonal(factor).log().sum(1));
    },
  };
}

/** How many numbers `gaussianHead` reads at each target. */
export function gaussianHeadWidth(yDim: number, rank: number): number {
  return yDim * (2 + rank);
}

/**
 * A Gaussian from a network's last layer, with noise variance `leastVariance` + softplus. At rank 0 the targets are
 * independent. Features are divided by √rank, so that the variance at the start does not grow with it.
 */
export function gaussianHead(outputs: Tensor, yDim: number, rank: number, leastVariance = 1e-6): Predictive {
  const [mean, raw, features] = tf.split(outputs, rank > 0 ? [yDim, yDim, yDim * rank] : [yDim, yDim], 2);
  const noise = tf.softplus(raw).add(leastVariance);
  if (rank > 0) return lowRankNormal(mean, noise, features.reshape([...mean.shape, rank]).mul(rank ** -0.5));
  const each = normal(mean, noise.log().mul(0.5));
  return {
    mean,
    normal: true,
    sd: each.sd,
    sample: each.sample,
    logProb: (y, mask) => maskedSum(each.logProb(y).sum(2), mask, 1),
  };
}
