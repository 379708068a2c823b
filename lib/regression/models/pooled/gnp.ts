import { tf } from "../../../engine";
import { requireCount, requirePositive } from "../../../errors";
import { range } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { mlp } from "../../../nn/layers/dense";
import { maskedSum } from "../../../nn/layers/masking";
import { type DecoderOptions, decoderSettings, encoderDecoder, placeDim } from "../../encoders/encoder-decoder";
import type { NeuralProcess } from "../../neural-process";

export interface GnpOptions extends DecoderOptions {
  /** Hidden layers in the encoder. */
  encoderDepth?: number;
  /** A constant that divides the sum, to start it near unit size. */
  typicalContext?: number;
}

/**
 * The Gaussian neural process (Markou et al., 2022): sum the context into one code, and decode a mean and covariance
 * features at each target. With `rank: 0` it is the CNP of Huang et al. (2023), which sums where `cnp` averages.
 */
export function gnp(rng: Rng, options: GnpOptions = {}): NeuralProcess {
  const { encoderDepth = 3, typicalContext = 16 } = options;
  const settings = { ...decoderSettings({ rank: 64, ...options }), encoderDepth, typicalContext };
  const { yDim, width, series } = settings;
  const sizes = range(requireCount("encoderDepth", encoderDepth) + 1).map(() => width);
  const embed = mlp(rng.split("embed"), [placeDim(settings) + yDim, ...sizes]);
  requirePositive("typicalContext", typicalContext);
  return encoderDecoder(rng, "gnp", settings, {
    parts: { embed },
    width: series * width + placeDim(settings),
    apply(context, target, masks) {
      const pairs = embed.apply(tf.concat([context.x, context.y], 2)).div(typicalContext);
      const code = tf.concat(
        masks.map((mask) => maskedSum(pairs, mask.expandDims(2), 1)),
        1,
      );
      return tf.concat([code.expandDims(1).tile([1, target.x.shape[1] as number, 1]), target.x], 2);
    },
  });
}
