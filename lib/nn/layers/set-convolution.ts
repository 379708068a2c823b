import { type Tensor, tf } from "../../engine";
import { requirePositive } from "../../errors";
import { product } from "../../math/arrays";
import type { Module } from "../module";
import { parameter } from "../parameter";

/** Evenly spaced nodes, with a centre for each task. */
export interface Grid {
  /** [batch, axis]. */
  centre: Tensor;
  /** The nodes along each axis. */
  sizes: number[];
  spacing: number;
}

export interface SetConvolution extends Module {
  /** Σₙ ψ(node − xₙ) vₙ. `x` is [batch, point, axis], `values` [batch, point, channel], and zero at any padding. */
  toGrid(grid: Grid, x: Tensor, values: Tensor): Tensor;
  /** Σ ψ(x − node) v over the nodes: [batch, …sizes, channel] to [batch, point, channel]. */
  fromGrid(grid: Grid, values: Tensor, x: Tensor): Tensor;
}

const offsetsOf = (size: number, spacing: number): Tensor =>
  tf
    .range(0, size, 1, "int32")
    .toFloat()
    .sub((size - 1) / 2)
    .mul(spacing);

/** Where the nodes are, [batch, …sizes, axis], after the grid has been pooled by 2 `halvings` times. */
export function nodesOf({ centre, sizes, spacing }: Grid, halvings = 0): Tensor {
  const pooled = sizes.map((size) => size / 2 ** halvings);
  const along = pooled.map((size, axis) =>
    tf.broadcastTo(
      offsetsOf(size, spacing * 2 ** halvings).reshape(pooled.map((_, k) => (k === axis ? size : 1))),
      pooled,
    ),
  );
  return centre.reshape([-1, ...sizes.map(() => 1), sizes.length]).add(tf.stack(along, sizes.length));
}

/** ψ is a product over the axes of `weigh`, so no array has an entry for each node, point and channel. */
function separable(parts: Module["parts"], weigh: (apart: Tensor, spacing: number) => Tensor): SetConvolution {
  const alongAxes = ({ centre, sizes, spacing }: Grid, x: Tensor): Tensor[] => {
    const offsets = x.sub(centre.expandDims(1));
    return sizes.map((size, axis) =>
      weigh(offsets.slice([0, 0, axis], [-1, -1, 1]).sub(offsetsOf(size, spacing)), spacing),
    ); // [batch, point, node]
  };
  return {
    parts,
    toGrid(grid, x, values) {
      const [batch, points] = x.shape;
      const [first, ...rest] = alongAxes(grid, x);
      const spread = rest.reduceRight(
        (inner, weights) => weights.expandDims(3).mul(inner.expandDims(2)).reshape([batch, points, -1]),
        values,
      );
      return tf.matMul(first, spread, true, false).reshape([batch, ...grid.sizes, -1]);
    },
    fromGrid(grid, values, x) {
      const [batch, points] = x.shape;
      const [first, ...rest] = alongAxes(grid, x);
      const rows = values.reshape([batch, grid.sizes[0], product(values.shape.slice(2))]);
      return rest.reduce(
        (outer, weights, k) =>
          outer
            .reshape([batch, points, grid.sizes[k + 1], -1])
            .mul(weights.expandDims(3))
            .sum(2),
        tf.matMul(first, rows),
      );
    },
  };
}

/**
 * Carries values between scattered points and a grid (Gordon et al., 2020), with ψ(d) = exp(−|d|² / 2ℓ²) and ℓ learnt
 * from `lengthscale`.
 */
export function setConvolution(lengthscale: number): SetConvolution {
  const logScale = parameter([1], Math.log(requirePositive("lengthscale", lengthscale)));
  // The cut keeps far weights out of the subnormal numbers, which are slow.
  return separable({ logScale }, (apart) =>
    apart.mul(logScale.tensor.neg().exp()).square().minimum(50).mul(-0.5).exp(),
  );
}

/** For points that lie on the nodes, as pixels do: each writes to its own node, and reads from it. */
export function ownNode(): SetConvolution {
  return separable({}, (apart, spacing) =>
    apart
      .abs()
      .less(spacing / 2)
      .toFloat(),
  );
}

/** The ConvCNP's input: the density of the points at each node, then their values averaged with the same weights. */
export function densityAndMeans(layer: SetConvolution, grid: Grid, x: Tensor, y: Tensor, mask: Tensor): Tensor {
  const real = mask.expandDims(2);
  const sums = layer.toGrid(grid, x, tf.concat([real, y.mul(real)], 2));
  const [density, totals] = tf.split(sums, [1, y.shape[2] as number], sums.rank - 1);
  return tf.concat([density, totals.div(density.add(1e-4))], sums.rank - 1);
}
