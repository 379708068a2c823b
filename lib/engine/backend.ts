import * as tf from "@tensorflow/tfjs";
import { NodeJSKernelBackend } from "@tensorflow/tfjs-node-gpu/dist/nodejs_kernel_backend";
import "@tensorflow/tfjs-node-gpu/dist/register_all_kernels";
import { InputError } from "../errors";
import { binding, closedOver, mode, type Result } from "./native/binding";
import { type Attribute, AttributeKind, DataType } from "./native/types";

export const BACKEND_NAME = "tensorflow";

/** For a Float32Array that tfjs made in float64 mode, the numbers before they were rounded. */
export const unrounded: WeakMap<object, Float64Array> = new WeakMap();

class Backend extends NodeJSKernelBackend {
  /** Data made since the outermost trace began. Anything else is from outside, and would go stale. */
  madeInTrace = new WeakSet<object>();

  override write(values: tf.backend_util.BackendValues, shape: number[], dtype: tf.DataType): object {
    const exact = unrounded.get(values);
    const intact = exact?.every((value, i) => Object.is(Math.fround(value), values[i]));
    return super.write(intact ? (exact as unknown as Float32Array) : values, shape, dtype);
  }

  override readSync(dataId: object): tf.backend_util.BackendValues {
    const read = super.readSync(dataId);
    if (mode.graph && !this.madeInTrace.has(dataId)) throw closedOver();
    return read;
  }

  override move(...args: Parameters<NodeJSKernelBackend["move"]>): void {
    if (mode.graph) this.madeInTrace.add(args[0]);
    super.move(...args);
  }

  override incRef(dataId: object): void {
    if (mode.graph && !this.madeInTrace.has(dataId)) throw closedOver();
    super.incRef(dataId);
  }
}

/** What the parent class keeps private, and we need. */
interface Internals {
  tensorMap: { has(dataId: object): boolean };
  getInputTensorIds(tensors: tf.TensorInfo[]): number[];
  createOutputTensor(result: Result): tf.Tensor;
}

const inherited = NodeJSKernelBackend.prototype as unknown as Internals;
Object.assign(Backend.prototype, {
  getInputTensorIds(this: Backend, tensors: tf.TensorInfo[]): number[] {
    for (const { dataId } of tensors) {
      if (!(this as unknown as Internals).tensorMap.has(dataId)) {
        throw new InputError(
          "This tensor was disposed, or was made inside a compiled function; return it from tf.tidy or from that function.",
        );
      }
      if (mode.graph && !this.madeInTrace.has(dataId)) throw closedOver();
    }
    return inherited.getInputTensorIds.call(this, tensors);
  },
  createOutputTensor(this: Backend, result: Result): tf.Tensor {
    const tensor = inherited.createOutputTensor.call(this, result);
    if (mode.graph) this.madeInTrace.add(tensor.dataId);
    return tensor;
  },
});

// Making the backend loads nothing native: a failure here would let tfjs fall back to its slow one unnoticed.
type NativeBinding = ConstructorParameters<typeof NodeJSKernelBackend>[0];
tf.registerBackend(BACKEND_NAME, () => new Backend(binding as unknown as NativeBinding, "stochlab"), 3);
void tf.setBackend(BACKEND_NAME);

function backend(): Backend {
  const current = tf.backend();
  if (current instanceof Backend) return current;
  throw new InputError(`tfjs is on its "${tf.getBackend()}" backend; call tf.setBackend("${BACKEND_NAME}") first.`);
}

/** Starts an outermost trace: every tensor that exists now is outside it. */
export function forgetTracedData(): void {
  backend().madeInTrace = new WeakSet();
}

export function idsOf(tensors: readonly tf.TensorInfo[]): number[] {
  return (backend() as unknown as Internals).getInputTensorIds([...tensors]);
}

export function tensorOf(result: Result): tf.Tensor {
  return (backend() as unknown as Internals).createOutputTensor(result);
}

/** TensorFlow's number for a tfjs type. */
export function typeOf(dtype: tf.DataType): number {
  const { TF_FLOAT, TF_INT32, TF_BOOL, TF_COMPLEX64, TF_STRING } = DataType;
  return { float32: TF_FLOAT, int32: TF_INT32, bool: TF_BOOL, complex64: TF_COMPLEX64, string: TF_STRING }[dtype];
}

export type Attributes = Record<string, boolean | number | string | { type: number }>;

export function attributeList(attributes: Attributes): Attribute[] {
  const { TF_ATTR_BOOL, TF_ATTR_INT, TF_ATTR_STRING, TF_ATTR_TYPE } = AttributeKind;
  return Object.entries(attributes).map(([name, value]) => {
    if (typeof value === "object") return { name, type: TF_ATTR_TYPE, value: value.type };
    const type = typeof value === "boolean" ? TF_ATTR_BOOL : typeof value === "string" ? TF_ATTR_STRING : TF_ATTR_INT;
    return { name, type, value };
  });
}

/** Any TensorFlow op with one output, by name. No gradient passes through it. */
export function rawOp(name: string, inputs: readonly tf.TensorInfo[], attributes: Attributes = {}): tf.Tensor {
  return tensorOf(binding.executeOp(name, attributeList(attributes), idsOf(inputs), 1)[0]);
}
