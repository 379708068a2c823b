import {
  digamma,
  type Key,
  logGamma,
  logSumExp,
  lowerTriangle,
  normalLogCdf,
  normalQuantile,
  pick,
  randomCategorical,
  randomGumbel,
  randomLogGamma,
  randomNormal,
  randomUniform,
  splitKey,
  stopGradient,
  straightThrough,
  type Tensor,
  tf,
} from "../engine";
import { LOG_SQRT_2PI } from "../math/special";

/** A batch of independent distributions: `logProb` and `sample` have one value for each. */
export interface Distribution {
  logProb(x: Tensor): Tensor;
  sample(key: Key): Tensor;
}

export interface Normal extends Distribution {
  mean: Tensor;
  sd: Tensor;
}

function normalLogProb(x: Tensor, mean: Tensor, logSd: Tensor): Tensor {
  return x.sub(mean).mul(logSd.neg().exp()).square().mul(-0.5).sub(logSd).sub(LOG_SQRT_2PI);
}

/** Independent normals, from their means and the logs of their sds. */
export function normal(mean: Tensor, logSd: Tensor): Normal {
  return {
    mean,
    sd: logSd.exp(),
    logProb: (x) => normalLogProb(x, mean, logSd),
    sample: (key) => mean.add(logSd.exp().mul(randomNormal(key, mean.shape))),
  };
}

/** Logits to log probabilities, over the last axis. */
export function normaliseLogits(logits: Tensor): Tensor {
  return logits.sub(logSumExp(logits).expandDims(-1));
}

export interface Categorical extends Distribution {
  logProbs: Tensor;
}

/** Over the last axis of `logits`; its values are int32. */
export function categorical(logits: Tensor): Categorical {
  const logProbs = normaliseLogits(logits);
  return { logProbs, logProb: (x) => pick(logProbs, x), sample: (key) => randomCategorical(key, logits) };
}

/** A law of shares along the last axis. Shares go in and out as logarithms, because small ones underflow. */
export interface Dirichlet {
  concentration: Tensor;
  logProb(logShares: Tensor): Tensor;
  /** `count` draws along a new first axis, with no gradient. */
  sample(key: Key, count: number): Tensor;
  entropy(): Tensor;
  /** The Kullback-Leibler divergence of this law from another. */
  divergence(from: Dirichlet): Tensor;
}

/** A Dirichlet distribution over the last axis. */
export function dirichlet(concentration: Tensor): Dirichlet {
  const logProb = (logShares: Tensor): Tensor =>
    concentration
      .sub(1)
      .mul(logShares)
      .sum(-1)
      .add(logGamma(concentration.sum(-1)).sub(logGamma(concentration).sum(-1)));
  // The log density is linear in the log shares, so its mean is its value at theirs.
  const meanLogs = (): Tensor => digamma(concentration).sub(digamma(concentration.sum(-1, true)));
  return {
    concentration,
    logProb,
    sample: (key, count) =>
      normaliseLogits(
        randomLogGamma(key, tf.broadcastTo(stopGradient(concentration), [count, ...concentration.shape])),
      ),
    entropy: () => logProb(meanLogs()).neg(),
    divergence: (from) => logProb(meanLogs()).sub(from.logProb(meanLogs())),
  };
}

export interface NormalMixture extends Distribution {
  logWeights: Tensor;
  /** log P(X > x). */
  logSurvival(x: Tensor): Tensor;
  /** As `sample`, with no gradient in the logits. It needs two random numbers, and not one for each component. */
  draw(key: Key): Tensor;
}

/**
 * A mixture of normals, whose components lie along the last axis. Its samples are exact, and have gradients in all
 * three arguments: the choice of component is a straight-through Gumbel-softmax (Jang et al., 2017).
 */
export function normalMixture(
  logits: Tensor,
  means: Tensor,
  logSds: Tensor,
  { temperature = 2 }: { temperature?: number } = {},
): NormalMixture {
  const logWeights = normaliseLogits(logits);
  return {
    logWeights,
    logProb: (x) => logSumExp(logWeights.add(normalLogProb(x.expandDims(-1), means, logSds))),
    logSurvival: (x) => logSumExp(logWeights.add(normalLogCdf(means.sub(x.expandDims(-1)).mul(logSds.neg().exp())))),
    draw(key) {
      const [count, shape] = [logits.shape[logits.rank - 1], logits.shape.slice(0, -1)];
      const [forChoice, forNoise] = tf.unstack(randomUniform(key, [2, ...shape]));
      const weights = logits.sub(logits.max(-1, true)).exp().reshape([-1, count]);
      // Running totals, as one product.
      const totals = tf.matMul(weights, lowerTriangle(tf.ones([count, count])), false, true);
      const level = totals.slice([0, count - 1]).mul(forChoice.reshape([-1, 1]));
      const chosen = totals
        .less(level)
        .toFloat()
        .sum(1)
        .minimum(count - 1)
        .toInt()
        .reshape(shape);
      return pick(means, chosen).add(pick(logSds, chosen).exp().mul(normalQuantile(forNoise)));
    },
    sample(key) {
      const [forChoice, forNoise] = splitKey(key);
      const perturbed = logWeights.add(randomGumbel(forChoice, logits.shape));
      const winner = perturbed.argMax(logits.rank - 1).expandDims(-1);
      const hard = winner.equal(tf.range(0, logits.shape[logits.rank - 1], 1, "int32")).toFloat();
      const choice = straightThrough(hard, tf.softmax(perturbed.div(temperature)));
      const noise = randomNormal(forNoise, winner.shape);
      return choice
        .mul(means)
        .sum(-1)
        .add(
          choice
            .mul(logSds)
            .sum(-1)
            .exp()
            .mul(noise.reshape(logits.shape.slice(0, -1))),
        );
    },
  };
}
