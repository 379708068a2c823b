import { type Key, type Tensor, tf } from "../../../engine";
import { requireCount } from "../../../errors";
import type { Rng } from "../../../math/random";
import { linear, mlp } from "../../../nn/layers/dense";
import type { Module } from "../../../nn/module";
import type { Dimensions } from "../../batch";
import type { SetEncoder } from "../../encoders/context-encoder";
import { diagonalNormal } from "../../heads";
import { type NeuralProcess, neuralProcess } from "../../neural-process";

// The decoder of the CNP and its kin, which reads each target's input beside the context's code.

export type CodeSettings = Dimensions & { width: number; sdFloor: number };

export interface CodeDecoder extends Module {
  /** The bound of its first layer's starting weights. */
  bound: number;
  /** The first layer before its ReLU, [batch, target, width], to which a model may add. */
  begin(code: Tensor, x: Tensor): Tensor;
  /** The means and raw sds. */
  finish(hidden: Tensor): Tensor;
}

/** Three layers on [code, x]. `others` counts further inputs of the first, which the model maps by itself. */
export function codeDecoder(rng: Rng, { xDim, yDim, width }: CodeSettings, codeWidth: number, others = 0): CodeDecoder {
  // The first layer is in parts, so that a shared code's product is computed once and not for each target.
  const bound = (codeWidth + others + xDim) ** -0.5;
  const fromCode = linear(rng.split("code"), codeWidth, width, { bound });
  const fromInput = linear(rng.split("input"), xDim, width, { bound, bias: false });
  const decoder = mlp(rng.split("decoder"), [width, width, 2 * yDim]);
  return {
    parts: { fromCode, fromInput, decoder },
    bound,
    begin: (code, x) => fromInput.apply(x).add(fromCode.apply(code)),
    finish: (hidden) => decoder.apply(hidden.relu()),
  };
}

/** One code, decoded into independent normals. */
export function conditionalProcess(
  kind: string,
  settings: CodeSettings,
  encoder: SetEncoder,
  decoder: CodeDecoder,
  { halves }: { halves?: boolean } = {},
): NeuralProcess {
  return neuralProcess({
    kind,
    settings,
    parts: { ...encoder.parts, ...decoder.parts },
    reconstruct: true,
    halves,
    footprint: { numbers: encoder.numbers, instead: "cmanp" },
    forward: (context, { x }) =>
      diagonalNormal(decoder.finish(decoder.begin(encoder.apply(context, { x }), x)), settings.sdFloor),
  });
}

export interface DrawOptions {
  /** The components of a prediction. The default is 50. */
  draws?: number;
  /** Those of a training step. The default is 4. */
  trainingDraws?: number;
}

export function drawSettings({ draws = 50, trainingDraws = 4 }: DrawOptions): Required<DrawOptions> {
  return { draws: requireCount("draws", draws), trainingDraws: requireCount("trainingDraws", trainingDraws) };
}

/** Every prediction uses the same draws, so that it is one fixed density whatever the batch or the chunk of targets. */
export function predictionKey(): Key {
  return tf.tensor1d([1, 2], "int32");
}
