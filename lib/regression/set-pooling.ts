import { type Tensor, tf } from "../engine";
import type { Rng } from "../math/random";
import { type AttentionSize, setAttention } from "../nn/layers/attention";
import { mlp } from "../nn/layers/dense";
import { maskedMean } from "../nn/layers/masking";
import type { Module } from "../nn/module";
import type { Dimensions, Points } from "./batch";

export interface SetPooling extends Module {
  /** One code for each set of points: [batch, width]. */
  apply(points: Points): Tensor;
}

/** A deep set (Zaheer et al., 2017): embed each pair, average, and map the average. An empty set averages to zero. */
export function setPooling(
  rng: Rng,
  { xDim, yDim, width }: Dimensions & { width: number },
  outputs: number = width,
): SetPooling {
  const before = mlp(rng.split("before"), [xDim + yDim, width, width, width, width]);
  const after = mlp(rng.split("after"), [width, width, outputs]);
  return {
    parts: { before, after },
    apply: ({ x, y, mask }) => after.apply(maskedMean(before.apply(tf.concat([x, y], 2)), mask.expandDims(2), 1)),
  };
}

/** The same, with the points attending to each other before the average (Lee et al., 2020). */
export function attentivePooling(rng: Rng, size: Dimensions & AttentionSize, outputs: number = size.width): SetPooling {
  const { xDim, yDim, width } = size;
  const before = mlp(rng.split("before"), [xDim + yDim, width, width]);
  const attention = setAttention(rng.split("attention"), size);
  const after = mlp(rng.split("after"), [width, width, outputs]);
  return {
    parts: { before, attention, after },
    apply({ x, y, mask }) {
      const pairs = before.apply(tf.concat([x, y], 2)).relu();
      return after.apply(maskedMean(attention.apply(pairs, pairs, pairs, mask), mask.expandDims(2), 1));
    },
  };
}
