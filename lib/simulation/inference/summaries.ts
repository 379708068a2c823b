import { type Tensor, tf } from "../../engine";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { setAttention } from "../../nn/layers/attention";
import { embedding, linear, mlp } from "../../nn/layers/dense";
import type { Module } from "../../nn/module";
import type { Inputs, Points } from "../../regression/batch";
import { type PdsSettings, pdsTrunk } from "../../regression/models/descent/pds";
import { tnpTrunk } from "../../regression/models/tnp";

/** A data set as one vector: [batch, width]. */
export interface Summary extends Module {
  apply(data: Points): Tensor;
}

type Size = PdsSettings;

/** One target, whose token is learnt. */
function asking(
  rng: Rng,
  { xDim, width }: Size,
  trunk: Module & { apply(data: Points, target: Inputs, shift: Tensor): Tensor },
): Summary {
  const token = embedding(rng.split("token"), 1, width, { sd: 0.01 });
  return {
    parts: { ...trunk.parts, token },
    apply(data) {
      const [batch] = data.mask.shape;
      const target = { x: tf.zeros([batch, 1, xDim]), mask: tf.ones([batch, 1]) };
      return trunk.apply(data, target, token.apply(tf.zeros([1, 1], "int32"))).reshape([batch, width]);
    },
  };
}

export const SUMMARIES: Record<string, (rng: Rng, size: Size) => Summary> = {
  pds: (rng, size) => asking(rng, size, pdsTrunk(rng, size)),
  // ACE (Chang and others, 2025), as the paper cuts it down: TNP-D with a learnt token.
  ace: (rng, size) => asking(rng, size, tnpTrunk(rng, { ...size, feedForward: 2 * size.width })),
  // Lee and others (2019).
  "set-transformer"(rng, size) {
    const [embed, seed] = [
      linear(rng.split("embed"), size.xDim + size.yDim, size.width),
      embedding(rng.split("seed"), 1, size.width),
    ];
    const [pool, ...layers] = range(size.depth + 1).map((i) => setAttention(rng.split(i), size));
    return {
      parts: { embed, seed, layers, pool },
      apply({ x, y, mask }) {
        const tokens = layers.reduce((h, layer) => layer.apply(h, h, h, mask), embed.apply(tf.concat([x, y], 2)));
        return pool.apply(seed.apply(tf.zeros([mask.shape[0], 1], "int32")), tokens, tokens, mask).squeeze([1]);
      },
    };
  },
  // Zaheer and others (2017).
  "deep-sets"(rng, { xDim, yDim, width }) {
    const [each, all] = [
      mlp(rng.split("each"), [xDim + yDim, width, width, width]),
      mlp(rng.split("all"), [width, width, width]),
    ];
    return {
      parts: { each, all },
      apply: ({ x, y, mask }) =>
        all.apply(
          each
            .apply(tf.concat([x, y], 2))
            .mul(mask.expandDims(2))
            .sum(1)
            .div(mask.sum(1, true)),
        ),
    };
  },
};
