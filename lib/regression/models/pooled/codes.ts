import { type Key, type Tensor, tf } from "../../../engine";
import { requireCount } from "../../../errors";
import { range } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { type AttentionSize, setAttention } from "../../../nn/layers/attention";
import { linear, mlp } from "../../../nn/layers/dense";
import type { Module } from "../../../nn/module";
import type { Dimensions, Points } from "../../batch";
import type { Footprint } from "../../footprint";
import { diagonalNormal } from "../../heads";
import { type NeuralProcess, neuralProcess } from "../../neural-process";
import { attentivePooling, setPooling } from "../../set-pooling";

// The parts of the neural processes that turn a context into a code, and decode that code at each target.

export type CodeSettings = Dimensions & { width: number; sdFloor: number };

export interface CodeEncoder extends Module {
  width: number;
  /** The size of its largest array for one task. */
  numbers: Footprint["numbers"];
  /** [batch, target, width], or [batch, 1, width] if all the inputs `x` share one code. */
  apply(context: Points, x: Tensor): Tensor;
}

/** `count` deep sets side by side. */
export function pooledEncoder(rng: Rng, size: Dimensions & { width: number }, count: number): CodeEncoder {
  const pools = range(count).map((i) => setPooling(rng.split("pool").split(i), size));
  return {
    parts: { pools },
    width: count * size.width,
    numbers: (context, targets) => size.width * Math.max(context, targets),
    apply: (context) =>
      tf
        .concat(
          pools.map((pool) => pool.apply(context)),
          1,
        )
        .expandDims(1),
  };
}

/** Each target attends to the context by its input alone (Kim et al., 2019). `pooled` adds a code of the whole set. */
export function attentiveEncoder(rng: Rng, size: Dimensions & AttentionSize, pooled: boolean): CodeEncoder {
  const { xDim, yDim, width, heads } = size;
  const locate = mlp(rng.split("locate"), [xDim, width, width]);
  const embed = mlp(rng.split("embed"), [xDim + yDim, width, width]);
  const [within, across] = ["within", "across"].map((name) => setAttention(rng.split(name), size));
  const pool = pooled ? attentivePooling(rng.split("pool"), size) : undefined;
  return {
    parts: { locate, embed, within, across, pool },
    width: pooled ? 2 * width : width,
    numbers: (context, targets) => Math.max(heads * context, width) * Math.max(context, targets),
    apply(context, x) {
      const pairs = embed.apply(tf.concat([context.x, context.y], 2));
      const values = within.apply(pairs, pairs, pairs, context.mask);
      const local = across.apply(locate.apply(x), locate.apply(context.x), values, context.mask);
      return pool ? tf.concat([local, pool.apply(context).expandDims(1).add(tf.zerosLike(local))], 2) : local;
    },
  };
}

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
  encoder: CodeEncoder,
  decoder: CodeDecoder,
): NeuralProcess {
  return neuralProcess({
    kind,
    settings,
    parts: { ...encoder.parts, ...decoder.parts },
    reconstruct: true,
    footprint: { numbers: encoder.numbers, instead: "cmanp" },
    forward: (context, { x }) =>
      diagonalNormal(decoder.finish(decoder.begin(encoder.apply(context, x), x)), settings.sdFloor),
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
