import type { Tensor } from "../../engine";
import type { Rng } from "../../math/random";
import type { Module } from "../module";
import { linear, mlp } from "./dense";
import type { AttentionBias } from "./distance-bias";
import { gelu } from "./gelu";
import { layerNorm } from "./normalisation";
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
  const [query, key, value] = ["query", "key", "value"].map((name) =>
    linear(rng.split(name), width, heads * headWidth),
  );
  const output = linear(rng.split("output"), heads * headWidth, width);
  const network = mlp(rng.split("network"), [width, feedForward, width], gelu);
  const norms = [layerNorm(width), layerNorm(width)];
  const total: BiasFunction = (from, to) => biases.map(({ apply }) => apply(from, to)).reduce((a, b) => a.add(b));
  const bias = biases.length > 0 ? total : undefined;
  return {
    parts: { query, key, value, output, network, norms, biases },
    keysOf(tokens, places, mask) {
      const normed = norms[0].apply(tokens);
      return { key: key.apply(normed), value: value.apply(normed), places, mask };
    },
    apply(tokens, places, keys) {
      const read = tiledAttention({ query: query.apply(norms[0].apply(tokens)), places }, keys, { heads, tile, bias });
      const attended = tokens.add(output.apply(read));
      return attended.add(network.apply(norms[1].apply(attended)));
    },
  };
}
