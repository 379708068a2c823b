import { tf } from "../../../engine";
import { requireCount } from "../../../errors";
import { range } from "../../../math/arrays";
import { linear } from "../../../nn/layers/dense";
import { type Encoder, type EncoderFactory, stepping } from "../encoder";
import { atSteps } from "./window";

/** Causal convolutions over the events. With a `kernel` of 1 it knows only the last event, and the model is Markov. */
export function convolutionalEncoder(kernel: number): EncoderFactory {
  return (rng, { inputs, width, depth = 2 }) => {
    const widths = range(requireCount("depth", depth)).map((i) => (i === 0 ? inputs : width));
    const layers = widths.map((size, i) => linear(rng.split(i), kernel * size, width));
    // A state is the last output, and each layer's last `kernel` inputs.
    const sizes = [width, ...widths.map((size) => kernel * size)];
    const read: Encoder["read"] = (state, events) => {
      const [batch, steps] = events.shape as number[];
      const [, ...earlier] = tf.split(state, sizes, 1);
      let tokens = events;
      const patches = layers.map((layer, i) => {
        const all = tf.concat([earlier[i].reshape([batch, kernel, -1]), tokens], 1);
        const patch = tf.concat(
          range(kernel).map((k) => all.slice([0, k + 1], [-1, steps])),
          2,
        );
        tokens = layer.apply(patch).tanh();
        return patch;
      });
      return {
        summaries: tokens,
        stateAt: (at) =>
          tf.concat(
            [tokens, ...patches].map((rows) => atSteps(rows, at)),
            1,
          ),
      };
    };
    return {
      parts: { layers },
      width,
      stateWidth: sizes.reduce((total, size) => total + size),
      summary: (state) => state.slice([0, 0], [-1, width]),
      step: stepping(read),
      read,
    };
  };
}
