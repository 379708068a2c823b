import { type Tensor, tf } from "../../../engine";
import { requireCount } from "../../../errors";
import { range } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { transformerLayer } from "../../../nn/layers/attention";
import { mlp } from "../../../nn/layers/dense";
import type { Module } from "../../../nn/module";
import type { Dimensions, Points } from "../../batch";
import { octaves } from "../octaves";

export interface FlowSize extends Dimensions {
  width: number;
  depth: number;
  heads: number;
  feedForward: number;
  /** How many wavelengths encode each input and the time. The shortest is 2^(4 − frequencies). */
  frequencies: number;
}

export interface FlowNetwork extends Module {
  /** An output for each point, from its value at its own time, [batch, point, 1]. The context is at time 1. */
  apply(points: Points, time: Tensor): Tensor;
}

/** A transformer in which every token reads every other (Abu Hamad and Rosenbaum, 2025, eqs. 7 and 8). */
export function flowNetwork(rng: Rng, size: FlowSize): FlowNetwork {
  const { xDim, yDim, width, depth, heads, feedForward, frequencies } = size;
  const code = octaves(xDim + 1, frequencies);
  const embed = mlp(rng.split("embed"), [code.width + yDim, width, width, width, width]);
  const layers = range(requireCount("depth", depth)).map((i) =>
    transformerLayer(rng.split(i), { width, heads, feedForward }),
  );
  const head = mlp(rng.split("head"), [width, feedForward, yDim]);
  return {
    parts: { embed, layers, head },
    apply({ x, y, mask }, time) {
      const tokens = embed.apply(tf.concat([code.apply(tf.concat([x, time], 2)), y], 2));
      return head.apply(layers.reduce((all, layer) => layer.apply(all, all, mask), tokens));
    },
  };
}
