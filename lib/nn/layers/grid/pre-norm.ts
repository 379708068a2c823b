import type { Tensor } from "../../../engine";
import type { Rng } from "../../../math/random";
import { type AttentionSize, attend, requireHeads } from "../attention";
import { preNormBlock } from "../attention-parts";
import type { CrossAttention } from "../latent-attention";

export interface PreNormLayer extends CrossAttention {
  heads: number;
  /** Queries attend to keys and values that `keyAndValue` made earlier. */
  read(queries: Tensor, memory: readonly Tensor[], mask?: Tensor): Tensor;
}

/** z ← z + attention(LN₁ z, LN₁ sources), then z ← z + MLP(LN₂ z) (Ashman et al., 2025, eq. 15). */
export function preNormLayer(rng: Rng, { width, heads }: AttentionSize): PreNormLayer {
  requireHeads({ width, heads });
  const { parts, query, keyAndValue, finish } = preNormBlock(rng, { width, bias: false });
  const { query: toQuery, key: toKey, value: toValue, ...rest } = parts;
  const read: PreNormLayer["read"] = (queries, [key, value], mask) =>
    finish(queries, attend(query(queries), key, value, { heads, mask }));
  return {
    parts: { toQuery, toKey, toValue, ...rest },
    heads,
    query,
    keyAndValue,
    finish,
    read,
    apply: (queries, sources, mask) => read(queries, keyAndValue(sources), mask),
  };
}
