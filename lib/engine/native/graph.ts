import { createHash } from "node:crypto";
import { InputError, messageOf } from "../../errors";
import { sha256 } from "../../io/files";
import { library, type Pointer } from "./library";
import {
  type Attribute,
  AttributeKind,
  DataType,
  type Layout,
  type Literal,
  setAttributes,
  typeAttribute,
  withNativeTensor,
} from "./types";

/** One output of a node: a tensor whose shape is known and whose value is not. */
export interface Wire extends Layout {
  graph: Graph;
  output: { oper: Pointer; index: number };
  label: string;
}

/** Ops whose first input is a list, and how many single inputs follow it. */
const LIST_INPUTS: Record<string, number> = { AddN: 0, Pack: 0, Einsum: 0, StatelessWhile: 0, ConcatV2: 1 };
/** The serialised AttrValue `{ b: true }`. */
const TRUE = Uint8Array.of(0x28, 1);

/**
 * Programs are named by a hash of their nodes. TensorFlow cannot free a single program, so this is what keeps memory
 * flat when a cell runs again, and what lets the disk cache know a program in another process.
 */
const registered = new Set<string>();

export const forgetPrograms = (): void => registered.clear();

export const isProgram = (name: string): boolean => registered.has(name);

/** A TensorFlow graph under construction. A loop's body is a graph whose `outer` is the graph around the loop. */
export class Graph {
  readonly outer: Graph | undefined;
  readonly xla: boolean;
  readonly inputs: Wire[] = [];
  /** For each wire of the outer graph that this one uses, the input that stands for it. */
  readonly captures: Map<Wire, Wire> = new Map();
  private readonly pointer: Pointer = library().c.TF_NewGraph();
  private readonly hash = createHash("sha256");
  private readonly constants = new Map<string, Wire>();
  private size = 0;

  constructor(outer: Graph | undefined, xla: boolean) {
    this.outer = outer;
    this.xla = xla;
  }

  input(layout: Layout): Wire {
    const wire = this.placeholder(layout);
    this.inputs.push(wire);
    return wire;
  }

  constant(literal: Literal): Wire {
    const { data, shape, dtype } = literal;
    // tfjs builds its ones and zeros in full; as constants they would bloat the program.
    if (data.length > 64 && data.every((value) => Object.is(value, data[0]))) {
      const sizes = this.constant({ shape: [shape.length], dtype: DataType.TF_INT32, data: Int32Array.from(shape) });
      return this.add("Fill", [], [sizes, this.constant({ shape: [], dtype, data: data.slice(0, 1) })])[0];
    }
    const key = sha256(`${dtype}[${shape}]`, new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
    let wire = this.constants.get(key);
    if (!wire) {
      const { c, status } = library();
      this.hash.update(key);
      [wire] = withNativeTensor(literal, (tensor) =>
        this.add("Const", [typeAttribute("dtype", dtype)], [], (node) =>
          c.TF_SetAttrTensor(node, "value", tensor, status),
        ),
      );
      this.constants.set(key, wire);
    }
    return wire;
  }

  /** The wire as seen from this graph: one from an enclosing graph is captured on the way in. */
  reach(wire: Wire): Wire {
    if (wire.graph === this) return wire;
    if (!this.outer) throw escaped();
    const source = this.outer.reach(wire);
    const captured = this.captures.get(source) ?? this.placeholder(source);
    this.captures.set(source, captured);
    return captured;
  }

  add(type: string, attributes: Attribute[], inputs: Wire[], prepare?: (node: Pointer) => void): Wire[] {
    const { c, status, checked } = library();
    const wires = inputs.map((wire) => this.reach(wire));
    const outputs = wires.map(({ output }) => output);
    const name = `n${this.size++}`;
    this.hash.update(JSON.stringify([type, attributes, wires.map(({ label }) => label)]));
    const node: Pointer = c.TF_NewOperation(this.pointer, type, name);
    if (type in LIST_INPUTS) {
      const list = outputs.splice(0, outputs.length - LIST_INPUTS[type]);
      c.TF_AddInputList(node, list, list.length);
    }
    for (const output of outputs) c.TF_AddInput(node, output);
    setAttributes("TF_SetAttr", node, attributes);
    prepare?.(node);
    try {
      const oper: Pointer = checked(c.TF_FinishOperation(node, status));
      return Array.from({ length: c.TF_OperationNumOutputs(oper) }, (_, index) => this.describe({ oper, index }, name));
    } catch (error) {
      const shapes = wires.map(({ shape }) => `[${shape}]`).join(", ");
      throw new InputError(`${type} cannot be compiled for ${shapes}: ${messageOf(error).split(/ for '|\n/)[0]}`);
    }
  }

  /** Registers the graph as a function from its inputs, then its captures, to `results`. Returns its name. */
  register(results: Wire[]): string {
    const { c, context, status, checked } = library();
    const compile = this.xla && !this.outer;
    const outputs = results.map((wire) => this.reach(wire));
    const inputs = [...this.inputs, ...this.captures.values()];
    this.hash.update(JSON.stringify([compile, ...[inputs, outputs].map((wires) => wires.map(({ label }) => label))]));
    const name = `program_${this.hash.digest("hex").slice(0, 24)}`;
    if (registered.has(name)) return name;
    const ends = [inputs, outputs].flatMap((wires) => [wires.length, wires.map(({ output }) => output)]);
    const program: Pointer = checked(
      c.TF_GraphToFunction(this.pointer, name, 0, -1, null, ...ends, null, null, null, status),
    );
    try {
      if (compile) checked(c.TF_FunctionSetAttrValueProto(program, "_XlaMustCompile", TRUE, TRUE.length, status));
      checked(c.TFE_ContextAddFunction(context, program, status));
    } finally {
      c.TF_DeleteFunction(program);
    }
    registered.add(name);
    return name;
  }

  close(): void {
    library().c.TF_DeleteGraph(this.pointer);
  }

  private placeholder({ shape, dtype }: Layout): Wire {
    const attributes = [
      typeAttribute("dtype", dtype),
      { name: "shape", type: AttributeKind.TF_ATTR_SHAPE, value: shape },
    ];
    return this.add("Placeholder", attributes, [])[0];
  }

  private describe(output: Wire["output"], name: string): Wire {
    const { c, status, checked } = library();
    const rank: number = checked(c.TF_GraphGetTensorNumDims(this.pointer, output, status));
    const sizes = new BigInt64Array(Math.max(rank, 0));
    if (rank > 0) checked(c.TF_GraphGetTensorShape(this.pointer, output, sizes, rank, status));
    const shape = Array.from(sizes, Number);
    if (rank < 0 || shape.includes(-1)) throw new Error("its shape depends on values; keep a fixed shape and a mask.");
    return { graph: this, output, shape, dtype: c.TF_OperationOutputType(output), label: `${name}:${output.index}` };
  }
}

export function escaped(): InputError {
  return new InputError(
    "This tensor was made inside a compiled function or loop body and has no value outside it; return it from there.",
  );
}
