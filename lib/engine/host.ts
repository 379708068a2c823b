import * as tf from "@tensorflow/tfjs";
import { InputError } from "../errors";
import { product } from "../math/arrays";
import { isFloat64 } from "./float64";
import { isTensor, mapLeaves } from "./tree";

/** A tensor's contents in JavaScript memory, which needs no freeing. An Int32Array makes an integer tensor. */
export interface HostArray {
  shape: number[];
  values: Float32Array | Float64Array | Int32Array | Uint8Array;
}

/** `T` with a host array wherever it has a tensor. */
export type OnHost<T> = T extends tf.Tensor ? HostArray : T extends object ? { [K in keyof T]: OnHost<T[K]> } : T;

/** Zeros in ordinary memory, to fill and pass to a compiled function. */
export function hostFloats(shape: number[]): HostArray {
  return { shape, values: new Float64Array(product(shape)) };
}

/** As `hostFloats`, for indices. */
export function hostIntegers(shape: number[]): HostArray {
  return { shape, values: new Int32Array(product(shape)) };
}

function isHostArray(value: unknown): value is HostArray {
  const { shape, values } = (value ?? {}) as Partial<HostArray>;
  return Array.isArray(shape) && ArrayBuffer.isView(values);
}

/** A tensor with a host array's shape and values. */
export function toTensor({ shape, values }: HostArray): tf.Tensor {
  if (product(shape) !== values.length) {
    throw new InputError(`${values.length} values do not fill the shape [${shape}], which takes ${product(shape)}.`);
  }
  const kind = values[Symbol.toStringTag];
  const dtype = kind === "Int32Array" ? "int32" : kind === "Uint8Array" ? "bool" : "float32";
  const data = kind === "Float64Array" && !isFloat64() ? new Float32Array(values) : values;
  return tf.engine().makeTensor(data as Float32Array, shape, dtype);
}

/** The reverse of `toHost`. */
export function toTensors<T>(tree: OnHost<T>): T {
  return mapLeaves(tree, isHostArray, toTensor) as T;
}

/** Copies each tensor among nested arrays and objects into ordinary memory. */
export function toHost<T>(tree: T): OnHost<T> {
  return mapLeaves(tree, isTensor, (leaf) => ({ shape: leaf.shape, values: leaf.dataSync() })) as OnHost<T>;
}

/**
 * The padded size for `count` items. Each size is compiled once, so there are few: multiples of 16 up to 64, then
 * two for each doubling.
 */
export function bucket(count: number): number {
  const step = Math.max(16, 2 ** (Math.ceil(Math.log2(Math.max(count, 1))) - 2));
  return Math.max(1, Math.ceil(count / step)) * step;
}
