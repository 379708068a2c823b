import { type Tensor, tf } from "../../../engine";
import { requireCount } from "../../../errors";
import { range } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { mlp } from "../../../nn/layers/dense";
import { crossAttention } from "../../../nn/layers/latent-attention";
import { layerNorm } from "../../../nn/layers/normalisation";
import type { Module } from "../../../nn/module";
import type { Points } from "../../batch";
import type { TnpOptions } from "../tnp";

/** The two ends of a model with a bottleneck of latents: how points go in, and how targets read the latents. */
export interface LatentQueries extends Module {
  embed(points: Points): Tensor;
  /** Layer i of the queries attends to the latents of layer i. The result is [batch, target, width]. */
  read(latents: readonly Tensor[], x: Tensor): Tensor;
}

export function latentQueries(rng: Rng, settings: Required<TnpOptions>): LatentQueries {
  const { xDim, yDim, width, depth } = settings;
  const pairs = mlp(rng.split("pairs"), [xDim + yDim, width, width, width, width]);
  const inputs = mlp(rng.split("inputs"), [xDim, width, width, width, width]);
  const layers = range(requireCount("depth", depth)).map((i) => crossAttention(rng.split(i), settings));
  const norm = layerNorm(width);
  return {
    parts: { pairs, inputs, layers, norm },
    embed: ({ x, y }) => pairs.apply(tf.concat([x, y], 2)),
    read: (latents, x) =>
      norm.apply(layers.reduce((tokens, layer, i) => layer.apply(tokens, latents[i]), inputs.apply(x))),
  };
}
