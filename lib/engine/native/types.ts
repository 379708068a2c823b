import { product } from "../../math/arrays";
import { library, type Pointer } from "./library";

/** TensorFlow's numbers for data types. */
export const DataType = {
  TF_FLOAT: 1,
  TF_DOUBLE: 2,
  TF_INT32: 3,
  TF_UINT8: 4,
  TF_STRING: 7,
  TF_COMPLEX64: 8,
  TF_INT64: 9,
  TF_BOOL: 10,
  TF_RESOURCE: 20,
  TF_UINT32: 22,
  TF_UINT64: 23,
} as const;

/** TensorFlow's numbers for the kinds of attribute. */
export const AttributeKind = {
  TF_ATTR_STRING: 0,
  TF_ATTR_INT: 1,
  TF_ATTR_FLOAT: 2,
  TF_ATTR_BOOL: 3,
  TF_ATTR_TYPE: 4,
  TF_ATTR_SHAPE: 5,
  TF_ATTR_FUNC: 8,
} as const;

export interface Attribute {
  name: string;
  type: number;
  value: number | boolean | string | number[];
}

export interface Layout {
  shape: number[];
  dtype: number;
}

export type Data = Float32Array | Float64Array | Int32Array | Uint8Array;

export interface Literal extends Layout {
  data: Data;
}

type DataConstructor = { new (length: number): Data; from(values: ArrayLike<number>): Data; BYTES_PER_ELEMENT: number };

const ARRAYS: Record<number, DataConstructor> = {
  [DataType.TF_FLOAT]: Float32Array,
  [DataType.TF_DOUBLE]: Float64Array,
  [DataType.TF_INT32]: Int32Array,
  [DataType.TF_BOOL]: Uint8Array,
  [DataType.TF_COMPLEX64]: Float32Array,
};

export function arrayFor(dtype: number): DataConstructor {
  if (!ARRAYS[dtype]) throw new Error("The engine holds floats, int32 and booleans only; encode text as integers.");
  return ARRAYS[dtype];
}

export function typeAttribute(name: string, value: number): Attribute {
  return { name, type: AttributeKind.TF_ATTR_TYPE, value };
}

/** Copies a literal into a TF_Tensor that lives for the length of `use`. */
export function withNativeTensor<T>({ shape, dtype, data }: Literal, use: (tensor: Pointer) => T): T {
  const { c } = library();
  // TensorFlow trusts these sizes, and aborts the process when they lie.
  const bytes = product(shape) * arrayFor(dtype).BYTES_PER_ELEMENT;
  if (shape.length > 32 || !shape.every((size) => Number.isInteger(size) && size >= 0) || bytes !== data.byteLength) {
    throw new Error(`${data.length} values do not fill a tensor of shape [${shape}].`);
  }
  const tensor: Pointer | null = c.TF_AllocateTensor(dtype, shape, shape.length, bytes);
  if (!tensor) throw new Error(`There is no memory for a tensor of shape [${shape}].`);
  try {
    if (bytes > 0) c.memcpy(c.TF_TensorData(tensor), data, bytes);
    return use(tensor);
  } finally {
    c.TF_DeleteTensor(tensor);
  }
}

/** Sets attributes on an eager op or on a node of a graph: their C functions differ only in this prefix. */
export function setAttributes(prefix: "TFE_OpSetAttr" | "TF_SetAttr", target: Pointer, attributes: Attribute[]): void {
  const { c } = library();
  for (const { name, type, value } of attributes) {
    if (typeof value === "string") {
      const set = type === AttributeKind.TF_ATTR_FUNC ? c.TF_SetAttrFuncName : c[`${prefix}String`];
      set(target, name, value, Buffer.byteLength(value));
    } else if (Array.isArray(value)) {
      const set = type === AttributeKind.TF_ATTR_SHAPE ? c.TF_SetAttrShape : c[`${prefix}IntList`];
      set(target, name, value, value.length);
    } else if (type === AttributeKind.TF_ATTR_FLOAT) c[`${prefix}Float`](target, name, value);
    else if (type === AttributeKind.TF_ATTR_BOOL) c[`${prefix}Bool`](target, name, Number(value));
    else if (type === AttributeKind.TF_ATTR_TYPE) c[`${prefix}Type`](target, name, value);
    else c[`${prefix}Int`](target, name, value);
  }
}
