import { type Tensor, tf } from "../../engine";
import { lookUp, requireCount } from "../../errors";
import type { Rng } from "../../math/random";
import { type Categorical, categorical } from "../../nn/distributions";
import { type Embedding, embedding, mlp } from "../../nn/layers/dense";
import type { Module } from "../../nn/module";
import { type Parameter, parameter } from "../../nn/parameter";
import { constantMemoryEncoder, transformerEncoder } from "./attention-encoders";
import type { DecoderFactory, GapLaw } from "./decoder";
import { polynomialFlow, sigmoidalFlow } from "./decoders/flows";
import { exponential, gompertz, monotoneNetwork } from "./decoders/hazards";
import { logNormalMixture } from "./decoders/log-normal-mixture";
import { type Encoder, type EncoderFactory, noHistory, recurrentEncoder } from "./encoder";

export type EncoderName = "rnn" | "gru" | "lstm" | "cmab" | "transformer" | "none";
export type DecoderName = "lognormmix" | "dsflow" | "sosflow" | "fullynn" | "lognormal" | "rmtpp" | "exponential";

export const ENCODERS: Record<EncoderName, EncoderFactory> = {
  rnn: recurrentEncoder("rnn"),
  gru: recurrentEncoder("gru"),
  lstm: recurrentEncoder("lstm"),
  cmab: constantMemoryEncoder(),
  transformer: transformerEncoder(),
  none: noHistory,
};

export const DECODERS: Record<DecoderName, DecoderFactory> = {
  lognormmix: logNormalMixture,
  dsflow: sigmoidalFlow,
  sosflow: polynomialFlow,
  fullynn: monotoneNetwork,
  lognormal: (rng, size) => logNormalMixture(rng, { ...size, components: 1 }),
  rmtpp: gompertz,
  exponential,
};

export interface NeuralEventsOptions {
  /** A name, or your own. The default is `rnn`. */
  encoder?: EncoderName | EncoderFactory;
  /** A name, or your own. The default is `lognormmix`. */
  decoder?: DecoderName | DecoderFactory;
  /** Of the encoder, the embeddings and any hidden layers. The default is 64. */
  width?: number;
  /** Of a mixture, or of each layer of a flow. The default is 64, or 4 for `sosflow`. */
  components?: number;
  /** Of a flow or of `fullynn`. The default is 2. */
  layers?: number;
  /** Of the polynomials of `sosflow`. The default is 3. */
  degree?: number;
  /** How many marks there are. The default, 1, ignores them. */
  marks?: number;
  /** How many categories of side information there are. The default is none. */
  sides?: number;
  /** How many sequences get an embedding of their own, chosen by their `id`. The default is none. */
  sequences?: number;
}

export interface NeuralEventsSettings extends Pick<NeuralEventsOptions, "components" | "layers" | "degree"> {
  encoder: string;
  decoder: string;
  width: number;
  marks: number;
  sides: number;
  sequences: number;
}

/** The tensor half of a neural event model. Rows are predictions, whatever sequence each belongs to. */
export interface EventNetwork extends Module {
  settings: NeuralEventsSettings;
  improper?: string;
  encoder: Encoder;
  /** The mean and sd of log τ, and `GapScale.offset`. The sd is 0 until the model has seen data. */
  scaling: Parameter;
  /** Multiplies the history's summary: 1, or 0 to train the embeddings alone. */
  historyGate: Parameter;
  sequenceEmbedding?: Embedding;
  /** What the encoder reads of events, along a new last axis. The mark numbered `marks` stands for no event. */
  features(z: Tensor, mark: Tensor): Tensor;
  /** c = [history ‖ side information ‖ sequence embedding] (Shchur et al., 2020, section 3.3): [row, inputs]. */
  context(summary: Tensor, side: Tensor, id: Tensor): Tensor;
  gaps(context: Tensor, training?: Tensor): GapLaw;
  /** The next mark, which is independent of the gap. A model without marks has none. */
  marks(context: Tensor): Categorical | undefined;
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
  const { width = 64, components, layers, degree, marks = 1, sides = 0, sequences = 0 } = options;
  const [encoderName, makeEncoder] = choose("encoder", options.encoder ?? "rnn", ENCODERS);
  const [decoderName, makeDecoder] = choose("decoder", options.decoder ?? "lognormmix", DECODERS);
  requireCount("width", width);
  const table = (name: string, count: number, sd: number): Embedding | undefined =>
    requireCount(name, count, 0) > 0 ? embedding(rng.split(name), count, width, { sd }) : undefined;
  const markEmbedding = table("marks", requireCount("marks", marks) > 1 ? marks + 1 : 0, 1);
  const [sideEmbedding, sequenceEmbedding] = [table("sides", sides, 0), table("sequences", sequences, 0)];
  const encoder = makeEncoder(rng.split("encoder"), { inputs: markEmbedding ? 1 + width : 1, width });
  const inputs = encoder.width + (sideEmbedding ? width : 0) + (sequenceEmbedding ? width : 0);
  const decoder = makeDecoder(rng.split("decoder"), { inputs, width, components, layers, degree });
  const markHead = markEmbedding && mlp(rng.split("head"), [inputs, width, marks], tf.tanh);
  const [scaling, historyGate] = [parameter([3], 0, { trainable: false }), parameter([1], 1, { trainable: false })];
  return {
    settings: {
      encoder: encoderName,
      decoder: decoderName,
      width,
      components,
      layers,
      degree,
      marks,
      sides,
      sequences,
    },
    parts: { encoder, decoder, markEmbedding, sideEmbedding, sequenceEmbedding, markHead, scaling, historyGate },
    improper: decoder.improper,
    encoder,
    scaling,
    historyGate,
    sequenceEmbedding,
    features: (z, mark) =>
      markEmbedding ? tf.concat([z.expandDims(-1), markEmbedding.apply(mark)], z.rank) : z.expandDims(-1),
    context(summary, side, id) {
      const parts = [summary.mul(historyGate.tensor), sideEmbedding?.apply(side), sequenceEmbedding?.apply(id)];
      return tf.concat(
        parts.filter((part) => part !== undefined),
        1,
      );
    },
    gaps(context, training) {
      const [, spread, offset] = tf.unstack(scaling.tensor);
      return decoder.apply(context, { spread, offset }, training);
    },
    marks: (context) => markHead && categorical(markHead.apply(context)),
  };
}
