import { type Tensor, tf } from "../../../engine";
import { requireCount } from "../../../errors";
import { product, range } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import {
  convolution,
  type GridNetwork,
  type GridNetworkOptions,
  gated,
  plusAdded,
  requireHalvings,
} from "../convolution";

/** Runs `resample` along each axis of a grid in turn, which it sees as [before, axis, after]. */
function alongEachAxis(grid: Tensor, resample: (lines: Tensor, size: number) => Tensor): Tensor {
  return range(grid.rank - 2).reduce((x, k) => {
    const size = x.shape[k + 1];
    return resample(x.reshape([product(x.shape.slice(0, k + 1)), size, -1]), size).reshape(x.shape.with(k + 1, -1));
  }, grid);
}

/** The largest of each block of two nodes a side. Where nodes tie, as on an empty grid, only one gets the gradient. */
export function maxPool(grid: Tensor): Tensor {
  return alongEachAxis(grid, (lines, size) => {
    const [even, odd] = tf.split(lines.reshape([lines.shape[0], size / 2, -1]), 2, 2);
    return even.maximum(odd);
  });
}

/** Linear interpolation to twice the nodes. It aligns the cells' centres: aligning the corners would not follow a shift. */
export function upsample(grid: Tensor): Tensor {
  return alongEachAxis(grid, (lines, size) => {
    const run = (x: Tensor, from: number, count: number): Tensor => x.slice([0, from, 0], [-1, count, -1]);
    const padded = tf.concat([run(lines, 0, 1), lines, run(lines, size - 1, 1)], 1);
    return tf.concat(
      [0, 2].map((from) => lines.mul(0.75).add(run(padded, from, size).mul(0.25))),
      2,
    );
  });
}

/**
 * A U-Net (Ronneberger et al., 2015) of 2 · `depth` + 1 convolutions. It pools by the maximum and doubles its channels
 * on the way down, and interpolates on the way up.
 */
export function poolingUNet(rng: Rng, inputs: number, outputs: number, options: GridNetworkOptions): GridNetwork {
  const { axes, channels = 16, depth = 4, kernel = 9 } = options;
  const widthAt = (level: number): number => channels * 2 ** Math.max(0, level);
  const [falling, rising] = [range(requireCount("depth", depth) + 1), range(depth).reverse()];
  const first = convolution(rng.split("first"), inputs, channels, { axes, kernel: 1 });
  const down = falling.map((i) =>
    convolution(rng.split("down").split(i), widthAt(i - 1), widthAt(i), { axes, kernel }),
  );
  const up = rising.map((i) => convolution(rng.split("up").split(i), 3 * widthAt(i), widthAt(i), { axes, kernel }));
  const last = convolution(rng.split("last"), channels, outputs, { axes, kernel: 1 });
  return {
    parts: { first, down, up, last },
    stride: 2 ** depth,
    levels: [...falling, ...rising],
    apply(x, fixed) {
      requireHalvings(x, depth);
      const skips: Tensor[] = [];
      for (const [i, layer] of down.entries()) {
        const input = i === 0 ? plusAdded(first.apply(x), fixed) : maxPool(skips[i - 1]);
        skips.push(layer.apply(gated(input, i, fixed)).relu());
      }
      const top = up.reduce((h, layer, i) => {
        const joined = tf.concat([upsample(h), skips[rising[i]]], axes + 1);
        return layer.apply(gated(joined, down.length + i, fixed)).relu();
      }, skips[depth]);
      return last.apply(top);
    },
  };
}
