import { scan, type Tensor, tf } from "../../engine";
import { InputError } from "../../errors";
import { product, range, sum } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { convolution } from "../../nn/layers/convolution";
import { linear } from "../../nn/layers/dense";
import type { Layer, Module } from "../../nn/module";

/** A layer that says how many numbers it gives. */
export interface Coder extends Layer {
  width: number;
}

const CHANNELS = [4, 8, 16, 32];
const CODE = 64;

/** A frame of one number in its shape is a plain vector. Otherwise it is [length, channels] or [height, width, channels]. */
function gridOf(frame: readonly number[]): { axes: number; coarse: number[] } {
  const sides = frame.slice(0, -1);
  if (sides.length > 2 || sides.some((side) => side % 16 !== 0))
    throw new InputError(
      `A frame's grid needs one or two sides in multiples of 16, and then its channels, but it is [${frame}].`,
    );
  return { axes: sides.length, coarse: [...sides.map((side) => side / 16), 32] };
}

/** From `stacked` frames side by side in the last axis, [row, stacked · frame], to their code. */
export function frameEncoder(rng: Rng, frame: readonly number[], stacked: number): Coder {
  if (frame.length === 1) return { parts: {}, width: stacked * frame[0], apply: (x) => x };
  const { axes, coarse } = gridOf(frame);
  const layers = CHANNELS.map((channels, i) =>
    convolution(rng.split(i), CHANNELS[i - 1] ?? stacked * frame[axes], channels, { axes, kernel: 3, stride: 2 }),
  );
  const last = linear(rng.split("last"), product(coarse), CODE);
  return {
    parts: { layers, last },
    width: CODE,
    apply(x) {
      const grid = tf.concat(
        tf.split(x, stacked, 1).map((one) => one.reshape([-1, ...frame])),
        axes + 1,
      );
      return last.apply(layers.reduce((h, layer) => layer.apply(h).relu(), grid).reshape([x.shape[0], -1]));
    },
  };
}

export function frameDecoder(rng: Rng, frame: readonly number[], inputs: number): Layer {
  if (frame.length === 1) return linear(rng, inputs, frame[0]);
  const { axes, coarse } = gridOf(frame);
  const [first, widths] = [linear(rng.split("first"), inputs, product(coarse)), [32, 32, 16, 8, frame[axes]]];
  const layers = range(4).map((i) =>
    convolution(rng.split(i), widths[i], widths[i + 1], { axes, kernel: 3, stride: 2, transposed: true }),
  );
  return {
    parts: { first, layers },
    apply: (h) =>
      layers
        .reduce((grid, layer) => layer.apply(grid.relu()), first.apply(h).reshape([-1, ...coarse]))
        .reshape([h.shape[0], -1]),
  };
}

export interface GraphRecurrence extends Module {
  /** From what each node is given at every step, [row, node, feature], to the states, [step, row, node, width]. */
  apply(inputs: Tensor, steps: number): Tensor;
}

/** The diffusion convolutional GRU (Li and others, 2018): its gates also read one step along the edges, each way. */
export function diffusionGru(
  rng: Rng,
  adjacency: readonly number[][],
  features: number,
  width: number,
): GraphRecurrence {
  const nodes = adjacency.length;
  if (adjacency.some((row) => row.length !== nodes || !row.every((weight) => weight >= 0)))
    throw new InputError(
      `A graph must be a square table of weights of 0 or more, but this has ${nodes} rows that are not all so.`,
    );
  const walks = [adjacency, adjacency.map((_, j) => adjacency.map((row) => row[j]))].map((matrix) =>
    matrix.flatMap((row) => row.map((weight) => weight / (sum(row) || 1))),
  );
  const [gates, candidate] = [2, 1].map((count) => linear(rng.split(count), 3 * (features + width), count * width));
  const spread = (x: Tensor): Tensor => {
    const byNode = x.transpose([1, 0, 2]);
    const moved = walks.map((walk) =>
      tf.matMul(tf.tensor2d(walk, [nodes, nodes]), byNode.reshape([nodes, -1]), true).reshape(byNode.shape),
    );
    return tf.concat([byNode, ...moved], 2).transpose([1, 0, 2]);
  };
  return {
    parts: { gates, candidate },
    apply(inputs, steps) {
      const step = (state: Tensor): { carry: Tensor; output: Tensor } => {
        const [reset, keep] = tf.split(gates.apply(spread(tf.concat([inputs, state], 2))).sigmoid(), 2, 2);
        const fresh = candidate.apply(spread(tf.concat([inputs, state.mul(reset)], 2))).tanh();
        const next = fresh.add(keep.mul(state.sub(fresh)));
        return { carry: next, output: next };
      };
      return scan(step, tf.zeros([inputs.shape[0], nodes, width]) as Tensor, tf.zeros([steps])).outputs;
    },
  };
}
