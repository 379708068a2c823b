import { type Tensor, tf } from "../../../engine";
import type { Rng } from "../../../math/random";
import { linear } from "../../../nn/layers/dense";
import { parameter } from "../../../nn/parameter";
import type { Decoder, DecoderSize } from "../decoder";
import { decayingCells } from "../encoders/continuous-lstm";
import { lawFromIntensities } from "./intensity";

/**
 * The transformer Hawkes process's intensity (Zuo et al., 2020, eq. 6): λₖ = softplus(aₖ τ / t + wₖ · h + bₖ), with t
 * the time of the last event. A model with no clock leaves out t.
 */
export function linearDrift(rng: Rng, { inputs, marks }: DecoderSize): Decoder {
  const level = linear(rng, inputs, marks);
  const slopes = parameter([marks], 0);
  return {
    parts: { level, slopes },
    marked: true,
    apply(context, scale) {
      const start = level.apply(context).expandDims(1);
      const slope = scale.clock ? slopes.tensor.div(scale.clock.slice([0, 0], [-1, 1]).expandDims(2)) : slopes.tensor;
      return lawFromIntensities({ at: (waits) => start.add(waits.expandDims(2).mul(slope)) }, scale);
    },
  };
}

/** The self-attentive Hawkes process's intensity (Zhang et al., 2020): λₖ = softplus(μₖ + (ηₖ − μₖ) exp(−γₖ τ)). */
export function relaxation(rng: Rng, { inputs, marks }: DecoderSize): Decoder {
  const heads = linear(rng, inputs, 3 * marks);
  return {
    parts: { heads },
    marked: true,
    apply(context, scale) {
      const [settled, start, speed] = tf.split(heads.apply(context).expandDims(1), 3, 2);
      const left = (waits: Tensor): Tensor => waits.expandDims(2).mul(speed.softplus()).neg().exp();
      return lawFromIntensities({ at: (waits) => settled.add(start.sub(settled).mul(left(waits))) }, scale);
    },
  };
}

/**
 * The neural Hawkes process's intensity (Mei and Eisner, 2017, eq. 4): λₖ = softplus(wₖ · h(τ) + bₖ), where h decays
 * between events. The cells are those of the encoder `ctlstm`, or else an affine map of the context.
 */
export function neuralHawkes(rng: Rng, { inputs, width, marks, continuous }: DecoderSize): Decoder {
  const cells = continuous ? undefined : linear(rng.split("cells"), inputs, 4 * width);
  const stream = rng.split("weights");
  const weights = parameter([width, marks], () => stream.uniform(-1, 1) / Math.sqrt(width));
  const bias = parameter([marks], 0);
  return {
    parts: { cells, weights, bias },
    marked: true,
    apply(context, scale) {
      const state = (cells?.apply(context) ?? context).expandDims(1);
      const hidden = (waits: Tensor): Tensor => decayingCells(state, waits.expandDims(2)).hidden;
      const read = (h: Tensor, matrix: Tensor): Tensor =>
        tf.matMul(h.reshape([-1, width]), matrix).reshape([h.shape[0], -1, marks]);
      return lawFromIntensities(
        {
          at: (waits) => read(hidden(waits), weights.tensor).add(bias.tensor),
          // No cell turns, so each is at its most and its least at an end.
          highest(from, to) {
            const [first, last, w] = [hidden(from), hidden(to), weights.tensor];
            return read(first.maximum(last), w.maximum(0))
              .add(read(first.minimum(last), w.minimum(0)))
              .add(bias.tensor);
          },
        },
        scale,
      );
    },
  };
}
