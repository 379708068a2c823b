import type { Tensor } from "../../engine";
import type { Rng } from "../../math/random";
import type { Layer, Module } from "../../nn/module";
import type { Predictive } from "../heads";

/** Turns each target's features, [batch, target, width], into a distribution. `mask` marks the real targets. */
export interface Head extends Module {
  apply(features: Tensor, mask: Tensor): Predictive;
}

/** From the inputs of the queries and of the keys, [batch, point, xDim], to what is added to the logits, [batch, head, query, key]. */
export interface InputBias extends Module {
  apply(queries: Tensor, keys: Tensor): Tensor;
}

/** Parts of your own, in place of a model's. */
export interface OwnParts {
  head?(rng: Rng, size: { width: number; yDim: number }): Head;
  embed?(rng: Rng, size: { inputs: number; width: number }): Layer;
  /** Each layer of attention gets one. */
  bias?(rng: Rng, size: { heads: number; xDim: number }): InputBias;
  /** The name under which it is saved. With a part of your own, the default is "custom" and the model's name. */
  kind?: string;
}

/** Saved under the plain name, such a model would be rebuilt with our parts. */
export const kindWith = (plain: string, { head, embed, bias, kind }: OwnParts): string =>
  kind ?? (head || embed || bias ? `custom ${plain}` : plain);
