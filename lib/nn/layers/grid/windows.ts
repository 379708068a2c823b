import { type Tensor, tf } from "../../../engine";
import { InputError } from "../../../errors";
import { product, range } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import type { Layer } from "../../module";
import { linear } from "../dense";
import { combinations, type Lattice, nodeNumber, perAxis } from "./lattice";
import type { PreNormLayer } from "./pre-norm";

/** The nodes of a lattice laid out window by window, in slots. A window that overhangs the edge has spare slots. */
interface Partition {
  size: number;
  nodeInSlot: number[];
  slotOfNode: number[];
  /** Within a window, only slots of one group see each other. */
  groups: number[];
}

const SPARE = -1;

/** Windows after a roll by `shift`. What rolls over an edge is a group apart, unless the axis wraps. */
function partition({ sizes, wraps, count }: Lattice, window: readonly number[], shift: readonly number[]): Partition {
  const lengths = window.map((length, d) => Math.min(length, sizes[d]));
  const counts = lengths.map((length, d) => Math.ceil(sizes[d] / length));
  const within = combinations(lengths.map(range));
  const [nodeInSlot, groups, slotOfNode]: number[][] = [[], [], new Array(count)];
  for (const corner of combinations(counts.map(range))) {
    for (const step of within) {
      let group = 0;
      const at = step.map((i, d) => {
        const slot = corner[d] * lengths[d] + i;
        if (wraps[d]) return slot < sizes[d] ? (slot + shift[d]) % sizes[d] : sizes[d];
        const padded = counts[d] * lengths[d];
        if (slot + shift[d] >= padded) group += 2 ** d;
        return (slot + shift[d]) % padded;
      });
      const real = at.every((position, d) => position < sizes[d]);
      if (real) slotOfNode[nodeNumber(sizes, at)] = nodeInSlot.length;
      nodeInSlot.push(real ? nodeNumber(sizes, at) : 0);
      groups.push(real ? group : SPARE);
    }
  }
  return { size: within.length, nodeInSlot, slotOfNode, groups };
}

/** Rearranges the nodes of each task. A gather of whole rows has the cheapest gradient. */
function rearranged(tokens: Tensor, order: number[]): Tensor {
  const [batch, count, width] = tokens.shape;
  const starts = tf.range(0, batch * count, count, "int32").expandDims(1);
  const rows = starts.add(tf.tensor1d(order, "int32")).flatten();
  return tf.gather(tokens.reshape([-1, width]), rows).reshape([batch, order.length, width]);
}

function attendWithin(
  layer: PreNormLayer,
  tokens: Tensor,
  { size, nodeInSlot, slotOfNode, groups }: Partition,
): Tensor {
  const [batch, , width] = tokens.shape;
  const windows = rearranged(tokens, nodeInSlot).reshape([-1, size, width]);
  const sameGroup = (): Tensor => {
    const labels = tf.tensor1d(groups).add(tf.zeros([batch, 1]));
    return tf.equal(labels.reshape([-1, size, 1]), labels.reshape([-1, 1, size])).toFloat();
  };
  const moved = layer.apply(windows, windows, groups.some((group) => group !== 0) ? sameGroup() : undefined);
  return rearranged(moved.reshape([batch, -1, width]), slotOfNode);
}

export interface WindowOptions {
  /** Nodes along each axis of a window. The default is 4. */
  window?: number | number[];
  /** The default is half a window, and none along an axis that one window covers. */
  shift?: number | number[];
}

export interface ShiftedWindows {
  /** The pairs of nodes that one pass compares. */
  pairs: number;
  /** Both passes, with the one layer's weights, over [batch, node, width]. */
  apply(layer: PreNormLayer, tokens: Tensor): Tensor;
}

/** Attention within windows, and then within shifted ones (Liu et al., 2021). Its cost is linear in the nodes. */
export function shiftedWindows(lattice: Lattice, options: WindowOptions = {}): ShiftedWindows {
  const window = perAxis("window", options.window ?? 4, lattice);
  const halves = window.map((length, d) => (length < lattice.sizes[d] ? Math.floor(length / 2) : 0));
  const shift = perAxis("shift", options.shift ?? halves, lattice, 0);
  if (shift.some((by, d) => by >= Math.min(window[d], lattice.sizes[d])))
    throw new InputError(`The shift is ${shift}, but it must be less than the window, ${window}, and than the grid.`);
  const passes = [shift.map(() => 0), shift].map((by) => partition(lattice, window, by));
  return {
    pairs: passes[0].size * passes[0].groups.length,
    apply: (layer, tokens) => passes.reduce((moved, pass) => attendWithin(layer, moved, pass), tokens),
  };
}

export interface PatchEmbedding extends Layer {
  /** The coarser lattice, with a node at the centre of each patch. */
  lattice: Lattice;
}

/** Joins the tokens of each patch by one linear map (Dosovitskiy et al., 2021). */
export function patchEmbedding(rng: Rng, fine: Lattice, width: number, patch: number | number[]): PatchEmbedding {
  const lengths = perAxis("patch", patch, fine);
  if (lengths.some((length, d) => fine.sizes[d] % length !== 0)) {
    throw new InputError(
      `Patches of ${lengths.join(" by ")} do not fill a grid of ${fine.sizes.join(" by ")}; give each axis a multiple of its patch.`,
    );
  }
  const unshifted = lengths.map(() => 0);
  const { size, nodeInSlot } = partition(fine, lengths, unshifted);
  const join = linear(rng, size * width, width);
  const sizes = fine.sizes.map((nodes, d) => nodes / lengths[d]);
  return {
    parts: { join },
    lattice: {
      ...fine,
      first: fine.first.map((first, d) => first + ((lengths[d] - 1) / 2) * fine.spacing[d]),
      spacing: fine.spacing.map((spacing, d) => spacing * lengths[d]),
      sizes,
      count: product(sizes),
    },
    apply: (tokens) => join.apply(rearranged(tokens, nodeInSlot).reshape([tokens.shape[0], -1, size * width])),
  };
}
