import { type Tensor, tf } from "../../engine";
import { InputError, requireCount, requirePositive } from "../../errors";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { mlp } from "../../nn/layers/dense";
import type { Inputs, Points } from "../batch";
import { gaussianHead, gaussianHeadWidth } from "../likelihoods/low-rank";
import type { OwnParts } from "../models/own-parts";
import { type NeuralProcess, neuralProcess } from "../neural-process";
import { type Rows, toRows } from "../task";
import type { ContextEncoder } from "./context-encoder";

export interface DecoderOptions {
  xDim?: number;
  yDim?: number;
  width?: number;
  /** Hidden layers in the decoder. */
  decoderDepth?: number;
  /** Features of the covariance between targets. At 0 they are independent, and the density is marginal. */
  rank?: number;
  /**
   * For outputs that are not observed together. Above 1, the last of the `xDim` inputs says which series a point
   * belongs to, counting from 0. Each target reads every series, and the decoder is this many times as wide.
   */
  series?: number;
  /** The least variance of the noise. */
  leastVariance?: number;
}

export type DecoderSettings = Required<DecoderOptions>;

/** Fills in the defaults, which are those of Huang et al. (2023). */
export function decoderSettings(options: DecoderOptions): DecoderSettings {
  const { xDim = 1, yDim = 1, width = 256, decoderDepth = 6, rank = 0, series = 1, leastVariance = 1e-6 } = options;
  return {
    xDim: requireCount(series > 1 ? "With the series' number, xDim" : "xDim", xDim, series > 1 ? 2 : 1),
    yDim: requireCount("yDim", yDim),
    width: requireCount("width", width),
    decoderDepth: requireCount("decoderDepth", decoderDepth, 0),
    rank: requireCount("rank", rank, 0),
    series: requireCount("series", series),
    leastVariance: requirePositive("leastVariance", leastVariance),
  };
}

/** How many inputs say where a point is. */
export const placeDim = ({ xDim, series }: DecoderSettings): number => (series > 1 ? xDim - 1 : xDim);

/** An encoder, then an MLP at each target, then a Gaussian that is diagonal or of low rank. */
export function encoderDecoder(
  rng: Rng,
  kind: string,
  settings: DecoderSettings,
  encoder: ContextEncoder,
  ownHead?: OwnParts["head"],
): NeuralProcess {
  const { xDim, yDim, width, decoderDepth, rank, series, leastVariance } = settings;
  if (ownHead && series > 1) throw new InputError(`A head of your own takes one series, but series is ${series}.`);
  const head = ownHead?.(rng.split("decoder"), { width: encoder.width, yDim });
  const hidden = range(decoderDepth).map(() => series * width);
  const decoder = mlp(rng.split("decoder"), [encoder.width, ...hidden, series * gaussianHeadWidth(yDim, rank)]);
  const place = (x: Tensor): Tensor => x.slice([0, 0, 0], [-1, -1, xDim - 1]);
  const inSeries = (x: Tensor, k: number): Tensor =>
    x
      .slice([0, 0, xDim - 1])
      .equal(k)
      .toFloat();
  const outputs = (context: Points, target: Inputs): Tensor => {
    if (series === 1) return decoder.apply(encoder.apply(context, target, [context.mask]));
    const masks = range(series).map((k) => context.mask.mul(inSeries(context.x, k).squeeze([2])));
    const codes = encoder.apply({ ...context, x: place(context.x) }, { ...target, x: place(target.x) }, masks);
    return tf.addN(tf.split(decoder.apply(codes), series, 2).map((own, k) => own.mul(inSeries(target.x, k))));
  };
  const check = (context: Rows, target: Rows): void => {
    const sets = [toRows("context.x", context, xDim), toRows("target.x", target, xDim)];
    const stray = series > 1 && sets.flat().find((row) => !range(series).includes(row[xDim - 1]));
    if (stray) {
      throw new InputError(
        `The last input must be a series' number from 0 to ${series - 1}, but one is ${stray[xDim - 1]}.`,
      );
    }
    encoder.check?.(sets[0], sets[1]);
  };
  return neuralProcess({
    kind,
    settings,
    parts: { encoder, decoder: head ?? decoder },
    density: rank > 0 ? "joint" : "marginal",
    check: series > 1 || encoder.check ? check : undefined,
    forward: (context, target) =>
      head?.apply(encoder.apply(context, target, [context.mask]), target.mask) ??
      gaussianHead(outputs(context, target), yDim, rank, leastVariance),
  });
}
