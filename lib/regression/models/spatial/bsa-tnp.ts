import { type Tensor, tf } from "../../../engine";
import { InputError, requireCount } from "../../../errors";
import { range } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { mlp } from "../../../nn/layers/dense";
import { type AttentionBias, type DistanceBiasOptions, distanceBias } from "../../../nn/layers/distance-bias";
import { gelu } from "../../../nn/layers/gelu";
import { kernelRegressionBlock } from "../../../nn/layers/kernel-regression-block";
import { layerNorm } from "../../../nn/layers/normalisation";
import type { PlacedKeys } from "../../../nn/layers/tiled-attention";
import { parameter } from "../../../nn/parameter";
import { diagonalNormal } from "../../heads";
import type { NeuralProcess } from "../../neural-process";
import { columnsOf, requireColumns } from "./columns";
import { twoStageProcess } from "./two-stage";

export interface BsaTnpOptions {
  xDim?: number;
  yDim?: number;
  /** One for each group of columns, such as space and time. The default is one Euclidean bias over all the columns. */
  biases?: DistanceBiasOptions[];
  /** The columns that tokens hold, such as covariates. The model is invariant only in the others. The default is none. */
  embedded?: number[];
  /** Makes one more bias for each block. A file cannot hold its code: build the model again, and use `loadWeights`. */
  customBias?: (rng: Rng, heads: number) => AttentionBias;
  width?: number;
  depth?: number;
  heads?: number;
  headWidth?: number;
  feedForward?: number;
  /** The most queries and keys in a tile of attention. It changes memory and time, and no result. */
  tile?: number;
  /** The least sd that it can predict. */
  sdFloor?: number;
}

const STATUS_WIDTH = 4;

/**
 * The biased scan attention transformer neural process, BSA-TNP (Jenson et al., 2025). By default the inputs enter only
 * through distances, in a bias of attention, so a model follows shifts exactly. The bias is bounded, so it scores
 * worse on a window much larger than the one it was trained on.
 * Attention runs in tiles, so memory grows with the points and not with their pairs.
 */
export function bsaTnp(rng: Rng, options: BsaTnpOptions = {}): NeuralProcess {
  const { xDim = 1, yDim = 1, embedded = [], biases = [{ columns: range(xDim) }], customBias } = options;
  const { width = 64, depth = 6, heads = 4, headWidth = 32, feedForward = 256, tile = 512, sdFloor = 1e-6 } = options;
  requireColumns("embedded", embedded, xDim);
  for (const { columns } of biases) requireColumns("A bias", columns, xDim);
  if (customBias && typeof customBias !== "function") {
    throw new InputError("This model has a bias of your own; build it with bsaTnp as before, and call loadWeights.");
  }
  const size = { width, heads, headWidth, feedForward, tile: requireCount("tile", tile) };
  const [observed, unobserved] = ["observed", "unobserved"].map((name) => {
    const stream = rng.split(name);
    return parameter([STATUS_WIDTH], () => stream.normal());
  });
  const embed = mlp(rng.split("embed"), [STATUS_WIDTH + embedded.length + yDim, feedForward, 2 * width, width], gelu);
  const blocks = range(requireCount("depth", depth)).map((i) => {
    const own = customBias ? [customBias(rng.split("bias").split(i), heads)] : [];
    const learnt = biases.map((bias) => distanceBias(heads, bias));
    return kernelRegressionBlock(rng.split(i), { ...size, biases: [...learnt, ...own] });
  });
  const norms = [layerNorm(width), layerNorm(width)];
  const head = mlp(rng.split("head"), [width, feedForward, width, 2 * yDim], gelu);

  const tokensOf = (status: Tensor, x: Tensor, y: Tensor): Tensor => {
    const flags = tf.broadcastTo(status, [...x.shape.slice(0, 2), STATUS_WIDTH]);
    return norms[0].apply(embed.apply(tf.concat([flags, ...columnsOf(x, embedded), y], 2))); // [batch, point, width]
  };
  const settings = { xDim, yDim, embedded, biases, depth, ...size, sdFloor, ...(customBias && { customBias: true }) };
  return twoStageProcess<PlacedKeys[]>({
    kind: "bsa-tnp",
    settings,
    parts: { observed, unobserved, embed, blocks, norms, head },
    encode({ x, y, mask }) {
      let tokens = tokensOf(observed.tensor, x, y);
      return blocks.map((block) => {
        const keys = block.keysOf(tokens, x, mask);
        // Nothing reads the context after the last block.
        if (block !== blocks.at(-1)) tokens = block.apply(tokens, x, keys);
        return keys;
      });
    },
    decode(memory, x) {
      const blank = tokensOf(unobserved.tensor, x, tf.fill([...x.shape.slice(0, 2), yDim], 0));
      const tokens = blocks.reduce((moved, block, i) => block.apply(moved, x, memory[i]), blank);
      return diagonalNormal(head.apply(norms[1].apply(tokens)), sdFloor);
    },
  });
}
