import { stopGradient, type Tensor, tf } from "../../engine";
import { InputError } from "../../errors";
import type { Rng } from "../../math/random";
import type { Module } from "../module";
import { projections } from "./attention-parts";
import { mlp } from "./dense";
import { layerNorm } from "./normalisation";

export interface AttendOptions {
  heads: number;
  /** [batch, key] or [batch, query, key]: which keys may be seen. A query that sees none gets zeros. */
  mask?: Tensor;
  /** Multiplies the logits. The default is 1/√(width of a head). */
  scale?: number;
  /** Added to the logits, [batch, head, query, key], to which it broadcasts. */
  bias?: Tensor;
  /** Multiplies them first, and broadcasts likewise. */
  gain?: Tensor;
}

/** [batch, point, width] to [batch, head, point, width / heads]. */
export function splitHeads(x: Tensor, heads: number): Tensor {
  return x.reshape([x.shape[0], x.shape[1] as number, heads, -1]).transpose([0, 2, 1, 3]);
}

/**
 * The same with the last two axes swapped. A gradient's product transposes one operand slowly, and with keys and values
 * laid out so, that is never the large matrix of weights.
 */
function headsAcross(x: Tensor, heads: number): Tensor {
  return x.reshape([x.shape[0], x.shape[1] as number, heads, -1]).transpose([0, 2, 3, 1]);
}

export function joinHeads(x: Tensor): Tensor {
  return x.transpose([0, 2, 1, 3]).reshape([x.shape[0], x.shape[2] as number, -1]);
}

export function requireHeads({ width, heads }: AttentionSize): void {
  if (width % heads !== 0)
    throw new InputError(`The width must be a multiple of the ${heads} heads, but it is ${width}.`);
}

/** softmax(q kᵀ · scale) v for each head (Vaswani et al., 2017, eq. 1). Inputs are [batch, point, width]. */
export function attend(query: Tensor, key: Tensor, value: Tensor, options: AttendOptions): Tensor {
  const [batch, , width] = query.shape;
  const { heads, mask, bias, gain, scale = (width / heads) ** -0.5 } = options;
  const products = tf.matMul(splitHeads(query.mul(scale), heads), headsAcross(key, heads));
  const scaled = gain ? products.mul(gain) : products;
  const logits = bias ? scaled.add(bias) : scaled; // [batch, head, query, key]
  const visible = mask?.reshape([batch, 1, -1, key.shape[1] as number]);
  const masked = visible ? logits.add(visible.sub(1).mul(1e30)) : logits;
  // Dividing after the product spares the gradient two passes over the weights.
  const weights = masked.sub(stopGradient(masked.max(-1, true))).exp();
  const mixed = joinHeads(tf.matMul(weights, headsAcross(value, heads), false, true).div(weights.sum(-1, true)));
  return visible ? mixed.mul(visible.max(-1).reshape([batch, -1, 1])) : mixed;
}

/** A layer in which `queries` read from `sources`, both [batch, point, width]. */
export interface AttentionLayer extends Module {
  apply(queries: Tensor, sources: Tensor, mask?: Tensor, bias?: Tensor, gain?: Tensor): Tensor;
}

export interface AttentionSize {
  width: number;
  heads: number;
}

/** Scaled dot-product attention, with learnt projections (Vaswani and others, 2017). */
export function multiHeadAttention(rng: Rng, { width, heads }: AttentionSize): AttentionLayer {
  requireHeads({ width, heads });
  const { query, key, value, output } = projections(rng, width);
  return {
    parts: { query, key, value, output },
    apply: (queries, sources, mask, bias, gain) =>
      output.apply(attend(query.apply(queries), key.apply(sources), value.apply(sources), { heads, mask, bias, gain })),
  };
}

/** Attention, then a feed-forward network, each added to its input and then normalised (post-norm). */
export function transformerLayer(rng: Rng, size: AttentionSize & { feedForward: number }): AttentionLayer {
  const attention = multiHeadAttention(rng.split("attention"), size);
  const network = mlp(rng.split("network"), [size.width, size.feedForward, size.width]);
  const norms = [layerNorm(size.width), layerNorm(size.width)];
  return {
    parts: { attention, network, norms },
    apply(queries, sources, mask, bias, gain) {
      const attended = norms[0].apply(queries.add(attention.apply(queries, sources, mask, bias, gain)));
      return norms[1].apply(attended.add(network.apply(attended)));
    },
  };
}

/** The attention of Lee et al. (2020), after the set transformer. Keys and values may come from different inputs. */
export interface SetAttention extends Module {
  apply(queries: Tensor, keys: Tensor, values: Tensor, mask: Tensor): Tensor;
}

/** Its skip carries the projected query, and its logits are divided by √width, not by that of a head. */
export function setAttention(rng: Rng, { width, heads }: AttentionSize): SetAttention {
  requireHeads({ width, heads });
  const { query, key, value, output } = projections(rng, width, { bias: false });
  const norms = [layerNorm(width), layerNorm(width)];
  return {
    parts: { query, key, value, output, norms },
    apply(queries, keys, values, mask) {
      const projected = query.apply(queries);
      const mixed = attend(projected, key.apply(keys), value.apply(values), { heads, mask, scale: width ** -0.5 });
      const attended = norms[0].apply(projected.add(mixed));
      return norms[1].apply(attended.add(output.apply(attended).relu()));
    },
  };
}
