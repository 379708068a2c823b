import { type Tensor, tf } from "../../engine";
import { lookUp, requireCount, requireKnown } from "../../errors";
import type { Rng } from "../../math/random";
import { type Categorical, categorical } from "../../nn/distributions";
import { type Embedding, embedding, mlp } from "../../nn/layers/dense";
import type { Module } from "../../nn/module";
import { type Parameter, parameter } from "../../nn/parameter";
import type { DecoderFactory, GapLaw } from "./decoder";
import { attentiveIntensity } from "./decoders/attentive";
import { decoupledOde } from "./decoders/decoupled-ode";
import { polynomialFlow, sigmoidalFlow } from "./decoders/flows";
import { linearDrift, neuralHawkes, relaxation } from "./decoders/hawkes-like";
import { exponential, gompertz, monotoneNetwork } from "./decoders/hazards";
import { logNormalMixture } from "./decoders/log-normal-mixture";
import { gapBins, weibullMixture } from "./decoders/simple-laws";
import { type EncoderFactory, noHistory, recurrentEncoder } from "./encoder";
import { constantMemoryEncoder, transformerEncoder } from "./encoders/attention";
import { continuousLstm } from "./encoders/continuous-lstm";
import { convolutionalEncoder } from "./encoders/convolutional";
import { timeCode } from "./encoders/time-code";
import { bayesianFlow } from "./generators/bayesian-flow";
import { gapAdversary, gapAutoencoder, gapDiffusion } from "./generators/gap-generators";
import type { GeneratorOptions } from "./generators/generator";
import { type Context, eventHistory, type History } from "./history";

export type EncoderName =
  "rnn" | "gru" | "lstm" | "ctlstm" | "cmab" | "transformer" | "attention" | "revised" | "cnn" | "markov" | "none";
export type DecoderName =
  | "lognormmix"
  | "dsflow"
  | "sosflow"
  | "fullynn"
  | "lognormal"
  | "rmtpp"
  | "exponential"
  | "weibull"
  | "bins"
  | "thp"
  | "sahp"
  | "nhp"
  | "fatpp"
  | "dec-ode"
  | "bayesian-flow"
  | "diffusion"
  | "vae"
  | "gan";

const ENCODERS: Record<EncoderName, EncoderFactory> = {
  rnn: recurrentEncoder("rnn"),
  gru: recurrentEncoder("gru"),
  lstm: recurrentEncoder("lstm"),
  ctlstm: continuousLstm,
  cmab: constantMemoryEncoder(),
  transformer: transformerEncoder(),
  attention: transformerEncoder({ depth: 1, bare: true }),
  revised: transformerEncoder({ revised: true }),
  cnn: convolutionalEncoder(4),
  markov: convolutionalEncoder(1),
  none: noHistory,
};

const DECODERS: Record<DecoderName, DecoderFactory> = {
  lognormmix: logNormalMixture,
  dsflow: sigmoidalFlow,
  sosflow: polynomialFlow,
  fullynn: monotoneNetwork,
  lognormal: (rng, size) => logNormalMixture(rng, { ...size, components: 1 }),
  rmtpp: gompertz,
  exponential,
  weibull: weibullMixture,
  bins: gapBins,
  thp: linearDrift,
  sahp: relaxation,
  nhp: neuralHawkes,
  fatpp: attentiveIntensity,
  "dec-ode": decoupledOde,
  "bayesian-flow": bayesianFlow,
  diffusion: gapDiffusion,
  vae: gapAutoencoder,
  gan: gapAdversary,
};

export interface NeuralEventsOptions {
  /** A name, or your own. The default is `rnn`. */
  encoder?: EncoderName | EncoderFactory;
  /** A name, or your own. The default is `lognormmix`. */
  decoder?: DecoderName | DecoderFactory;
  /** Of the encoder, the embeddings and any hidden layers. The default is 64. */
  width?: number;
  /** Of a mixture, or of each layer of a flow. The default is 64, or 4 for `sosflow`, 1 for `weibull` and 16 `bins`. */
  components?: number;
  /** Of a flow, of `fullynn` or of a generator's network. The default is 2. */
  layers?: number;
  /** Of the polynomials of `sosflow`. The default is 3. */
  degree?: number;
  /** Of `transformer` and `cnn`, where the default is 2, or of `attention`, where it is 1. */
  depth?: number;
  /** How many events attention looks back over. The default is 64. */
  window?: number;
  /**
   * Whether events know the time and the count of events since their sequence began. It suits many short sequences, and
   * cannot reach beyond the longest in training. The default is true only for `fatpp`, which needs it.
   */
  clock?: boolean;
  /** For `bayesian-flow` and `diffusion`. */
  generator?: GeneratorOptions;
  /** How many marks there are. The default, 1, ignores them. */
  marks?: number;
  /** How many categories of side information there are. The default is none. */
  sides?: number;
  /** How many sequences get an embedding of their own, chosen by their `id`. The default is none. */
  sequences?: number;
}

export interface NeuralEventsSettings
  extends Pick<NeuralEventsOptions, "components" | "layers" | "degree" | "depth" | "window" | "clock" | "generator"> {
  encoder: string;
  decoder: string;
  width: number;
  marks: number;
  sides: number;
  sequences: number;
}

interface EventLaw extends GapLaw {
  /** A model without marks has none. */
  marks(z: Tensor): Categorical | undefined;
}

/** The tensor half of a neural event model. Rows are predictions, whatever sequence each belongs to. */
export interface EventNetwork extends Module {
  settings: NeuralEventsSettings;
  improper?: string;
  history: History;
  /** Whether it is sampled by thinning. */
  thinned: boolean;
  /** Whether it draws events but has no density. */
  generative: boolean;
  /** The mean and sd of log τ, and `GapScale.offset`. The sd is 0 until the model has seen data. */
  scaling: Parameter;
  /** Multiplies the history's summary: 1, or 0 to train the embeddings alone. */
  historyGate: Parameter;
  sequenceEmbedding?: Embedding;
  /** What the encoder reads of events, along a new last axis. The mark numbered `marks` stands for no event. */
  features(z: Tensor, mark: Tensor): Tensor;
  /** c = [history ‖ side information ‖ sequence embedding] (Shchur et al., 2020, section 3.3): [row, inputs]. */
  context(past: Context, side: Tensor, id: Tensor): Context;
  /** The law of the next event. In a training step, `real` marks the rows that are not padding. */
  next(context: Context, training?: { real?: Tensor; draws?: Tensor }): EventLaw;
}

function choose<Factory extends (...args: never[]) => unknown>(
  kind: string,
  choice: string | Factory,
  known: Record<string, Factory>,
): [string, Factory] {
  return typeof choice === "function"
    ? [`custom ${choice.name}`.trim(), choice]
    : [choice, lookUp(kind, choice, known)];
}

export function eventNetwork(rng: Rng, options: NeuralEventsOptions): EventNetwork {
  const { width = 64, components, layers, degree, depth, window, marks = 1, sides = 0, sequences = 0 } = options;
  requireKnown("neuralEvents", options, [
    "encoder",
    "decoder",
    "width",
    "components",
    "layers",
    "degree",
    "depth",
    "window",
    "clock",
    "generator",
    "marks",
    "sides",
    "sequences",
  ]);
  const { generator, clock = options.decoder === "fatpp" || undefined } = options;
  const [encoderName, makeEncoder] = choose("encoder", options.encoder ?? "rnn", ENCODERS);
  const [decoderName, makeDecoder] = choose("decoder", options.decoder ?? "lognormmix", DECODERS);
  requireCount("width", width);
  const table = (name: string, count: number, sd: number): Embedding | undefined =>
    requireCount(name, count, 0) > 0 ? embedding(rng.split(name), count, width, { sd }) : undefined;
  const markEmbedding = table("marks", requireCount("marks", marks) > 1 ? marks + 1 : 0, 1);
  const [sideEmbedding, sequenceEmbedding] = [table("sides", sides, 0), table("sequences", sequences, 0)];
  const [scaling, historyGate] = [parameter([3], 0, { trainable: false }), parameter([1], 1, { trainable: false })];
  const code = clock ? timeCode(width) : undefined;
  const gapOf = (events: Tensor): Tensor =>
    events
      .slice(0, [...events.shape.slice(0, -1), 1])
      .squeeze([events.rank - 1])
      .mul(scaling.tensor.slice(1, 1))
      .minimum(60)
      .exp();
  const features = 1 + (markEmbedding ? width : 0) + (code ? width : 0);
  const encoder = makeEncoder(rng.split("encoder"), { inputs: features, width, depth, window, gapOf });
  const inputs = encoder.width + (sideEmbedding ? width : 0) + (sequenceEmbedding ? width : 0);
  const reading = { inputs, summaryWidth: encoder.width, continuous: encoder.continuous && inputs === encoder.width };
  const decoder = makeDecoder(rng.split("decoder"), {
    ...reading,
    width,
    marks,
    code,
    components,
    layers,
    degree,
    generator,
  });
  const { marked = false, generative = false, memory } = decoder;
  const markHead = markEmbedding && !marked ? mlp(rng.split("head"), [inputs, width, marks], tf.tanh) : undefined;
  return {
    settings: {
      encoder: encoderName,
      decoder: decoderName,
      width,
      components,
      layers,
      degree,
      depth,
      window,
      clock,
      generator,
      marks,
      sides,
      sequences,
    },
    parts: { code, encoder, decoder, markEmbedding, sideEmbedding, sequenceEmbedding, markHead, scaling, historyGate },
    improper: decoder.improper,
    history: eventHistory(encoder, { gapOf, code, memory, window: requireCount("window", window ?? 64) }),
    thinned: marked && !generative,
    generative,
    scaling,
    historyGate,
    sequenceEmbedding,
    features: (z, mark) =>
      markEmbedding ? tf.concat([z.expandDims(-1), markEmbedding.apply(mark)], z.rank) : z.expandDims(-1),
    context({ known, clock: time, memory: kept }, side, id) {
      const gate = historyGate.tensor;
      const parts = [known.mul(gate), sideEmbedding?.apply(side), sequenceEmbedding?.apply(id)];
      const joined = tf.concat(
        parts.filter((part) => part !== undefined),
        1,
      );
      return { known: joined, clock: time, memory: kept && { ...kept, entries: kept.entries.mul(gate) } };
    },
    next({ known, ...rest }, { real, draws } = {}) {
      const [, spread, offset] = tf.unstack(scaling.tensor);
      const law = decoder.apply(known, { ...rest, spread, offset, draws }, real);
      return {
        ...law,
        marks: (z) => (markHead ? categorical(markHead.apply(known)) : marks > 1 ? law.marks?.(z) : undefined),
      };
    },
  };
}
