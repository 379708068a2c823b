import type { Tensor } from "../../engine";
import type { Rng } from "../../math/random";
import type { Layer } from "../module";
import { type Linear, type LinearOptions, linear, mlp } from "./dense";
import { layerNorm } from "./normalisation";

export type Projections = Record<"query" | "key" | "value" | "output", Linear>;

/** The four linear maps of multi-head attention. `inner` is the width of all the heads together. */
export function projections(
  rng: Rng,
  width: number,
  { inner = width, bias }: LinearOptions & { inner?: number } = {},
): Projections {
  const [query, key, value] = ["query", "key", "value"].map((name) => linear(rng.split(name), width, inner, { bias }));
  return { query, key, value, output: linear(rng.split("output"), inner, width) };
}

export interface PreNormOptions {
  width: number;
  inner?: number;
  /** The default is the width. */
  feedForward?: number;
  /** Whether queries, keys and values have one. */
  bias?: boolean;
  activation?(x: Tensor): Tensor;
}

/** A pre-norm transformer block, but for how queries average the values, which is where models differ. */
export interface PreNormBlock {
  parts: Projections & { network: Layer; norms: Layer[] };
  query(tokens: Tensor): Tensor;
  keyAndValue(tokens: Tensor): [Tensor, Tensor];
  /** z ← z + averages W, then z ← z + MLP(LN z). */
  finish(tokens: Tensor, averages: Tensor): Tensor;
}

export function preNormBlock(rng: Rng, options: PreNormOptions): PreNormBlock {
  const { width, inner, feedForward = width, bias, activation } = options;
  const { query, key, value, output } = projections(rng, width, { inner, bias });
  const network = mlp(rng.split("network"), [width, feedForward, width], activation);
  const norms = [layerNorm(width), layerNorm(width)];
  return {
    parts: { query, key, value, output, network, norms },
    query: (tokens) => query.apply(norms[0].apply(tokens)),
    keyAndValue(tokens) {
      const normalised = norms[0].apply(tokens);
      return [key.apply(normalised), value.apply(normalised)];
    },
    finish(tokens, averages) {
      const attended = tokens.add(output.apply(averages));
      return attended.add(network.apply(norms[1].apply(attended)));
    },
  };
}
