import * as tf from "@tensorflow/tfjs";
import { InputError } from "../errors";
import { gradientsIn } from "./autodiff";
import { readRow, traceLoop, writeRow, zerosOf } from "./native-loop";
import { findInputs, isFloat, isRecording, offTape, recordGradient } from "./tape";
import type { Spec } from "./trace";
import { scoped } from "./tree";

/** One step on flat lists. It returns the next carry followed by the step's outputs. */
export type FlatStep = (carry: tf.Tensor[], inputs: tf.Tensor[], index: tf.Tensor) => tf.Tensor[];

export interface FlatScan {
  step: FlatStep;
  initial: tf.Tensor[];
  inputs: tf.Tensor[];
  length: number;
}

const COUNTER: Spec = { shape: [], dtype: "int32" };
const integer = (value: number): tf.Tensor => tf.scalar(value, "int32");

/** Returns the last carry followed by the stacked outputs, as `compiledScan` does. */
export function eagerScan({ step, initial, inputs, length }: FlatScan): tf.Tensor[] {
  const rows = inputs.map((stack) => tf.unstack(stack));
  const outputs: tf.Tensor[][] = [];
  let carry = initial.map((tensor) => tf.clone(tensor));
  for (let i = 0; i < length; i++) {
    const previous = carry;
    const slices = rows.map((row) => row[i]);
    const results = scoped(() => step(previous, slices, integer(i)).map((tensor) => tf.clone(tensor)));
    tf.dispose(previous);
    carry = results.slice(0, initial.length);
    outputs.push(results.slice(initial.length));
  }
  return [...carry, ...outputs[0].map((_, k) => tf.stack(outputs.map((row) => row[k])))];
}

/**
 * The gradient is a second loop, backwards in time, that recomputes each step from its saved carry. It is traced now,
 * while whatever the step closes over is still alive, and joins the graph when the gradient is asked for.
 */
function recordBackwardLoop(scan: FlatScan, carries: tf.Tensor[], closedOver: tf.Tensor[], results: tf.Tensor[]): void {
  const { step, initial, inputs, length } = scan;
  const [floatCarry, floatInputs] = [initial.filter(isFloat), inputs.filter(isFloat)];
  const sources = [...floatCarry, ...floatInputs, ...closedOver];
  const floatResults = results.filter(isFloat);
  if (sources.length === 0 || floatResults.length === 0) return;
  const accumulators: Spec[] = [...floatInputs, ...closedOver];

  const backward = traceLoop((declare) => {
    const count = declare(COUNTER);
    const index = tf.sub(integer(length - 1), count);
    const given = floatResults.map(declare);
    const sums = accumulators.map(declare);
    const dOutputs = given.slice(floatCarry.length);
    const cotangents = [...given.slice(0, floatCarry.length), ...dOutputs.map((stack) => readRow(stack, index))];
    const [carry, slices] = [carries, inputs].map((stacks) => stacks.map((stack) => readRow(stack, index)));
    const { gradients } = gradientsIn([...carry.filter(isFloat), ...slices.filter(isFloat), ...closedOver], () => {
      const outputs = step(carry, slices, index).filter(isFloat);
      const total = offTape(() => tf.scalar(0));
      recordGradient(outputs, [total], () => cotangents);
      return total;
    });
    const dCarry = gradients.splice(0, floatCarry.length);
    const added = sums.map((sum, k) =>
      k < floatInputs.length ? writeRow(sum, index, gradients[k]) : tf.add(sum, gradients[k]),
    );
    return [tf.add(count, integer(1)), ...dCarry, ...dOutputs, ...added];
  }, length);

  recordGradient(sources, floatResults, (given) => {
    const final = backward([integer(0), ...given, ...accumulators.map(zerosOf)]).slice(1);
    const gradients = [...final.slice(0, floatCarry.length), ...final.slice(given.length)];
    recordGradient([...sources, ...given], gradients, () => {
      throw new InputError("A compiled scan has no second derivative; carry the first derivative forward as a state.");
    });
    return gradients;
  });
}

/** The step is traced once, whatever the length. It may close over tensors, and gradients reach those too. */
export function compiledScan(scan: FlatScan): tf.Tensor[] {
  const { step, initial, inputs, length } = scan;
  const recording = isRecording();
  let closedOver: tf.Tensor[] = [];
  let stacks: Spec[] = [];

  const forward = traceLoop((declare) => {
    const index = declare(COUNTER);
    const carry = initial.map(declare);
    const slices = inputs.map((stack) => readRow(stack, index));
    const run = (): tf.Tensor[] => step(carry, slices, index);
    const { results, used } = recording ? findInputs(run) : { results: run(), used: [] };
    closedOver = used.filter(({ id }) => id < index.id);
    const rows = [...results.slice(carry.length), ...(recording ? carry : [])];
    stacks = rows.map(({ shape, dtype }) => ({ shape: [length, ...shape], dtype }));
    const written = rows.map((row, k) => writeRow(declare(stacks[k]), index, row));
    return [tf.add(index, integer(1)), ...results.slice(0, carry.length), ...written];
  }, length);

  const results = forward([integer(0), ...initial, ...stacks.map(zerosOf)]).slice(1);
  if (!recording) return results;
  const carries = results.splice(results.length - initial.length);
  recordBackwardLoop(scan, carries, closedOver, results);
  return results;
}
