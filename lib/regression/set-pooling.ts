import { type Tensor, tf } from "../engine";
import type { Rng } from "../math/random";
import { mlp } from "../nn/layers/dense";
import { maskedMean } from "../nn/layers/masking";
import type { Module } from "../nn/module";
import type { Dimensions, Points } from "./batch";

export interface SetPooling extends Module {
  /** One code for each set of points: [batch, width]. */
  apply(points: Points): Tensor;
}

/** A deep set (Zaheer et al., 2017): embed each pair, average, and map the average. An empty set averages to zero. */
export function setPooling(rng: Rng, { xDim, yDim, width }: Dimensions & { width: number }): SetPooling {
  const before = mlp(rng.split("before"), [xDim + yDim, width, width, width, width]);
  const after = mlp(rng.split("after"), [width, width, width]);
  return {
    parts: { before, after },
    apply: ({ x, y, mask }) => after.apply(maskedMean(before.apply(tf.concat([x, y], 2)), mask.expandDims(2), 1)),
  };
}
