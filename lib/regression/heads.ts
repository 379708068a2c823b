import {
  type Key,
  logSumExp,
  lowerTriangle,
  randomCategorical,
  randomNormal,
  splitKey,
  type Tensor,
  tf,
  triangularSolve,
} from "../engine";
import { InputError } from "../errors";
import { LOG_SQRT_2PI } from "../math/special";
import { type Normal, normal } from "../nn/distributions";
import { maskedSum } from "../nn/layers/masking";

/** A network's distribution over padded outputs, [batch, target, yDim]. */
export interface Predictive {
  mean: Tensor;
  sd: Tensor;
  /** The log density of each task's real targets together: [batch]. */
  logProb(y: Tensor, mask: Tensor): Tensor;
  sample(key: Key): Tensor;
  /** Says that each output alone is normal. Other heads are tested for that, and if it is not so, quantiles come from samples. */
  normal?: true;
  /** Of a mixture, whose quantiles need them. */
  components?: Components;
}

/** Normals, [component, batch, target, yDim], and their weights, [component, batch], unless those are equal. */
export interface Components {
  mean: Tensor;
  sd: Tensor;
  weights?: Tensor;
}

export function requireSdFloor(sdFloor: number): number {
  if (!(sdFloor >= 0 && sdFloor < 1))
    throw new InputError(`sdFloor must be at least 0 and below 1, but it is ${sdFloor}.`);
  return sdFloor;
}

/** Normals from a last axis that holds their means and then their raw sds. */
export function flooredNormal(outputs: Tensor, sdFloor: number): Normal {
  const [mean, raw] = tf.split(outputs, 2, outputs.rank - 1);
  if (requireSdFloor(sdFloor) === 0) return normal(mean, raw);
  return normal(
    mean,
    tf
      .softplus(raw)
      .mul(1 - sdFloor)
      .add(sdFloor)
      .log(),
  );
}

/**
 * Independent normals from a network's last layer, [batch, target, 2 · yDim]. The sd is floor + (1 − floor) · softplus,
 * or exp when the floor is 0. A floor caps the score: at 0.1, the benchmark's best is 0.96 and not 1.52.
 */
export function diagonalNormal(outputs: Tensor, sdFloor: number): Predictive {
  const each = flooredNormal(outputs, sdFloor);
  const { mean, sd, sample } = each;
  return { mean, sd, sample, normal: true, logProb: (y, mask) => maskedSum(each.logProb(y).sum(-1), mask, 1) };
}

/** log mean exp over the first axis. */
export function logMeanExp(x: Tensor): Tensor {
  return logSumExp(x.reshape([x.shape[0], -1]).transpose())
    .reshape(x.shape.slice(1))
    .sub(Math.log(x.shape[0]));
}

/**
 * An equal mixture of normals, from [component, batch, target, 2 · yDim]. Its density mixes at each target alone. A
 * sample keeps to one component for all these targets, so that it shows a function that the model believes in.
 */
export function equalMixture(outputs: Tensor, sdFloor: number): Predictive {
  const each = flooredNormal(outputs, sdFloor);
  const [count, batch] = outputs.shape;
  const mean = each.mean.mean(0);
  return {
    mean,
    sd: each.sd.square().add(each.mean.sub(mean).square()).mean(0).sqrt(),
    components: { mean: each.mean, sd: each.sd },
    logProb: (y, mask) => maskedSum(logMeanExp(each.logProb(y).sum(-1)), mask, 1),
    sample(key) {
      const [forChoice, forNoise] = splitKey(key);
      const choice = randomCategorical(forChoice, tf.zeros([batch, count]));
      const chosen = tf.range(0, count, 1, "int32").expandDims(1).equal(choice).toFloat();
      return each
        .sample(forNoise)
        .mul(chosen.reshape([count, batch, 1, 1]))
        .sum(0);
    },
  };
}

/**
 * A joint normal whose Cholesky factor is the lower triangle of H Hᵀ (Nguyen and Grover, 2022). `features` is H,
 * [batch, target · yDim, rank]. With a floor, the factor's diagonal is floor + (1 − floor) · tanh. `present` marks the
 * real targets; `logProb` may be given a mask that drops some from the end.
 */
export function triangularNormal(mean: Tensor, features: Tensor, present: Tensor, sdFloor: number): Predictive {
  const [batch, size] = features.shape;
  const byOutput = (mask: Tensor): Tensor => mask.expandDims(2).mul(tf.onesLike(mean)).reshape([batch, size, 1]);
  const real = byOutput(present);
  const rows = features.mul(real);
  const norms = rows.square().sum(-1, true);
  const floored =
    sdFloor > 0
      ? norms
          .tanh()
          .mul(1 - sdFloor)
          .add(sdFloor)
      : norms;
  // Padding gets a row of the identity, so that the factor can be solved.
  const diagonal = floored.mul(real).add(tf.sub(1, real));
  const index = tf.range(0, size, 1, "int32");
  const onDiagonal = index.expandDims(1).equal(index).toFloat();
  const below = lowerTriangle(tf.matMul(rows, rows, false, true)).mul(tf.sub(1, onDiagonal));
  const factor = below.add(onDiagonal.mul(diagonal));
  return {
    mean,
    normal: true,
    sd: factor.square().sum(-1).sqrt().reshape(mean.shape),
    logProb(y, mask) {
      const whitened = triangularSolve(factor, y.sub(mean).reshape([batch, size, 1]).mul(real));
      const terms = whitened.square().mul(-0.5).sub(diagonal.log()).sub(LOG_SQRT_2PI);
      return maskedSum(terms, byOutput(mask), 1).reshape([batch]);
    },
    sample: (key) => mean.add(tf.matMul(factor, randomNormal(key, [batch, size, 1])).reshape(mean.shape)),
  };
}
