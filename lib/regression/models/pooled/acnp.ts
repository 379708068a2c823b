import { tf } from "../../../engine";
import { InputError, requireCount } from "../../../errors";
import { range } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { attend } from "../../../nn/layers/attention";
import { mlp } from "../../../nn/layers/dense";
import { type DecoderOptions, decoderSettings, encoderDecoder, placeDim } from "../../encoders/encoder-decoder";
import type { NeuralProcess } from "../../neural-process";

export interface AcnpOptions extends DecoderOptions {
  /** Hidden layers in each of the two embeddings. */
  encoderDepth?: number;
  heads?: number;
}

/**
 * The attentive CNP as Huang et al. (2023) use it, after Kim et al. (2019): one cross-attention, whose queries and keys
 * embed x and whose values embed (x, y). The context does not attend to itself.
 */
export function acnp(rng: Rng, options: AcnpOptions = {}): NeuralProcess {
  const { encoderDepth = 3, heads = 8 } = options;
  const settings = { ...decoderSettings(options), encoderDepth, heads };
  const { yDim, width, series } = settings;
  if (width % requireCount("heads", heads) !== 0) {
    throw new InputError(`The width must be a multiple of the ${heads} heads, but it is ${width}.`);
  }
  const sizes = range(requireCount("encoderDepth", encoderDepth) + 1).map(() => width);
  const places = mlp(rng.split("places"), [placeDim(settings), ...sizes]);
  const pairs = mlp(rng.split("pairs"), [placeDim(settings) + yDim, ...sizes]);
  return encoderDecoder(rng, "acnp", settings, {
    parts: { places, pairs },
    width: series * width + placeDim(settings),
    apply(context, target, masks) {
      const [queries, keys] = [places.apply(target.x), places.apply(context.x)];
      const values = pairs.apply(tf.concat([context.x, context.y], 2));
      return tf.concat([...masks.map((mask) => attend(queries, keys, values, { heads, mask })), target.x], 2);
    },
  });
}

/** The attentive Gaussian neural process: an ACNP whose targets are correlated. */
export function agnp(rng: Rng, options: AcnpOptions = {}): NeuralProcess {
  return acnp(rng, { rank: 64, ...options });
}
