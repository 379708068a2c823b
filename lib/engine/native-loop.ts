import * as tf from "@tensorflow/tfjs";
import { idsOf, rawOp, tensorOf } from "./backend";
import { adopt, mode, wireOf } from "./native/binding";
import { Graph } from "./native/graph";
import { AttributeKind } from "./native/types";
import { offTape } from "./tape";
import { type Declare, type Spec, trace } from "./trace";

/** A While op whose body is already traced. Calling it adds the loop to the current graph. */
export type NativeLoop = (state: tf.Tensor[]) => tf.Tensor[];

/** The first state is either a flag, or a counter that must stay below `limit`. */
function registerCondition(outer: Graph, layouts: { shape: number[]; dtype: number }[], limit?: number): string {
  const graph = new Graph(outer, outer.xla);
  try {
    const [first] = layouts.map((layout) => graph.input(layout));
    if (limit === undefined) return graph.register(graph.add("Identity", [], [first]));
    const bound = graph.constant({ shape: [], dtype: first.dtype, data: Int32Array.of(limit) });
    return graph.register(graph.add("Less", [], [first, bound]));
  } finally {
    graph.close();
  }
}

/** Traces a loop's body, which declares each state as it goes and returns their next values in the same order. */
export function traceLoop(body: (declare: Declare) => tf.Tensor[], limit?: number): NativeLoop {
  const graph = mode.graph as Graph;
  const { name, inputs, captured } = trace(body);
  const functions = { body: name, cond: registerCondition(graph, [...inputs, ...captured], limit) };
  const attributes = Object.entries(functions).map(([role, value]) => ({
    name: role,
    type: AttributeKind.TF_ATTR_FUNC,
    value,
  }));
  return (state) => {
    const current = mode.graph as Graph;
    const wires = idsOf(state).map((id) => wireOf(current, id));
    const results = current.add("StatelessWhile", attributes, [...wires, ...captured]);
    return results.slice(0, state.length).map((wire) => tensorOf(adopt(wire)));
  };
}

export function zerosOf({ shape, dtype }: Spec): tf.Tensor {
  return tf.fill(shape, 0, dtype);
}

const corner = (index: tf.Tensor, rank: number): tf.Tensor => tf.pad(tf.reshape(index, [1]), [[0, rank - 1]]);

/** `stack[index]`, for an index that is known only when the loop runs. XLA's own ops here work in place. */
export function readRow(stack: tf.Tensor, index: tf.Tensor): tf.Tensor {
  return offTape(() => {
    if (!mode.graph?.xla) return tf.gather(stack, index);
    const shape = stack.shape.slice(1);
    const row = rawOp("XlaDynamicSlice", [stack, corner(index, stack.rank), tf.tensor1d([1, ...shape], "int32")]);
    return tf.reshape(row, shape);
  });
}

/** The stack with `row` at `index`. */
export function writeRow(stack: tf.Tensor, index: tf.Tensor, row: tf.Tensor): tf.Tensor {
  const rows = tf.expandDims(row, 0);
  if (mode.graph?.xla) return rawOp("XlaDynamicUpdateSlice", [stack, rows, corner(index, stack.rank)]);
  return rawOp("TensorScatterUpdate", [stack, tf.reshape(index, [1, 1]), rows]);
}
