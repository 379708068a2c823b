import * as tf from "@tensorflow/tfjs";
import { InputError } from "../errors";
import { restoring } from "../io/notebook";
import { refuseDraws } from "../math/random";
import { forgetTracedData, idsOf, tensorOf, typeOf } from "./backend";
import { actualType, adopt, mode, wireOf } from "./native/binding";
import { Graph, type Wire } from "./native/graph";
import type { Layout } from "./native/types";
import { offTape } from "./tape";
import { scoped } from "./tree";

export interface Spec {
  shape: number[];
  dtype: tf.DataType;
}

/** Adds an input to the function that is being traced. */
export type Declare = (spec: Spec) => tf.Tensor;

export interface Program {
  name: string;
  inputs: Layout[];
  /** What a loop's body uses from the graph around it. These follow its inputs, and it returns them unchanged. */
  captured: Wire[];
}

const DRAW_REFUSED =
  "A compiled function drew a random number in JavaScript, so every call would reuse it; pass a key and draw with randomNormal(key, shape) or its kin from stochlab/engine.";
const JAVASCRIPT_DRAWS = /^(rand|random[A-Z]\w*|truncatedNormal|multinomial|dropout)__op$/;

function refusingDraws<T>(body: () => T): T {
  const engine = tf.engine();
  const { startScope } = engine;
  const { random } = Math;
  Math.random = () => {
    throw new InputError(DRAW_REFUSED);
  };
  // Every tfjs op opens a scope in its own name, which catches the seeded draws too.
  engine.startScope = (name) => {
    if (name && JAVASCRIPT_DRAWS.test(name)) throw new InputError(DRAW_REFUSED);
    startScope.call(engine, name);
  };
  const allowDraws = refuseDraws(DRAW_REFUSED);
  return restoring(body, () => {
    allowDraws();
    Math.random = random;
    engine.startScope = startScope;
  });
}

export function isTracing(): boolean {
  return mode.graph !== undefined;
}

/** Runs `body` on symbolic tensors and registers what it did as a TensorFlow function. Traces nest, for loops. */
export function trace(body: (declare: Declare) => tf.Tensor[], xla: boolean = mode.graph?.xla ?? false): Program {
  const outer = mode.graph;
  if (!outer) forgetTracedData();
  const graph = new Graph(outer, xla);
  const declare: Declare = ({ shape, dtype }) =>
    tensorOf(adopt(graph.input({ shape, dtype: actualType(typeOf(dtype)) })));
  const record = (): Program => {
    const results = idsOf(body(declare)).map((id) => graph.reach(wireOf(graph, id)));
    const name = graph.register([...results, ...graph.captures.values()]);
    const inputs = graph.inputs.map(({ shape, dtype }) => ({ shape, dtype }));
    return { name, inputs, captured: [...graph.captures.keys()] };
  };
  mode.graph = graph;
  return restoring(
    () => {
      let program: Program | undefined;
      scoped(() => {
        program = offTape(() => (outer ? record() : refusingDraws(record)));
      });
      return program as Program;
    },
    () => {
      mode.graph = outer;
      graph.close();
    },
  );
}
