import { type Tensor, tf } from "../../../engine";
import { requireCount } from "../../../errors";
import { geomspace, range } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { attend, requireHeads } from "../../../nn/layers/attention";
import { linear } from "../../../nn/layers/dense";
import { gelu } from "../../../nn/layers/gelu";
import { inputFeatures } from "../../../nn/layers/grid/input-features";
import type { Layer, Module } from "../../../nn/module";
import type { Dimensions, Points } from "../../batch";

export interface NoiseSize extends Dimensions {
  width: number;
  depth: number;
  heads: number;
  /**
   * `bi-dimensional` has a token for each point and input, so it ignores the inputs' order and suits any number of them.
   * `points` has one for each point, as images need.
   */
  tokens: "bi-dimensional" | "points";
  /** Whether it predicts noise on the inputs too. */
  diffuseInputs: boolean;
}

export interface NoiseNetwork extends Module {
  /** The noise on the outputs, after that on the inputs if those diffuse. `level` is [batch] or a scalar. */
  apply(points: Points, level: Tensor): Tensor;
}

/** Self-attention that doubles the width. */
function wideAttention(rng: Rng, width: number, heads: number): Module & { apply(x: Tensor, mask?: Tensor): Tensor } {
  const [query, key, value] = ["query", "key", "value"].map((name) => linear(rng.split(name), width, 2 * width));
  const output = linear(rng.split("output"), 2 * width, 2 * width);
  return {
    parts: { query, key, value, output },
    // A lone token can only attend to itself.
    apply: (x, mask) =>
      output.apply(
        x.shape[1] === 1 ? value.apply(x) : attend(query.apply(x), key.apply(x), value.apply(x), { heads, mask }),
      ),
  };
}

/** It starts at zero, which is the best guess of noise before anything is learnt. */
function noiseHead(rng: Rng, width: number, outputs: number): Layer {
  const [hidden, last] = [linear(rng, width, width), linear(rng, width, outputs, { bound: 0 })];
  return { parts: { hidden, last }, apply: (x) => last.apply(gelu(hidden.apply(x))) };
}

/** The network of Dutordoir et al. (2023, section 4), with the details of their code. */
export function noiseNetwork(rng: Rng, size: NoiseSize): NoiseNetwork {
  const { xDim, yDim, width, depth, heads, diffuseInputs } = size;
  requireHeads({ width: 2 * width, heads });
  const paired = size.tokens === "bi-dimensional";
  const wavelengths = geomspace(2 * Math.PI, 2e4 * Math.PI, Math.ceil(width / 2));
  const clock = inputFeatures([{ kind: "fourier", columns: [0], wavelengths }]);
  const embed = linear(rng.split("embed"), (paired ? 1 : xDim) + yDim, width);
  const blocks = range(requireCount("depth", depth)).map((i) => ({
    parts: {
      time: linear(rng.split("time").split(i), clock.width, width),
      points: wideAttention(rng.split("points").split(i), width, heads),
      inputs: paired ? wideAttention(rng.split("inputs").split(i), width, heads) : undefined,
    },
  }));
  const forOutputs = noiseHead(rng.split("outputs"), width, yDim);
  const forInputs = diffuseInputs ? noiseHead(rng.split("inputs"), width, paired ? 1 : xDim) : undefined;
  return {
    parts: { embed, blocks, forOutputs, forInputs },
    apply({ x, y, mask }, level) {
      const [batch, count] = x.shape;
      const axes = paired ? (x.shape[2] as number) : 1;
      const code = clock.apply(level.toFloat().reshape([-1, 1, 1])).expandDims(1);
      const places = paired ? x.transpose([0, 2, 1]).expandDims(3) : x.expandDims(1);
      const copies = <T extends Tensor>(all: T): Tensor =>
        all.expandDims(1).tile([1, axes, ...all.shape.slice(1).map(() => 1)]);
      const visible = copies(mask).reshape([-1, count]);
      let state = gelu(embed.apply(tf.concat([places, copies(y)], 3))); // [batch, input, point, width]
      let skips = tf.zerosLike(state);
      for (const { parts } of blocks) {
        const timed = state.add(parts.time.apply(code));
        const along = parts.points.apply(timed.reshape([-1, count, width]), visible).reshape([batch, axes, count, -1]);
        const across = parts.inputs
          ?.apply(timed.transpose([0, 2, 1, 3]).reshape([-1, axes, width]))
          .reshape([batch, count, axes, -1])
          .transpose([0, 2, 1, 3]);
        const [residual, skip] = tf.split(gelu(across ? along.add(across) : along), 2, 3);
        state = state.add(residual).mul(Math.SQRT1_2);
        skips = skips.add(skip);
      }
      const summed = skips.div(Math.sqrt(depth));
      const onOutputs = forOutputs.apply(summed.mean(1));
      if (!forInputs) return onOutputs;
      return tf.concat([forInputs.apply(summed).transpose([0, 2, 1, 3]).reshape(x.shape), onOutputs], 2);
    },
  };
}
