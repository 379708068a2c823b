import type { Tensor } from "../../../engine";
import type { Rng } from "../../../math/random";
import { type AttentionSize, attend, requireHeads } from "../attention";
import { linear, mlp } from "../dense";
import type { CrossAttention } from "../latent-attention";
import { layerNorm } from "../normalisation";

export interface PreNormLayer extends CrossAttention {
  heads: number;
  /** Queries attend to keys and values that `keyAndValue` made earlier. */
  read(queries: Tensor, memory: readonly Tensor[], mask?: Tensor): Tensor;
}

/** z ← z + attention(LN₁ z, LN₁ sources), then z ← z + MLP(LN₂ z) (Ashman et al., 2025, eq. 15). */
export function preNormLayer(rng: Rng, { width, heads }: AttentionSize): PreNormLayer {
  requireHeads({ width, heads });
  const [toQuery, toKey, toValue] = ["query", "key", "value"].map((name) =>
    linear(rng.split(name), width, width, { bias: false }),
  );
  const output = linear(rng.split("output"), width, width);
  const network = mlp(rng.split("network"), [width, width, width]);
  const norms = [layerNorm(width), layerNorm(width)];
  const project = (normalised: Tensor): [Tensor, Tensor] => [toKey.apply(normalised), toValue.apply(normalised)];
  const query = (queries: Tensor): Tensor => toQuery.apply(norms[0].apply(queries));
  const finish = (queries: Tensor, averages: Tensor): Tensor => {
    const attended = queries.add(output.apply(averages));
    return attended.add(network.apply(norms[1].apply(attended)));
  };
  return {
    parts: { toQuery, toKey, toValue, output, network, norms },
    heads,
    query,
    keyAndValue: (sources) => project(norms[0].apply(sources)),
    finish,
    read: (queries, [key, value], mask) => finish(queries, attend(query(queries), key, value, { heads, mask })),
    apply(queries, sources, mask) {
      const normalised = norms[0].apply(queries);
      const [key, value] = project(sources === queries ? normalised : norms[0].apply(sources));
      return finish(queries, attend(toQuery.apply(normalised), key, value, { heads, mask }));
    },
  };
}
