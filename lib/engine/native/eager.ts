import { isProgram } from "./graph";
import { library, type Pointer } from "./library";
import { overlapped } from "./overlap";
import {
  type Attribute,
  arrayFor,
  type Data,
  type Layout,
  type Literal,
  setAttributes,
  withNativeTensor,
} from "./types";

/** A tensor in TensorFlow's memory. Whoever makes one must `release` it. */
export interface Handle extends Layout {
  pointer: Pointer;
}

export function upload(literal: Literal): Handle {
  const { c, status, checked } = library();
  const pointer = withNativeTensor<Pointer>(literal, (tensor) => checked(c.TFE_NewTensorHandle(tensor, status)));
  return { pointer, shape: literal.shape, dtype: literal.dtype };
}

export function download({ pointer, dtype }: Handle): Data {
  const { c, status, checked } = library();
  const Values = arrayFor(dtype);
  const tensor: Pointer = checked(c.TFE_TensorHandleResolve(pointer, status));
  try {
    const data = new Values(Number(c.TF_TensorByteSize(tensor)) / Values.BYTES_PER_ELEMENT);
    if (data.length > 0) c.memcpy(data, c.TF_TensorData(tensor), data.byteLength);
    return data;
  } finally {
    c.TF_DeleteTensor(tensor);
  }
}

export function release({ pointer }: Handle): void {
  library().c.TFE_DeleteTensorHandle(pointer);
}

/** Runs one op, or one compiled program, now. */
export function execute(name: string, attributes: Attribute[], inputs: Handle[], outputs: number): Handle[] {
  const { c, context, status, checked } = library();
  const pointers: Pointer[] = new Array(Math.max(outputs, 1)).fill(null);
  const count = [outputs];
  const launch = (): void => {
    const op: Pointer = checked(c.TFE_NewOp(context, name, status));
    try {
      for (const { pointer } of inputs) checked(c.TFE_OpAddInput(op, pointer, status));
      setAttributes("TFE_OpSetAttr", op, attributes);
      checked(c.TFE_Execute(op, pointers, count, status));
    } finally {
      c.TFE_DeleteOp(op);
    }
  };
  // A single op may be in the middle of a gradient, where other work must not cut in.
  if (isProgram(name)) overlapped(launch);
  else launch();
  return pointers.slice(0, count[0]).map((pointer) => {
    const shape: number[] = new Array(c.TFE_TensorHandleNumDims(pointer, status));
    for (let i = 0; i < shape.length; i++) shape[i] = Number(c.TFE_TensorHandleDim(pointer, i, status));
    return { pointer, shape, dtype: c.TFE_TensorHandleDataType(pointer) };
  });
}
