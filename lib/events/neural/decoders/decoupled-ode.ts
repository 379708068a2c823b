import { type Tensor, tf } from "../../../engine";
import type { Rng } from "../../../math/random";
import { rungeKutta } from "../../../nn/generative/ode";
import { linear, mlp } from "../../../nn/layers/dense";
import type { Decoder, DecoderSize } from "../decoder";
import type { Context } from "../history";
import { lawFromIntensities } from "./intensity";

/** An event's state is solved at this many lags after 0, and is linear between them. */
const STEPS = 6;
/** The ODE's time is the logarithm of the lag, between about these many typical gaps. */
const [SOONEST, LATEST] = [0.1, 1e4];

/**
 * Dec-ODE (Song et al., 2024): each event's state follows a neural ODE of its own, and the states' outputs add up to the
 * total intensity and to the logits of the marks. With the encoder `markov`, a state starts from its event alone.
 */
export function decoupledOde(rng: Rng, { inputs, summaryWidth, width, marks }: DecoderSize): Decoder {
  const begin = linear(rng.split("begin"), summaryWidth, width);
  const field = mlp(rng.split("field"), [width + 1, width, width], tf.tanh);
  const output = linear(rng.split("output"), width, 1 + marks, { bound: 0.1 / Math.sqrt(width) });
  const others = inputs > summaryWidth ? linear(rng.split("others"), inputs - summaryWidth, 1 + marks) : undefined;
  const slope = (state: Tensor, time: Tensor): Tensor =>
    field
      .apply(tf.concat([state, tf.ones([state.shape[0], 1]).mul(time)], 1))
      .mul(4)
      .sub(state.mul(4));
  return {
    parts: { begin, field, output, others },
    marked: true,
    memory: {
      width: (STEPS + 1) * width + 1,
      keep(summaries, gaps) {
        const start = begin.apply(summaries).reshape([-1, width]);
        const path = tf.concat([start.expandDims(0), rungeKutta(slope, start, STEPS)]).transpose([1, 0, 2]);
        return tf.concat([path.reshape([...gaps.shape, -1]), gaps.expandDims(2)], 2);
      },
    },
    apply(context, scale) {
      const { entries, visible } = scale.memory as NonNullable<Context["memory"]>;
      const [batch, rows, places] = visible.shape as number[];
      const [paths, gaps] = tf.split(entries, [(STEPS + 1) * width, 1], 2);
      const states = paths.reshape([batch, -1, width]);
      // An event's age is the sum of the gaps after it.
      const ages = visible
        .mul(gaps.reshape([batch, 1, places]))
        .cumsum(2, true, true)
        .expandDims(2);
      const extra = others?.apply(context.slice([0, summaryWidth])).expandDims(1) ?? 0;
      const outputs = (waits: Tensor): Tensor[] => {
        const lags = ages.add(waits.reshape([batch, rows, -1, 1]));
        const place = lags
          .div(SOONEST)
          .log1p()
          .mul(STEPS / Math.log1p(LATEST / SOONEST))
          .minimum(STEPS);
        const hats = tf
          .sub(
            1,
            place
              .expandDims(4)
              .sub(tf.range(0, STEPS + 1))
              .abs(),
          )
          .relu()
          .mul(visible.reshape([batch, rows, 1, places, 1]));
        const summed = tf
          .matMul(hats.reshape([batch, -1, places * (STEPS + 1)]), states)
          .reshape([batch * rows, -1, width]);
        return tf.split(output.apply(summed).add(extra), [1, marks], 2);
      };
      const first = (all: Tensor): Tensor => all.slice([0, 0, 0], [-1, -1, 1]);
      const highest = (): Tensor => {
        const peaks = first(output.project(states)).reshape([batch, 1, places, -1]).max(3);
        return visible
          .mul(peaks)
          .sum(2)
          .reshape([-1, 1, 1])
          .add(first(output.apply(tf.zeros([1, 1, width])).add(extra)));
      };
      return lawFromIntensities(
        { at: (waits) => outputs(waits)[0], logits: (waits) => outputs(waits)[1], highest },
        scale,
      );
    },
  };
}
