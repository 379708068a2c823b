import { type Tensor, tf } from "../../engine";
import { InputError } from "../../errors";
import type { Rng } from "../../math/random";
import type { Module } from "../module";
import { linear, mlp } from "./dense";
import { layerNorm } from "./normalisation";

export interface AttendOptions {
  heads: number;
  /** [batch, key] or [batch, query, key]: which keys may be seen. A query that sees none gets zeros. */
  mask?: Tensor;
  /** Multiplies the logits. The default is 1/√(width of a head). */
  scale?: number;
}

/** softmax(q kᵀ · scale) v for each head (Vaswani et al., 2017, eq. 1). Inputs are [batch, point, width]. */
export function attend(query: Tensor, key: Tensor, value: Tensor, options: AttendOptions): Tensor {
  const [batch, queries, width] = query.shape;
  const { heads, mask, scale = (width / heads) ** -0.5 } = options;
  const byHead = (x: Tensor): Tensor => x.reshape([batch, x.shape[1] as number, heads, -1]).transpose([0, 2, 1, 3]);
  const logits = tf.matMul(byHead(query.mul(scale)), byHead(key), false, true); // [batch, head, query, key]
  const visible = mask?.reshape([batch, 1, -1, key.shape[1] as number]);
  const weights = tf.softmax(visible ? logits.add(visible.sub(1).mul(1e30)) : logits);
  const mixed = tf.matMul(weights, byHead(value)).transpose([0, 2, 1, 3]).reshape([batch, queries, -1]);
  return visible ? mixed.mul(visible.max(-1).reshape([batch, -1, 1])) : mixed;
}

/** A layer in which `queries` read from `sources`, both [batch, point, width]. */
export interface AttentionLayer extends Module {
  apply(queries: Tensor, sources: Tensor, mask?: Tensor): Tensor;
}

export interface AttentionSize {
  width: number;
  heads: number;
}

export function multiHeadAttention(rng: Rng, { width, heads }: AttentionSize): AttentionLayer {
  if (width % heads !== 0)
    throw new InputError(`The width must be a multiple of the ${heads} heads, but it is ${width}.`);
  const [query, key, value, output] = ["query", "key", "value", "output"].map((name) =>
    linear(rng.split(name), width, width),
  );
  return {
    parts: { query, key, value, output },
    apply: (queries, sources, mask) =>
      output.apply(attend(query.apply(queries), key.apply(sources), value.apply(sources), { heads, mask })),
  };
}

/** Attention, then a feed-forward network, each added to its input and then normalised (post-norm). */
export function transformerLayer(rng: Rng, size: AttentionSize & { feedForward: number }): AttentionLayer {
  const attention = multiHeadAttention(rng.split("attention"), size);
  const network = mlp(rng.split("network"), [size.width, size.feedForward, size.width]);
  const norms = [layerNorm(size.width), layerNorm(size.width)];
  return {
    parts: { attention, network, norms },
    apply(queries, sources, mask) {
      const attended = norms[0].apply(queries.add(attention.apply(queries, sources, mask)));
      return norms[1].apply(attended.add(network.apply(attended)));
    },
  };
}
