import * as tf from "@tensorflow/tfjs";
import { InputError, requireCount } from "../errors";
import { distinct } from "../math/arrays";
import { traceLoop } from "./native-loop";
import { compiledScan, eagerScan, type FlatStep } from "./scan";
import { findInputs, isFloat, isRecording, recordGradient } from "./tape";
import { isTracing } from "./trace";
import { type Flattened, flatten, scoped } from "./tree";

// Inside a compiled function each of these is one native loop. Outside, it is a JavaScript loop with the same result.

function nextState<T>(before: Flattened<T>, next: T): tf.Tensor[] {
  const after = flatten(next);
  if (after.signature !== before.signature) {
    throw new InputError(`A loop's state must keep its shapes, but ${before.signature} became ${after.signature}.`);
  }
  return after.leaves;
}

function scanFor<Carry, Input, Output>(
  length: number,
  step: (carry: Carry, input: Input, index: tf.Tensor) => { carry: Carry; output: Output },
  initial: Carry,
  inputs: Input,
): { carry: Carry; outputs: Output } {
  const [start, stacks] = [flatten(initial), flatten(inputs)];
  let output: Flattened<Output> | undefined;
  const flatStep: FlatStep = (carry, slices, index) => {
    const next = step(start.rebuild(carry), stacks.rebuild(slices), index);
    output = flatten(next.output);
    return [...nextState(start, next.carry), ...output.leaves];
  };
  const run = isTracing() ? compiledScan : eagerScan;
  const results = scoped(() => run({ step: flatStep, initial: start.leaves, inputs: stacks.leaves, length }));
  const outputs = (output as Flattened<Output>).rebuild(results.slice(start.leaves.length));
  return { carry: start.rebuild(results), outputs };
}

/**
 * A recurrence over the first axis of `inputs`, with gradients: each step turns the carry and one row into the next
 * carry and an output. Returns the last carry, and the outputs stacked along a new first axis.
 */
export function scan<Carry, Input, Output>(
  step: (carry: Carry, input: Input, index: tf.Tensor) => { carry: Carry; output: Output },
  initial: Carry,
  inputs: Input,
): { carry: Carry; outputs: Output } {
  const lengths = distinct(flatten(inputs).leaves.map(({ shape }) => shape[0]));
  if (lengths.length !== 1 || !(lengths[0] > 0)) {
    throw new InputError(
      `The inputs of a scan must share a first axis that is not empty, but theirs are [${lengths}].`,
    );
  }
  return scanFor(lengths[0], step, initial, inputs);
}

/** Applies `body` to the state `count` times, with gradients. Without one, its memory does not grow with `count`. */
export function loop<State>(count: number, body: (state: State, index: tf.Tensor) => State, initial: State): State {
  if (requireCount("The count of a loop", count, 0) === 0) return initial;
  return scanFor(count, (state, _, index) => ({ carry: body(state, index), output: null }), initial, null).carry;
}

/** Applies `body` for as long as `condition`, a boolean scalar, holds. Compiled, it has no gradient. */
export function whileLoop<State>(
  condition: (state: State) => tf.Tensor,
  body: (state: State) => State,
  initial: State,
): State {
  const start = flatten(initial);
  const withFlag = (state: tf.Tensor[]): tf.Tensor[] => {
    const flag = condition(start.rebuild(state));
    if (flag.dtype !== "bool" || flag.rank !== 0) {
      throw new InputError(
        `A loop's condition must be one boolean, but it is ${flag.dtype}[${flag.shape}]; use tf.any.`,
      );
    }
    return [flag, ...state].map((tensor) => tf.clone(tensor));
  };
  const advance = ([, ...state]: tf.Tensor[]): tf.Tensor[] => withFlag(nextState(start, body(start.rebuild(state))));

  const eagerly = (first: tf.Tensor[]): tf.Tensor[] => {
    let state = first;
    while (state[0].dataSync()[0]) {
      const previous = state;
      state = scoped(() => advance(previous));
      tf.dispose(previous);
    }
    return state;
  };
  const compiled = (first: tf.Tensor[]): tf.Tensor[] => {
    const recording = isRecording();
    const sources = first.filter(isFloat);
    const native = traceLoop((declare) => {
      const state = first.map(declare);
      if (!recording) return advance(state);
      const { results, used } = findInputs(() => advance(state));
      sources.push(...used);
      return results;
    });
    const final = native(first);
    recordGradient(sources, final.filter(isFloat), () => {
      throw new InputError("A compiled whileLoop has no gradient; use loop or scan with a fixed count and a mask.");
    });
    return final;
  };
  return start.rebuild(scoped(() => (isTracing() ? compiled : eagerly)(withFlag(start.leaves)).slice(1)));
}
