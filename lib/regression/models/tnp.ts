import { type Tensor, tf } from "../../engine";
import { requireCount } from "../../errors";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { type AttentionLayer, transformerLayer } from "../../nn/layers/attention";
import { mlp } from "../../nn/layers/dense";
import type { Layer } from "../../nn/module";
import type { Inputs, Points } from "../batch";
import { diagonalNormal } from "../heads";
import { type NeuralProcess, neuralProcess } from "../neural-process";
import { type Head, type InputBias, kindWith, type OwnParts } from "./own-parts";

export interface TnpOptions {
  xDim?: number;
  yDim?: number;
  width?: number;
  depth?: number;
  heads?: number;
  feedForward?: number;
  /** The least sd that it can predict. */
  sdFloor?: number;
}

export function tnpSettings(options: TnpOptions): Required<TnpOptions> {
  const { xDim = 1, yDim = 1, width = 64, depth = 6, heads = 4, feedForward = 128, sdFloor = 0 } = options;
  return { xDim, yDim, width, depth, heads, feedForward, sdFloor };
}

/** What the three transformer neural processes share. */
export interface TnpTrunk {
  parts: { embed: Layer; layers: AttentionLayer[]; biases: InputBias[] };
  /** Each target's token after it has attended to the context: [batch, target, width]. `shift` is added to it before. */
  apply(context: Points, target: Inputs, shift?: Tensor): Tensor;
}

export function tnpTrunk(rng: Rng, settings: Required<TnpOptions>, own: OwnParts = {}): TnpTrunk {
  const { xDim, yDim, width, depth, heads, feedForward } = settings;
  const embed =
    own.embed?.(rng.split("embed"), { inputs: xDim + yDim, width }) ??
    mlp(rng.split("embed"), [xDim + yDim, width, width, width, width]);
  const layers = range(requireCount("depth", depth)).map((i) =>
    transformerLayer(rng.split(i), { width, heads, feedForward }),
  );
  const biases = layers.flatMap((_, i) => own.bias?.(rng.split("bias").split(i), { heads, xDim }) ?? []);
  return {
    parts: { embed, layers, biases },
    apply(context, target, shift) {
      const seen = context.x.shape[1] as number;
      const blank = target.x.pad([
        [0, 0],
        [0, 0],
        [0, yDim],
      ]);
      let tokens: Tensor = embed.apply(tf.concat([tf.concat([context.x, context.y], 2), blank], 1)); // [batch, point, width]
      if (shift) tokens = tf.concat([tokens.slice([0, 0], [-1, seen]), tokens.slice([0, seen]).add(shift)], 1);
      for (const [i, layer] of layers.entries()) {
        // Nothing reads the context after the last layer, so that layer moves only the targets.
        const isLast = i === layers.length - 1;
        const bias = biases[i]?.apply(isLast ? target.x : tf.concat([context.x, target.x], 1), context.x);
        tokens = layer.apply(
          isLast ? tokens.slice([0, seen]) : tokens,
          tokens.slice([0, 0], [-1, seen]),
          context.mask,
          bias,
        );
      }
      return tokens;
    },
  };
}

/** The user's head, or an MLP that gives independent normals. */
export function diagonalHead(
  rng: Rng,
  { yDim, width, feedForward, sdFloor }: Required<TnpOptions>,
  own: OwnParts,
): Head {
  if (own.head) return own.head(rng, { width, yDim });
  const { parts, apply } = mlp(rng, [width, feedForward, 2 * yDim]);
  return { parts, apply: (features) => diagonalNormal(apply(features), sdFloor) };
}

/**
 * The diagonal transformer neural process, TNP-D (Nguyen and Grover, 2022). Context points are tokens [x, y] and
 * targets are tokens [x, 0]. Every token attends to the context alone, so no target's prediction depends on another.
 */
export function tnpD(rng: Rng, options: TnpOptions & OwnParts = {}): NeuralProcess {
  const settings = tnpSettings(options);
  const { heads } = settings;
  const trunk = tnpTrunk(rng, settings, options);
  const head = diagonalHead(rng.split("head"), settings, options);
  return neuralProcess({
    kind: kindWith("tnp-d", options),
    settings,
    parts: { ...trunk.parts, head },
    footprint: { numbers: (context, targets) => heads * context * (context + targets), instead: "cmanp" },
    forward: (context, target) => head.apply(trunk.apply(context, target), target.mask),
  });
}
