import { type Tensor, tf } from "../../engine";
import { InputError } from "../../errors";
import type { Rng } from "../../math/random";
import type { Layer, Module } from "../module";
import { parameter } from "../parameter";

export interface LinearOptions {
  bias?: boolean;
  /** Keeps the weights, but not the bias, at zero or above. */
  nonNegative?: boolean;
  /** The weights start uniform within ± this. The default is 1/√inputs. */
  bound?: number;
}

export interface Linear extends Layer {
  /** The product alone, without the bias. */
  project(x: Tensor): Tensor;
}

/** x W + b, on the last axis. */
export function linear(rng: Rng, inputs: number, outputs: number, options: LinearOptions = {}): Linear {
  const { nonNegative = false, bound = inputs ** -0.5 } = options;
  const weight = parameter([inputs, outputs], () => rng.uniform(nonNegative ? 0 : -bound, bound), { nonNegative });
  const bias = options.bias === false ? undefined : parameter([outputs], () => rng.uniform(-bound, bound));
  // One large product is faster than a batch of small ones.
  const map = (x: Tensor, offset?: Tensor): Tensor => {
    if (x.shape.at(-1) !== inputs) {
      throw new InputError(`This layer takes ${inputs} features in the last axis, but got shape [${x.shape}].`);
    }
    const rows = tf.matMul(x.reshape([x.size / inputs, inputs]), weight.tensor);
    return (offset ? rows.add(offset) : rows).reshape([...x.shape.slice(0, -1), outputs]);
  };
  return { parts: { weight, bias }, apply: (x) => map(x, bias?.tensor), project: (x) => map(x) };
}

/** Linear layers through the given sizes, with the activation between them and none at the end. */
export function mlp(rng: Rng, sizes: readonly number[], activation: (x: Tensor) => Tensor = tf.relu): Layer {
  const layers = sizes.slice(1).map((outputs, i) => linear(rng.split(i), sizes[i], outputs));
  return { parts: { layers }, apply: (x) => layers.reduce((h, layer, i) => layer.apply(i > 0 ? activation(h) : h), x) };
}

export interface Embedding extends Module {
  /** Integers of any shape to their vectors, along a new last axis. */
  apply(indices: Tensor): Tensor;
  /** The stored vector of one index. Writing to it changes the embedding. */
  vector(index: number): Float32Array;
}

/** A learnt vector for each of `count` indices. */
export function embedding(rng: Rng, count: number, width: number, { sd = 1 }: { sd?: number } = {}): Embedding {
  const table = parameter([count, width], () => rng.normal(0, sd));
  return {
    parts: { table },
    apply: (indices) => tf.gather(table.tensor, indices.flatten()).reshape([...indices.shape, width]),
    vector: (index) => table.values.subarray(index * width, (index + 1) * width),
  };
}
