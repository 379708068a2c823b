import { InputError } from "../../errors";
import { download, execute, type Handle, release, upload } from "./eager";
import { escaped, type Graph, type Wire } from "./graph";
import {
  type Attribute,
  AttributeKind,
  arrayFor,
  type Data,
  DataType,
  type Layout,
  type Literal,
  typeAttribute,
} from "./types";

// This stands where tfjs-node-gpu's native add-on would. An op runs at once, or joins the graph that is being traced.
// tfjs knows one float type, so in float64 mode its floats are widened here and it goes on calling them float32.

type Value = Literal | Handle | Wire;

export interface Result extends Layout {
  id: number;
}

const { TF_FLOAT, TF_DOUBLE } = DataType;
const values = new Map<number, Value>();
let nextId = 0;

/** The graph being traced, if any, and the float type in force. */
export const mode: { graph: Graph | undefined; float: number } = { graph: undefined, float: TF_FLOAT };

const isFloat = (dtype: number): boolean => dtype === TF_FLOAT || dtype === TF_DOUBLE;

/** The type that values declared as `dtype` have in the current mode. */
export function actualType(dtype: number): number {
  return isFloat(dtype) ? mode.float : dtype;
}

/** Gives a value an id, as tfjs's backend refers to it. */
export function adopt(value: Value): Result {
  values.set(nextId, value);
  return { id: nextId++, shape: value.shape, dtype: isFloat(value.dtype) ? TF_FLOAT : value.dtype };
}

function stored(id: number): Value {
  const value = values.get(id);
  if (!value) throw new InputError("This tensor was disposed; return it from tf.tidy, or tf.keep it.");
  return value;
}

function converted(literal: Literal): Literal {
  const dtype = actualType(literal.dtype);
  return dtype === literal.dtype ? literal : { ...literal, dtype, data: arrayFor(dtype).from(literal.data) };
}

const castFrom = (dtype: number): Attribute[] => [typeAttribute("SrcT", dtype), typeAttribute("DstT", mode.float)];

/** The value as a wire of `graph`, in the float type in force. */
export function wireOf(graph: Graph, id: number): Wire {
  const value = stored(id);
  if ("data" in value) return graph.constant(converted(value));
  if ("pointer" in value) throw closedOver();
  return actualType(value.dtype) === value.dtype ? value : graph.add("Cast", castFrom(value.dtype), [value])[0];
}

/** Copies every tensor out of TensorFlow's memory. Each goes back when it is next used. */
export function moveToHost(): void {
  for (const [id, value] of values) {
    if (!("pointer" in value)) continue;
    values.set(id, { shape: value.shape, dtype: value.dtype, data: download(value) });
    release(value);
  }
}

export function closedOver(): InputError {
  return new InputError(
    "A compiled function used a tensor or variable from outside it, whose value would be frozen; pass it as an argument.",
  );
}

function run(name: string, attributes: Attribute[], ids: number[], outputs: number): Handle[] {
  const temporaries: Handle[] = [];
  const handleOf = (id: number): Handle => {
    let value = stored(id);
    if ("graph" in value) throw escaped();
    if ("data" in value) {
      value = upload(value);
      values.set(id, value);
    }
    if (actualType(value.dtype) === value.dtype) return value;
    const [cast] = execute("Cast", castFrom(value.dtype), [value], 1);
    temporaries.push(cast);
    return cast;
  };
  try {
    return execute(name, attributes, ids.map(handleOf), outputs);
  } finally {
    temporaries.forEach(release);
  }
}

export interface Binding {
  isUsingGpuDevice(): boolean;
  createTensor(shape: number[], dtype: number, data: Data): number;
  deleteTensor(id: number): void;
  tensorDataSync(id: number): Data;
  executeOp(name: string, attributes: Attribute[], ids: number[], outputs: number): Result[];
}

export const binding: Binding = {
  ...DataType,
  ...AttributeKind,
  // TensorFlow places the ops itself, and answering truly would load it before first use.
  isUsingGpuDevice: () => false,

  createTensor(shape, dtype, data) {
    arrayFor(dtype);
    return adopt({ shape, dtype: dtype === TF_FLOAT && data.BYTES_PER_ELEMENT === 8 ? TF_DOUBLE : dtype, data }).id;
  },

  deleteTensor(id) {
    const value = values.get(id);
    if (value && "pointer" in value) release(value);
    values.delete(id);
  },

  tensorDataSync(id) {
    const value = stored(id);
    if ("data" in value) return value.data;
    if ("pointer" in value) return download(value);
    if (!mode.graph) throw escaped();
    throw new InputError(
      "A compiled function cannot read a tensor's value, which does not exist yet; return the tensor and read it outside, or branch with tf.where.",
    );
  },

  executeOp(name, declared, ids, outputs) {
    const attributes = declared.map((attribute) =>
      attribute.type === AttributeKind.TF_ATTR_TYPE
        ? typeAttribute(attribute.name, actualType(Number(attribute.value)))
        : attribute,
    );
    const { graph } = mode;
    if (!graph) return run(name, attributes, ids, outputs).map(adopt);
    const inputs = ids.map((id) => wireOf(graph, id));
    return graph.add(name, attributes, inputs).slice(0, outputs).map(adopt);
  },
};
