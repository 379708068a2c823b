import { type Key, logSumExp, pick, randomCategorical, splitKey, type Tensor, tf } from "../../../engine";
import type { Normal } from "../../../nn/distributions";
import { maskedSum } from "../../../nn/layers/masking";
import type { Predictive } from "../../heads";

// The experts' normals are [expert, batch, target, yDim], and log shares are [batch, expert] or [particle, batch, expert].

/** The log density of each task's targets, with the sum over the experts inside the product over the points (eq. 27). */
export function expertsLogProb(experts: Normal, logShares: Tensor, y: Tensor, mask: Tensor): Tensor {
  const each = experts.logProb(y).sum(-1).transpose([1, 2, 0]); // [batch, target, expert]
  return maskedSum(logSumExp(each.add(logShares.expandDims(logShares.rank - 1))), mask, logShares.rank - 1);
}

/** Each target's mixture under the mean shares. A sample draws the task's own shares, and then an expert for each point. */
export function expertMixture(experts: Normal, logShares: Tensor, drawShares: (key: Key) => Tensor): Predictive {
  const [count, batch, targets] = experts.mean.shape;
  const weights = logShares.exp().transpose();
  const averaged = (values: Tensor): Tensor => values.mul(weights.reshape([count, batch, 1, 1])).sum(0);
  const mean = averaged(experts.mean);
  return {
    mean,
    sd: averaged(experts.sd.square().add(experts.mean.sub(mean).square())).sqrt(),
    components: { mean: experts.mean, sd: experts.sd, weights },
    logProb: (y, mask) => expertsLogProb(experts, logShares, y, mask),
    sample(key) {
      const [forShares, forChoice, forNoise] = splitKey(key, 3);
      const choice = randomCategorical(forChoice, drawShares(forShares).expandDims(1).tile([1, targets, 1]));
      return pick(
        experts.sample(forNoise).transpose([1, 2, 3, 0]),
        choice.expandDims(2).add(tf.zerosLike(mean).toInt()),
      );
    },
  };
}
