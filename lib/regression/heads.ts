import { type Key, type Tensor, tf } from "../engine";
import { InputError } from "../errors";
import { normal } from "../nn/distributions";
import { maskedSum } from "../nn/layers/masking";

/** A network's distribution over padded outputs, [batch, target, yDim]. */
export interface Predictive {
  mean: Tensor;
  sd: Tensor;
  /** The log density of each task's real targets together: [batch]. */
  logProb(y: Tensor, mask: Tensor): Tensor;
  sample(key: Key): Tensor;
}

/**
 * Independent normals from a network's last layer, [batch, target, 2 · yDim]. The sd is floor + (1 − floor) · softplus,
 * or exp when the floor is 0. A floor caps the score: at 0.1, the benchmark's best is 0.96 and not 1.52.
 */
export function diagonalNormal(outputs: Tensor, sdFloor: number): Predictive {
  if (!(sdFloor >= 0 && sdFloor < 1))
    throw new InputError(`sdFloor must be at least 0 and below 1, but it is ${sdFloor}.`);
  const [mean, raw] = tf.split(outputs, 2, 2);
  const logSd =
    sdFloor === 0
      ? raw
      : tf
          .softplus(raw)
          .mul(1 - sdFloor)
          .add(sdFloor)
          .log();
  const each = normal(mean, logSd);
  return { mean, sd: each.sd, sample: each.sample, logProb: (y, mask) => maskedSum(each.logProb(y).sum(-1), mask, 1) };
}
