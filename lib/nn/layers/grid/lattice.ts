import { type Tensor, tf } from "../../../engine";
import { InputError, requireCount, requireFinite } from "../../../errors";
import { product, range } from "../../../math/arrays";

// Tokens on a lattice are [batch, node, width], with the last axis of the lattice running fastest.

/** Evenly spaced nodes, with both ends included. */
export interface GridAxis {
  from: number;
  to: number;
  nodes: number;
  /** `to` is the same place as `from`, as with longitude, and so has no node of its own. */
  wraps?: boolean;
  /** Learnt tokens are the same all along this axis, as suits time. */
  shared?: boolean;
}

/** A grid that stays where it is, over the first columns of the inputs. Each list has one entry for each axis. */
export interface Lattice {
  first: number[];
  spacing: number[];
  sizes: number[];
  wraps: boolean[];
  shared: boolean[];
  count: number;
}

/** Node numbers are worked out in float32. */
const MOST_NODES = 2 ** 24;

/** The regular grid with these axes. */
export function latticeOf(axes: readonly GridAxis[]): Lattice {
  if (!Array.isArray(axes) || axes.length === 0)
    throw new InputError(`grid is ${JSON.stringify(axes)}; give one { from, to, nodes } for each axis.`);
  for (const [d, { from, to, nodes }] of axes.entries()) {
    requireCount(`grid[${d}].nodes`, nodes, 2);
    if (requireFinite(`grid[${d}].from`, from) >= requireFinite(`grid[${d}].to`, to))
      throw new InputError(`grid[${d}] runs from ${from} to ${to}; put the lower end first.`);
  }
  const sizes = axes.map(({ nodes }) => nodes);
  if (product(sizes) > MOST_NODES)
    throw new InputError(`A grid of ${sizes.join(" by ")} has more than ${MOST_NODES} nodes; use a coarser one.`);
  return {
    first: axes.map(({ from }) => from),
    spacing: axes.map(({ from, to, nodes, wraps }) => (to - from) / (wraps ? nodes : nodes - 1)),
    sizes,
    wraps: axes.map(({ wraps }) => wraps === true),
    shared: axes.map(({ shared }) => shared === true),
    count: product(sizes),
  };
}

/** Every way to take one item from each list, the last list running fastest. */
export function combinations<T>(lists: readonly (readonly T[])[]): T[][] {
  return lists.reduce<T[][]>((heads, list) => heads.flatMap((head) => list.map((item) => [...head, item])), [[]]);
}

/** The number of the node with these positions along the axes. */
export function nodeNumber(sizes: readonly number[], positions: readonly number[]): number {
  return positions.reduce((number, position, d) => number * sizes[d] + position, 0);
}

export function nodePlaces({ first, spacing, sizes }: Lattice): number[][] {
  return combinations(sizes.map((size, d) => range(size).map((i) => first[d] + i * spacing[d])));
}

/** One whole number for each axis, from one for all or a list. */
export function perAxis(name: string, given: number | readonly number[], { sizes }: Lattice, least = 1): number[] {
  const list = Array.isArray(given) ? given : sizes.map(() => given);
  if (list.length !== sizes.length)
    throw new InputError(`${name} has ${list.length} numbers, but the grid has ${sizes.length} axes.`);
  return list.map((value) => requireCount(name, value, least));
}

/** The steps from a node to each node of the block around it. A block never meets itself around a circle. */
export function blockSteps({ sizes, wraps }: Lattice, side: number): number[][] {
  if (!(Number.isInteger(side) && side % 2 === 1))
    throw new InputError(`A block's side counts nodes along one axis and must be odd, such as 3, but it is ${side}.`);
  return combinations(
    sizes.map((size, d) => {
      const length = Math.min(side, wraps[d] ? size : 2 * size - 1);
      return range(length).map((i) => i - Math.floor(length / 2));
    }),
  );
}

/** The nodes around each point. The points of a batch run end to end, and so do its lattices. */
export interface Neighbours {
  /** [point · neighbour] integers: a row of the batch's [batch · node] tokens. */
  rows: Tensor;
  /** [point, neighbour]: zero for a node that is off the grid. */
  visible: Tensor;
  /** [point, 1, axis]. */
  places: Tensor;
  /** The point less the node, the short way around a circle: [point, neighbour, axis]. */
  offsets: Tensor;
}

/**
 * The block of `side` nodes along each axis around each point's nearest node (Ashman et al., 2025, appendix C), by
 * arithmetic alone. `x` is [batch, point, column]. A point beyond the grid belongs to the node at the edge.
 */
export function neighbours(lattice: Lattice, x: Tensor, side: number): Neighbours {
  const { first, spacing, sizes, wraps, count } = lattice;
  const [batch, axes] = [x.shape[0], sizes.length];
  const places = x.slice([0, 0, 0], [-1, -1, axes]).reshape([-1, 1, axes]);
  const scaled = places.sub(first).div(spacing);
  const nearest = scaled
    .add(0.5)
    .floor()
    .maximum(wraps.map((round) => (round ? -1e30 : 0)))
    .minimum(wraps.map((round, d) => (round ? 1e30 : sizes[d] - 1)));
  const around = nearest.add(blockSteps(lattice, side)); // [point, neighbour, axis]
  const laps = around.add(0.5).div(sizes).floor();
  const wrapped = around.sub(laps.mul(sizes.map((size, d) => (wraps[d] ? size : 0))));
  const kept = wrapped.maximum(0).minimum(sizes.map((size) => size - 1));
  const nodes = kept.mul(sizes.map((_, d) => product(sizes.slice(d + 1)))).sum(2);
  const starts = tf.range(0, batch * count, count, "int32").expandDims(1);
  return {
    rows: nodes.toInt().reshape([batch, -1]).add(starts).flatten(),
    visible: kept.equal(wrapped).toFloat().min(2),
    places,
    offsets: scaled.sub(around).mul(spacing),
  };
}

/** The tokens of each point's neighbours: [batch, node, width] to [point, neighbour, width]. */
export function tokensAround({ rows, visible }: Neighbours, tokens: Tensor): Tensor {
  const width = tokens.shape[2] as number;
  return tf.gather(tokens.reshape([-1, width]), rows).reshape([...visible.shape, width]);
}
