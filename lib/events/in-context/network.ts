import { type Tensor, tf } from "../../engine";
import { requireCount } from "../../errors";
import { geomspace, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { multiHeadAttention, transformerLayer } from "../../nn/layers/attention";
import { embedding, linear, mlp } from "../../nn/layers/dense";
import { gelu } from "../../nn/layers/gelu";
import { layerNorm } from "../../nn/layers/normalisation";
import type { Layer, Module } from "../../nn/module";
import { parameter } from "../../nn/parameter";
import type { RunBatch } from "./runs";

/** The defaults are the paper's, with 16 million weights. */
export interface FimPpOptions {
  /** The most marks. The default is 22. */
  slots?: number;
  /** The defaults are 256, 4, 2,048 and 256. */
  width?: number;
  heads?: number;
  feedForward?: number;
  headWidth?: number;
  /** Layers within a context's sequence, between its sequences, and along the history. The default is [4, 2, 4]. */
  depths?: number[];
  /** The most sequences that it takes as a context, and the most events of each. The defaults are 2,000 and 100. */
  paths?: number;
  events?: number;
}

/** λ = settled + (first − settled) exp(−decay · wait), for each mark (equation 11). */
export type Relaxation = Record<"settled" | "first" | "decay", Tensor>;

export interface ContextNetwork extends Module {
  settings: Required<FimPpOptions>;
  /** A vector for each of the context's runs: [process, run, width]. */
  encode(context: RunBatch): Tensor;
  /** The state after each event of the histories: [process, run, event, width]. `present` masks the context's runs. */
  decode(histories: RunBatch, memory: Tensor, present: Tensor): Tensor;
  /** From states [process, row, width] and slots [process, mark], to [process, row, mark]. */
  relax(states: Tensor, slots: Tensor): Relaxation;
}

/** One linear unit, and the others sin(w x + b) (Shukla and Marlin, 2021). The frequencies start spread over the scales. */
function waves(rng: Rng, width: number, slowest: number, fastest: number): Layer {
  const starts = geomspace(slowest, fastest, width);
  const [logSpeeds, phases] = [
    parameter([width], () => Math.log(starts.shift() as number)),
    parameter([width], () => rng.uniform(-Math.PI, Math.PI)),
  ];
  return {
    parts: { logSpeeds, phases },
    apply(x) {
      const angles = x.expandDims(-1).mul(logSpeeds.tensor.exp()).add(phases.tensor);
      const straight = tf.tensor1d(range(width).map((i) => Number(i === 0)));
      return angles.mul(straight).add(angles.sin().mul(tf.sub(1, straight)));
    },
  };
}

/** The largest gap is many typical ones, so rates in its unit are well above 1. The heads start near them. */
const GAINS = [4, 4, 20];

export function contextNetwork(rng: Rng, options: FimPpOptions): ContextNetwork {
  const { slots = 22, width = 256, heads = 4, feedForward = 2048, headWidth = 256, depths = [4, 2, 4] } = options;
  const { paths = 2000, events = 100 } = options;
  const sizes = { slots, width, heads, feedForward, headWidth, paths, events: requireCount("events", events, 2) };
  for (const [name, value] of Object.entries(sizes)) requireCount(name, value);
  const [within, between, along] = range(3).map((part) =>
    range(requireCount(`depths[${part}]`, depths[part])).map((i) => transformerLayer(rng.split(part).split(i), sizes)),
  );
  const causal = along.map((_, i) => ({
    parts: { attention: multiHeadAttention(rng.split("causal").split(i), sizes), norm: layerNorm(width) },
  }));
  const [time, gap] = [waves(rng.split("time"), width, 0.05, 5), waves(rng.split("gap"), width, 1, 200)];
  const [mark, norm, pool] = [
    embedding(rng.split("mark"), slots, width),
    layerNorm(width),
    multiHeadAttention(rng.split("pool"), sizes),
  ];
  const query = embedding(rng.split("query"), 1, width);
  // A layer on [state, linear(mark)] is the sum of one on the state and a vector for the mark, which costs far less.
  const outputs = GAINS.map((_, i) => ({
    parts: {
      state: linear(rng.split("state").split(i), width, headWidth),
      mark: embedding(rng.split("asked").split(i), slots, headWidth, { sd: 0.5 }),
      rest: mlp(rng.split("rest").split(i), [headWidth, headWidth, 1], gelu),
    },
  }));
  const embed = (runs: RunBatch): { tokens: Tensor; mask: Tensor } => {
    const length = runs.mask.shape[2] as number;
    const tokens = norm.apply(time.apply(runs.times).add(gap.apply(runs.gaps)).add(mark.apply(runs.slots)));
    return { tokens: tokens.reshape([-1, length, width]), mask: runs.mask.reshape([-1, length]) };
  };
  return {
    parts: { time, gap, mark, norm, within, query, pool, between, causal, along, outputs },
    settings: { ...sizes, depths },
    encode(context) {
      const { tokens, mask } = embed(context);
      const read = within.reduce((h, layer) => layer.apply(h, h, mask), tokens);
      const asked = query.apply(tf.zeros([mask.shape[0], 1], "int32"));
      const vectors = asked.add(pool.apply(asked, read, mask)).reshape([context.mask.shape[0], -1, width]);
      return between.reduce((h, layer) => layer.apply(h, h, context.mask.max(2)), vectors);
    },
    decode(histories, memory, present) {
      const { tokens, mask } = embed(histories);
      const places = tf.range(0, mask.shape[1] as number);
      const earlier = places.expandDims(1).greaterEqual(places).toFloat().sub(1).mul(1e30);
      const states = along.reduce((h, layer, i) => {
        const { attention, norm: own } = causal[i].parts;
        const looked = own.apply(h.add(attention.apply(h, h, undefined, earlier)));
        return layer.apply(looked.reshape([memory.shape[0], -1, width]), memory, present).reshape(h.shape);
      }, tokens);
      return states.reshape([...histories.mask.shape, width]);
    },
    relax(states, asked) {
      const [settled, first, decay] = outputs.map(({ parts }, i) => {
        const hidden = parts.state.apply(states).expandDims(2).add(parts.mark.apply(asked).expandDims(1));
        return parts.rest.apply(gelu(hidden)).squeeze([3]).softplus().mul(GAINS[i]).add(1e-9);
      });
      return { settled, first, decay };
    },
  };
}
