import {
  logSumExp,
  normalLogCdf,
  normalQuantile,
  pick,
  randomCategorical,
  randomUniform,
  splitKey,
  type Tensor,
  tf,
} from "../../../engine";
import type { Rng } from "../../../math/random";
import { LOG_SQRT_2PI } from "../../../math/special";
import { normaliseLogits } from "../../../nn/distributions";
import { linear } from "../../../nn/layers/dense";
import type { Decoder, DecoderSize } from "../decoder";
import { clampLog } from "./clamp";

/** A mixture of Weibull laws, and by default just one. In z each is a Gumbel law: S = exp(−exp((z − μ) / s)). */
export function weibullMixture(rng: Rng, { inputs, components = 1 }: DecoderSize): Decoder {
  const heads = linear(rng, inputs, 3 * components);
  return {
    parts: { heads },
    apply(context, { spread }) {
      const [logits, centres, widths] = tf.split(heads.apply(context), 3, 1);
      const [logWeights, logWidths] = [normaliseLogits(clampLog(logits)), clampLog(widths)];
      const reduced = (z: Tensor): Tensor => z.expandDims(1).sub(centres).div(logWidths.exp()).minimum(40);
      return {
        logDensity: (z) => logSumExp(logWeights.add(reduced(z)).sub(reduced(z).exp()).sub(logWidths)),
        logSurvival: (z) => logSumExp(logWeights.sub(reduced(z).exp())),
        sample(key) {
          const [forChoice, forNoise] = splitKey(key);
          const chosen = randomCategorical(forChoice, logWeights);
          return pick(centres, chosen).add(
            pick(logWidths, chosen).exp().mul(randomUniform(forNoise, chosen.shape).log().neg().log()),
          );
        },
        shape: () => ({
          family: "weibull",
          weights: logWeights.exp(),
          first: tf.div(1, logWidths.exp().mul(spread)),
          second: centres.mul(spread).exp(),
        }),
      };
    },
  };
}

/**
 * A categorical over bins of the gap, for data with bursts and ties. The bins, 16 by default, are equally likely under a
 * standard normal z, and that law holds within each. They run from the longest gaps to the shortest.
 */
export function gapBins(rng: Rng, { inputs, components = 16 }: DecoderSize): Decoder {
  const head = linear(rng, inputs, components);
  return {
    parts: { head },
    apply(context, { spread }) {
      const logWeights = normaliseLogits(head.apply(context));
      /** How many bins' worth of the normal lies above z, as a logarithm. */
      const logAbove = (z: Tensor): Tensor => normalLogCdf(z.neg()).add(Math.log(components));
      return {
        logDensity(z) {
          const bin = logAbove(z)
            .exp()
            .floor()
            .minimum(components - 1)
            .toInt();
          return pick(logWeights, bin)
            .add(Math.log(components) - LOG_SQRT_2PI)
            .sub(z.square().mul(0.5));
        },
        logSurvival(z) {
          const covered = logAbove(z).exp().maximum(1).expandDims(1).sub(tf.range(0, components)).clipByValue(0, 1);
          return logWeights.exp().mul(covered).sum(1).log().add(logAbove(z).minimum(0));
        },
        sample(key) {
          const [forBin, forPlace] = splitKey(key);
          const bin = randomCategorical(forBin, logWeights).toFloat();
          return normalQuantile(
            bin
              .add(randomUniform(forPlace, bin.shape))
              .div(components)
              .minimum(1 - 1e-7),
          ).neg();
        },
        shape: () => ({
          family: "bins",
          weights: logWeights.exp(),
          first: tf.zerosLike(logWeights),
          second: tf.onesLike(logWeights).mul(spread),
        }),
      };
    },
  };
}
