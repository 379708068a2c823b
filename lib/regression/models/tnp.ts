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
  parts: { embed: Layer; layers: AttentionLayer[] };
  /** Each target's token after it has attended to the context: [batch, target, width]. `shift` is added to it before. */
  apply(context: Points, target: Inputs, shift?: Tensor): Tensor;
}

export function tnpTrunk(rng: Rng, { xDim, yDim, width, depth, heads, feedForward }: Required<TnpOptions>): TnpTrunk {
  const embed = mlp(rng.split("embed"), [xDim + yDim, width, width, width, width]);
  const layers = range(requireCount("depth", depth)).map((i) =>
    transformerLayer(rng.split(i), { width, heads, feedForward }),
  );
  return {
    parts: { embed, layers },
    apply(context, target, shift) {
      const seen = context.x.shape[1] as number;
      const blank = target.x.pad([
        [0, 0],
        [0, 0],
        [0, yDim],
      ]);
      let tokens: Tensor = embed.apply(tf.concat([tf.concat([context.x, context.y], 2), blank], 1)); // [batch, point, width]
      if (shift) tokens = tf.concat([tokens.slice([0, 0], [-1, seen]), tokens.slice([0, seen]).add(shift)], 1);
      for (const layer of layers) {
        // Nothing reads the context after the last layer, so that layer moves only the targets.
        const queries = layer === layers.at(-1) ? tokens.slice([0, seen]) : tokens;
        tokens = layer.apply(queries, tokens.slice([0, 0], [-1, seen]), context.mask);
      }
      return tokens;
    },
  };
}

/**
 * The diagonal transformer neural process, TNP-D (Nguyen and Grover, 2022). Context points are tokens [x, y] and
 * targets are tokens [x, 0]. Every token attends to the context alone, so no target's prediction depends on another.
 */
export function tnpD(rng: Rng, options: TnpOptions = {}): NeuralProcess {
  const settings = tnpSettings(options);
  const { yDim, width, heads, feedForward, sdFloor } = settings;
  const trunk = tnpTrunk(rng, settings);
  const head = mlp(rng.split("head"), [width, feedForward, 2 * yDim]);
  return neuralProcess({
    kind: "tnp-d",
    settings,
    parts: { ...trunk.parts, head },
    footprint: { numbers: (context, targets) => heads * context * (context + targets), instead: "cmanp" },
    forward: (context, target) => diagonalNormal(head.apply(trunk.apply(context, target)), sdFloor),
  });
}
