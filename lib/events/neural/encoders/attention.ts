import { scan, type Tensor, tf } from "../../../engine";
import { requireCount } from "../../../errors";
import { range, sum } from "../../../math/arrays";
import { multiHeadAttention, transformerLayer } from "../../../nn/layers/attention";
import { constantMemoryStack, mergeAverages, NO_WEIGHT, type RunningAverage } from "../../../nn/layers/constant-memory";
import { linear, mlp } from "../../../nn/layers/dense";
import { type Parameter, parameter } from "../../../nn/parameter";
import { type Encoder, type EncoderFactory, stepping } from "../encoder";
import { atSteps, slidingWindow } from "./window";

// Attention ignores order. The transformer Hawkes process (Zuo et al., 2020) adds sinusoids of absolute time, which
// mean nothing beyond the times seen in training. Here an event's score falls with its age in events instead, at a
// learnt rate (after Press et al., 2022), so a model trained on chunks reads sequences of any length. A model with a
// clock has the sinusoids too.

/** The logs of `count` rates, from 2 down to 1/64 for each event. */
function logRates(shape: number[], count: number): Parameter {
  let i = 0;
  return parameter(shape, () => Math.LN2 * (1 - (7 * (i++ % count)) / Math.max(1, count - 1)));
}

const headsFor = (width: number): number => [4, 2].find((heads) => width % heads === 0) ?? 1;

/** Constant memory attention blocks over the whole history, with their last latents flattened (Feng et al., 2024). */
export function constantMemoryEncoder({
  depth = 2,
  latents = 4,
}: {
  depth?: number;
  latents?: number;
} = {}): EncoderFactory {
  return (rng, { inputs, width }) => {
    const heads = headsFor(width);
    const embed = mlp(rng.split("embed"), [inputs, width, width]);
    const blocks = constantMemoryStack(rng.split("blocks"), {
      width,
      heads,
      depth,
      latents,
      blockLatents: latents,
      feedForward: width,
    });
    const rates = logRates([depth * heads, latents, 1], heads * latents);
    // A state is 1 once it has seen an event, then the log totals, then the averages.
    const sizes = [1, depth * heads * latents, depth * latents * width];
    const unpack = (state: Tensor): RunningAverage => {
      const [seen, logTotal, average] = tf.split(state, sizes, 1);
      const shape = [state.shape[0], depth * heads, latents, -1];
      return { logTotal: logTotal.add(tf.sub(1, seen).mul(NO_WEIGHT)).reshape(shape), average: average.reshape(shape) };
    };
    const flatLatents = (average: Tensor): Tensor =>
      blocks.latents({ average })[depth - 1].reshape([average.shape[0], -1]);
    const read: Encoder["read"] = (state, events) => {
      const [batch, steps] = events.shape as number[];
      const { scores, values } = blocks.read(embed.apply(events));
      const rate = rates.tensor.exp();
      const add = (before: RunningAverage, event: RunningAverage): Record<"carry" | "output", RunningAverage> => {
        const after = mergeAverages({ ...before, logTotal: before.logTotal.sub(rate) }, event);
        return { carry: after, output: after };
      };
      // Only the averages are a recurrence. The rest of the blocks runs on all the steps at once.
      const { outputs } = scan(add, unpack(state), {
        logTotal: scores.transpose([3, 0, 1, 2]).expandDims(4),
        average: values.transpose([2, 0, 1, 3]).expandDims(3),
      });
      const [logTotal, average] = [outputs.logTotal, outputs.average].map((each) =>
        each.reshape([steps, batch, -1]).transpose([1, 0, 2]),
      );
      return {
        summaries: flatLatents(average.reshape([batch * steps, depth * heads, latents, -1])).reshape([
          batch,
          steps,
          -1,
        ]),
        stateAt: (at) => tf.concat([tf.ones([batch, 1]), atSteps(logTotal, at), atSteps(average, at)], 1),
      };
    };
    return {
      parts: { embed, blocks, rates },
      width: latents * width,
      stateWidth: sizes[0] + sizes[1] + sizes[2],
      summary: (state) => flatLatents(unpack(state).average),
      step: stepping(read),
      read,
    };
  };
}

/** exp(−rate · lag) times the cosine between two events' marks: [batch, head, step, place]. The mask comes after it. */
function revision(events: Tensor, gaps: Tensor, visible: Tensor, rate: Tensor): Tensor {
  const [, steps, places] = visible.shape as number[];
  const fading = visible.mul(gaps.expandDims(1)).cumsum(2, true, true).expandDims(1).mul(rate).neg().exp();
  if (events.shape[2] === 1) return fading;
  const marks = events.slice([0, 0, 1]);
  const units = marks.div(marks.square().sum(2, true).add(1e-12).sqrt());
  return fading.mul(tf.matMul(units.slice([0, places - steps]), units, false, true).expandDims(1));
}

export interface TransformerOptions {
  depth?: number;
  window?: number;
  /** Attention alone, as in FATPP: two heads, no preference for recent events, and no skip, norm or feed-forward block. */
  bare?: boolean;
  /** After Lin et al. (2022): scores fade with the time between two events, and follow how alike their marks are. */
  revised?: boolean;
}

/** Causal self-attention, as in the transformer Hawkes process. Each layer sees `window` earlier events. */
export function transformerEncoder(options: TransformerOptions = {}): EncoderFactory {
  return (rng, { inputs, width, gapOf, depth = options.depth ?? 2, window = options.window ?? 64 }) => {
    const { bare = false, revised = false } = options;
    const heads = bare ? Math.min(2, headsFor(width)) : headsFor(width);
    const embed = bare ? linear(rng.split("embed"), inputs, width) : mlp(rng.split("embed"), [inputs, width, width]);
    const layers = range(requireCount("depth", depth)).map((i) =>
      (bare ? multiHeadAttention : transformerLayer)(rng.split(i), { width, heads, feedForward: 2 * width }),
    );
    const rates = bare ? undefined : logRates([heads, 1, 1], heads);
    // A state is the last output, which of the window's places are filled, and each layer's inputs at those places.
    const sizes = [
      width,
      requireCount("window", window),
      ...layers.map(() => window * width),
      ...(revised ? [window * inputs] : []),
    ];
    const read: Encoder["read"] = (state, events, fresh) => {
      const [, filled, ...earlier] = fresh ? [] : tf.split(state, sizes, 1);
      const view = slidingWindow(window, filled, events.shape);
      const all = revised ? view.after(earlier[depth], events) : undefined;
      const [mask, rate] = [view.visible(window), rates?.tensor.exp()];
      const [bias, gain] =
        all && rate ? [undefined, revision(all, gapOf(all), mask, rate)] : [rate?.mul(view.age.neg())];
      let tokens = embed.apply(events);
      const sources = layers.map((layer, i) => {
        const source = view.after(earlier[i], tokens);
        tokens = layer.apply(tokens, source, mask, bias, gain);
        return source;
      });
      if (all) sources.push(all);
      return { summaries: tokens, stateAt: (at) => tf.concat([atSteps(tokens, at), ...view.keptAt(at, sources)], 1) };
    };
    return {
      parts: { embed, layers, rates },
      width,
      stateWidth: sum(sizes),
      summary: (state) => state.slice([0, 0], [-1, width]),
      step: stepping(read),
      read,
    };
  };
}
