import * as tf from "@tensorflow/tfjs";
import { InputError } from "../../errors";
import type { Rng } from "../../math/random";
import { attributeList, idsOf, rawOp, tensorOf } from "../backend";
import type { HostArray } from "../host";
import { binding } from "../native/binding";
import { DataType } from "../native/types";
import { integers } from "./define";
import { normalQuantile } from "./special";

/** Two int32 values that fix a draw. The same key gives the same numbers, eager or compiled; split it for more. */
export type Key = tf.Tensor;

const PHILOX = 1;

/** A fresh key as a plain array, for compiled functions that take host arrays. */
export function hostKey(rng: Rng): HostArray {
  return { shape: [2], values: Int32Array.of(rng.bits(), rng.bits()) };
}

/** A key for random tensors, drawn from a stream. */
export function randomKey(rng: Rng): Key {
  return integers([rng.bits(), rng.bits()]);
}

/** Philox bits as int32. `stream` keeps the bits that make keys apart from those that make draws. */
function randomBits(key: Key, shape: number[], stream: tf.Tensor): tf.Tensor {
  if (key?.dtype !== "int32" || key.rank !== 1 || key.size !== 2) {
    throw new InputError(`A key is int32[2], but this is ${key?.dtype}[${key?.shape}]; make one with randomKey(rng).`);
  }
  // Unsigned values live only here, because tfjs has no type for them.
  const made: number[] = [];
  const op = (name: string, ids: number[], types: Record<string, number>): number => {
    const attributes = Object.fromEntries(Object.entries(types).map(([role, type]) => [role, { type }]));
    made.push(binding.executeOp(name, attributeList(attributes), ids, 1)[0].id);
    return made[made.length - 1];
  };
  try {
    const { TF_INT32, TF_UINT32, TF_UINT64 } = DataType;
    const zero = tf.scalar(0, "int32");
    // The counter's low word runs over the draws, so the stream goes in its high word.
    const words = [key.reshape([1, 2]), tf.stack([zero, zero, stream, zero]).reshape([2, 2])];
    const [wideKey, counter] = idsOf(words).map((id) => op("Bitcast", [id], { type: TF_UINT64 }));
    const [sizes, algorithm] = idsOf([integers(shape), tf.scalar(PHILOX, "int32")]);
    const bits = op("StatelessRandomUniformFullIntV2", [sizes, wideKey, counter, algorithm], { dtype: TF_UINT32 });
    return tensorOf(binding.executeOp("Bitcast", attributeList({ type: { type: TF_INT32 } }), [bits], 1)[0]);
  } finally {
    made.forEach(binding.deleteTensor);
  }
}

/** `count` independent keys. */
export function splitKey(key: Key, count = 2): Key[] {
  return tf.tidy(() => tf.unstack(randomBits(key, [count, 2], tf.scalar(-1, "int32"))));
}

/** The key for step `index` of a loop, where the index is 0 or more. */
export function foldIn(key: Key, index: tf.Tensor): Key {
  return tf.tidy(() => randomBits(key, [2], index.add(tf.scalar(1, "int32"))));
}

/** Uniform on (0, 1), with 23 random bits. It never gives either end. */
export function randomUniform(key: Key, shape: number[]): tf.Tensor {
  return tf.tidy(() => {
    const bits = rawOp("BitwiseAnd", [randomBits(key, shape, tf.scalar(0, "int32")), tf.scalar(2 ** 23 - 1, "int32")]);
    return bits
      .toFloat()
      .add(0.5)
      .mul(2 ** -23);
  });
}

/** Standard normal draws, which the key fixes. */
export function randomNormal(key: Key, shape: number[]): tf.Tensor {
  return tf.tidy(() => normalQuantile(randomUniform(key, shape)));
}

/** Standard Gumbel draws, which the key fixes. */
export function randomGumbel(key: Key, shape: number[]): tf.Tensor {
  return tf.tidy(() => randomUniform(key, shape).log().neg().log().neg());
}

/** Each proposal is kept with a chance above 95%, so all of these fail for 5 draws in a million, which get the mode. */
const GAMMA_PROPOSALS = 4;

/**
 * The logarithms of gamma draws, one for each of `shapes` (Marsaglia and Tsang, 2000). They are made from draws with a
 * shape 1 greater, because those of a small shape underflow.
 */
export function randomLogGamma(key: Key, shapes: tf.Tensor): tf.Tensor {
  return tf.tidy(() => {
    const [boost, ...uniforms] = tf.unstack(randomUniform(key, [1 + 2 * GAMMA_PROPOSALS, ...shapes.shape]));
    const d = shapes.add(2 / 3);
    let logV = tf.zerosLike(d);
    for (let k = 0; k < GAMMA_PROPOSALS; k++) {
      const z = normalQuantile(uniforms[2 * k]);
      const proposed = z.div(d.mul(9).sqrt()).add(1).maximum(1e-10).log().mul(3);
      const bound = z.square().div(2).add(proposed.sub(proposed.expm1()).mul(d));
      logV = tf.where(uniforms[2 * k + 1].log().less(bound), proposed, logV);
    }
    return logV.add(d.log()).add(boost.log().div(shapes));
  });
}

/** One index into the last axis of `logits`, for each position of the others. */
export function randomCategorical(key: Key, logits: tf.Tensor): tf.Tensor {
  return tf.tidy(() => logits.add(randomGumbel(key, logits.shape)).argMax(logits.rank - 1));
}

/** Zeroes a share `rate` of the entries, and scales the rest to keep the mean. */
export function dropout(key: Key, x: tf.Tensor, rate: number): tf.Tensor {
  return tf.tidy(() => tf.where(randomUniform(key, x.shape).greater(rate), x.div(1 - rate), tf.zerosLike(x)));
}
