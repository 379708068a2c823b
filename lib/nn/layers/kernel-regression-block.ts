import type { Tensor } from "../../engine";
import type { Rng } from "../../math/random";
import type { Module } from "../module";
import { preNormBlock } from "./attention-parts";
import type { AttentionBias } from "./distance-bias";
import { gelu } from "./gelu";
import { type BiasFunction, type PlacedKeys, tiledAttention } from "./tiled-attention";

export interface KernelRegressionOptions {
  width: number;
  heads: number;
  /** The width of each head's queries, keys and values. */
  headWidth: number;
  feedForward: number;
  tile?: number;
  /** They are added up (eq. 3). */
  biases?: AttentionBias[];
}

/** Tokens are [batch, point, width], and places are [batch, point, column]. */
export interface KernelRegressionBlock extends Module {
  /** What the context offers to any query. */
  keysOf(tokens: Tensor, places: Tensor, mask: Tensor): PlacedKeys;
  /** Moves tokens, of the context or of targets alike. */
  apply(tokens: Tensor, places: Tensor, keys: PlacedKeys): Tensor;
}

/** The KRBlock (Jenson et al., 2025, section 4.1): pre-norm biased attention to the context, then a feed-forward step. */
export function kernelRegressionBlock(rng: Rng, options: KernelRegressionOptions): KernelRegressionBlock {
  const { width, heads, headWidth, feedForward, tile, biases = [] } = options;
  const block = preNormBlock(rng, { width, inner: heads * headWidth, feedForward, activation: gelu });
  const total: BiasFunction = (from, to) => biases.map(({ apply }) => apply(from, to)).reduce((a, b) => a.add(b));
  const bias = biases.length > 0 ? total : undefined;
  return {
    parts: { ...block.parts, biases },
    keysOf(tokens, places, mask) {
      const [key, value] = block.keyAndValue(tokens);
      return { key, value, places, mask };
    },
    apply: (tokens, places, keys) =>
      block.finish(tokens, tiledAttention({ query: block.query(tokens), places }, keys, { heads, tile, bias })),
  };
}
