import { scan, type Tensor, tf } from "../../engine";
import { lookUp } from "../../errors";
import type { Rng } from "../../math/random";
import type { Module } from "../module";
import type { Parameter } from "../parameter";
import { linear } from "./dense";

export type CellKind = "rnn" | "gru" | "lstm";

/** Reads a sequence one step at a time. Its state is one tensor, [batch, stateWidth], that starts at zero. */
export interface Recurrent extends Module {
  width: number;
  stateWidth: number;
  /** The state after one input, [batch, feature]. */
  step(state: Tensor, input: Tensor): Tensor;
  /** The state after each step of `inputs`: [batch, step, feature] to [batch, step, stateWidth]. */
  run(state: Tensor, inputs: Tensor): Tensor;
  /** What the rest of a model sees of states: their last axis becomes `width`. */
  output(states: Tensor): Tensor;
}

interface Cell {
  gates: number;
  /** How many vectors the state holds; the first is the output. */
  vectors: number;
  next(fromInput: Tensor, fromState: Tensor, state: Tensor): Tensor;
}

const CELLS: Record<CellKind, Cell> = {
  rnn: { gates: 1, vectors: 1, next: (fromInput, fromState) => tf.tanh(fromInput.add(fromState)) },
  // Cho et al. (2014), with the reset applied after the product, as cuDNN and PyTorch have it.
  gru: {
    gates: 3,
    vectors: 1,
    next(fromInput, fromState, state) {
      const [[xReset, xKeep, xNew], [hReset, hKeep, hNew]] = [fromInput, fromState].map((all) => tf.split(all, 3, 1));
      const candidate = tf.tanh(xNew.add(tf.sigmoid(xReset.add(hReset)).mul(hNew)));
      return candidate.add(tf.sigmoid(xKeep.add(hKeep)).mul(state.sub(candidate)));
    },
  },
  lstm: {
    gates: 4,
    vectors: 2,
    next(fromInput, fromState, state) {
      const [write, keep, candidate, read] = tf.split(fromInput.add(fromState), 4, 1);
      const memory = tf
        .sigmoid(keep)
        .mul(tf.split(state, 2, 1)[1])
        .add(tf.sigmoid(write).mul(tf.tanh(candidate)));
      return tf.concat([tf.sigmoid(read).mul(tf.tanh(memory)), memory], 1);
    },
  },
};

/** `memory` is added to the gate that keeps the state. At 0, a new cell forgets half at each step. */
export function recurrent(
  rng: Rng,
  kind: CellKind,
  inputs: number,
  width: number,
  { memory = 0 }: { memory?: number } = {},
): Recurrent {
  const cell = lookUp("recurrent cell", kind, CELLS);
  const input = linear(rng.split("input"), inputs, cell.gates * width, { bound: width ** -0.5 });
  const hidden = linear(rng.split("hidden"), width, cell.gates * width);
  const { values } = input.parts.bias as Parameter;
  for (let at = width; at < Math.min(2 * width, values.length); at++) values[at] += memory;
  const output = (states: Tensor): Tensor =>
    cell.vectors === 1 ? states : tf.split(states, cell.vectors, states.rank - 1)[0];
  const advance = (state: Tensor, projected: Tensor): Tensor =>
    cell.next(projected, hidden.apply(output(state)), state);
  return {
    parts: { input, hidden },
    width,
    stateWidth: cell.vectors * width,
    output,
    step: (state, x) => advance(state, input.apply(x)),
    run(first, all) {
      // The inputs' share of the gates is one product over all steps, outside the loop.
      const projected = input.apply(all.transpose([1, 0, 2])); // [step, batch, gates · width]
      const step = (state: Tensor, row: Tensor): { carry: Tensor; output: Tensor } => {
        const next = advance(state, row);
        return { carry: next, output: next };
      };
      return scan(step, first, projected).outputs.transpose([1, 0, 2]);
    },
  };
}
