import { type Tensor, tf } from "../../engine";
import type { Rng } from "../../math/random";
import { type CellKind, recurrent } from "../../nn/layers/recurrent";
import type { Module } from "../../nn/module";

/** Summarises the events so far. Its state is one tensor, [batch, stateWidth], that starts at zero. */
export interface Encoder extends Module {
  /** The width of a summary. */
  width: number;
  stateWidth: number;
  /** [batch, stateWidth] to [batch, width]. */
  summary(state: Tensor): Tensor;
  /** The state after one more event, [batch, feature]. */
  step(state: Tensor, event: Tensor): Tensor;
  /** Reads [batch, step, feature]. `summaries` is [batch, step, width], each after its step's event. */
  read(state: Tensor, events: Tensor): { summaries: Tensor; stateAt(steps: Tensor): Tensor };
}

export interface EncoderSize {
  /** The number of features of an event. */
  inputs: number;
  width: number;
}

export type EncoderFactory = (rng: Rng, size: EncoderSize) => Encoder;

export function recurrentEncoder(kind: CellKind): EncoderFactory {
  return (rng, { inputs, width }) => {
    const { parts, stateWidth, output, step, run } = recurrent(rng, kind, inputs, width);
    return {
      parts,
      width,
      stateWidth,
      summary: output,
      step,
      read(state, events) {
        const states = run(state, events);
        return {
          summaries: output(states),
          stateAt: (steps) => tf.gather(states, steps.expandDims(1), 1, 1).squeeze([1]),
        };
      },
    };
  };
}

/** Remembers nothing, so the gaps are independent unless side information or an embedding tells them apart. */
export function noHistory(): Encoder {
  return {
    parts: {},
    width: 1,
    stateWidth: 1,
    summary: (state) => state,
    step: (state) => state,
    read: (state, { shape }) => ({ summaries: tf.zeros([shape[0], shape[1] as number, 1]), stateAt: () => state }),
  };
}
