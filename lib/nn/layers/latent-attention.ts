import { type Tensor, tf } from "../../engine";
import { requireCount } from "../../errors";
import type { Rng } from "../../math/random";
import type { Layer, Module } from "../module";
import { parameter } from "../parameter";
import { type AttentionSize, attend, requireHeads } from "./attention";
import { projections } from "./attention-parts";
import { linear } from "./dense";
import { layerNorm } from "./normalisation";

// The Perceiver's layers (Jaegle et al., 2021) as Feng et al. (2023) use them: attention, then a gated feed-forward
// network. Each sublayer is u = LN(x), f(u) + u, so its skip carries the normalised input.

export type LatentLayerSize = AttentionSize & { feedForward: number };

/** An attention layer, with its steps apart for callers that do the averaging themselves. */
export interface CrossAttention extends Module {
  apply(queries: Tensor, sources: Tensor, mask?: Tensor): Tensor;
  query(queries: Tensor): Tensor;
  keyAndValue(sources: Tensor): [Tensor, Tensor];
  /** The rest of the layer, given each query's average of the values. */
  finish(queries: Tensor, averages: Tensor): Tensor;
}

function latentLayer(rng: Rng, { width, heads, feedForward }: LatentLayerSize, cross: boolean): CrossAttention {
  requireHeads({ width, heads });
  const { query: toQuery, key: toKey, value: toValue, output } = projections(rng, width, { bias: false });
  const [widen, narrow] = [
    linear(rng.split("widen"), width, 2 * feedForward),
    linear(rng.split("narrow"), feedForward, width),
  ];
  const [queryNorm, networkNorm] = [layerNorm(width), layerNorm(width)];
  const sourceNorm = cross ? layerNorm(width) : queryNorm;
  const project = (normalised: Tensor): [Tensor, Tensor] => [toKey.apply(normalised), toValue.apply(normalised)];
  const rest = (normalised: Tensor, averages: Tensor): Tensor => {
    const attended = networkNorm.apply(output.apply(averages).add(normalised));
    // GEGLU (Shazeer, 2020): one half times the GELU of the other.
    const [signal, gate] = tf.split(widen.apply(attended), 2, 2);
    return narrow.apply(signal.mul(gate).mul(tf.erf(gate.mul(Math.SQRT1_2)).add(1).mul(0.5))).add(attended);
  };
  return {
    parts: { toQuery, toKey, toValue, output, widen, narrow, queryNorm, sourceNorm, networkNorm },
    query: (queries) => toQuery.apply(queryNorm.apply(queries)),
    keyAndValue: (sources) => project(sourceNorm.apply(sources)),
    finish: (queries, averages) => rest(queryNorm.apply(queries), averages),
    apply(queries, sources, mask) {
      const normalised = queryNorm.apply(queries);
      const [key, value] = project(cross ? sourceNorm.apply(sources) : normalised);
      return rest(normalised, attend(toQuery.apply(normalised), key, value, { heads, mask }));
    },
  };
}

export function crossAttention(rng: Rng, size: LatentLayerSize): CrossAttention {
  return latentLayer(rng, size, true);
}

export function selfAttention(rng: Rng, size: LatentLayerSize): Layer {
  const { parts, apply } = latentLayer(rng, size, false);
  return { parts, apply: (x) => apply(x, x) };
}

export interface LearntLatents extends Module {
  /** The same vectors for each of a batch: [batch, latent, width]. */
  repeat(batch: number): Tensor;
}

export function learntLatents(rng: Rng, count: number, width: number): LearntLatents {
  const vectors = parameter([requireCount("The number of latents", count), width], () => rng.normal());
  return { parts: { vectors }, repeat: (batch) => vectors.tensor.expandDims(0).add(tf.zeros([batch, 1, 1])) };
}
