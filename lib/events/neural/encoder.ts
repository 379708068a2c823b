import { type Tensor, tf } from "../../engine";
import type { Rng } from "../../math/random";
import { type CellKind, recurrent } from "../../nn/layers/recurrent";
import type { Module } from "../../nn/module";
import { atSteps } from "./encoders/window";

/** Summarises the events so far. Its state is one tensor, [batch, stateWidth], that starts at zero. */
export interface Encoder extends Module {
  /** The width of a summary. */
  width: number;
  stateWidth: number;
  /** Whether its summary is cells that go on decaying between events. */
  continuous?: boolean;
  /** [batch, stateWidth] to [batch, width]. */
  summary(state: Tensor): Tensor;
  /** The state after one more event, [batch, feature]. */
  step(state: Tensor, event: Tensor): Tensor;
  /**
   * Reads [batch, step, feature]. `summaries` is [batch, step, width], each after its step's event. `fresh` promises
   * that the state is zero, and that `stateAt` will not be called.
   */
  read(state: Tensor, events: Tensor, fresh?: boolean): { summaries: Tensor; stateAt(steps: Tensor): Tensor };
}

export interface EncoderSize {
  /** The number of features of an event. */
  inputs: number;
  width: number;
  /** The layers of attention, and how many events they look back over, if the user has chosen. */
  depth?: number;
  window?: number;
  /** The gap before each event, in typical gaps, from its features. */
  gapOf(events: Tensor): Tensor;
}

export type EncoderFactory = (rng: Rng, size: EncoderSize) => Encoder;

/** `step`, for an encoder that has no faster way than reading a single event. */
export function stepping(read: Encoder["read"]): Encoder["step"] {
  return (state, event) => read(state, event.expandDims(1)).stateAt(tf.zeros([state.shape[0]], "int32"));
}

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
          stateAt: (steps) => atSteps(states, steps),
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
