import { type Tensor, tf } from "../../../engine";
import { range } from "../../../math/arrays";
import { maskedMean } from "../../../nn/layers/masking";
import type { Points } from "../../batch";

// Every tensor here is [batch, point], [batch, 1] for a whole task, or [batch, point, neighbour].

/** A context with one input and one output, in order of the input and in its own units. The padding comes last. */
export interface OrderedContext {
  /** In mean gaps. */
  x: Tensor;
  /** In standard deviations from the mean. */
  y: Tensor;
  mask: Tensor;
  count: Tensor;
  level: Tensor;
  spread: Tensor;
  /** Puts other inputs in the same units. */
  place(x: Tensor): Tensor;
}

/** Some of the context, as seen from each of several places. All three are 0 past the ends of the context. */
export interface Neighbours {
  /** The input, less that of the place. */
  offset: Tensor;
  y: Tensor;
  real: Tensor;
}

const FAR = 1e30;

/** 1 in place of a scale that the context is too small or too even to give. */
const orOne = (scale: Tensor, least: Tensor | number): Tensor =>
  tf.where(scale.greater(least), scale, tf.onesLike(scale));

export const gatherAt = (values: Tensor, index: Tensor): Tensor =>
  tf.gather(values, index.clipByValue(0, (values.shape[1] as number) - 1).toInt(), 1, 1);

export function orderContext(context: Points): OrderedContext {
  const [size, real] = [context.mask.shape[1] as number, context.mask.greater(0)];
  const [x, y] = [context.x, context.y].map((values) =>
    tf.where(real, values.squeeze([2]), tf.zerosLike(context.mask)),
  );
  const count = context.mask.sum(1, true);
  const average = (values: Tensor): Tensor => maskedMean(values, context.mask, 1).expandDims(1);
  const [centre, level] = [average(x), average(y)];
  const spread = orOne(average(y.sub(level).square()).sqrt(), level.abs().mul(1e-6));
  const standard = y.sub(level).div(spread).mul(context.mask);
  const away = tf.sub(1, context.mask).mul(FAR);
  const gap = orOne(x.sub(away).max(1, true).sub(x.add(away).min(1, true)).div(count.sub(1).maximum(1)), 0);
  const place = (inputs: Tensor): Tensor => inputs.sub(centre).div(gap);

  // Equal inputs are ordered by a scramble of their outputs: not by how they were given, nor from low to high.
  const scrambled = tf.topk(standard.mul(97).sin(), size).indices;
  const byInput = tf.topk(tf.gather(x.add(away), scrambled, 1, 1).neg(), size).indices;
  const order = tf.gather(scrambled, byInput, 1, 1);
  const [inputs, outputs, mask] = [place(x), standard, context.mask].map((values) => tf.gather(values, order, 1, 1));
  return { x: inputs.mul(mask), y: outputs, mask, count, level, spread, place };
}

/** How many context points come before each place. Of those that are level with it, half do. */
export function positionsOf({ x, mask }: OrderedContext, places: Tensor): Tensor {
  const sides = places.expandDims(2).sub(x.expandDims(1)).sign().add(1);
  return sides.mul(mask.expandDims(1)).sum(2).div(2).floor();
}

/** The context points at `index`, which is [batch, point, neighbour]. */
export function neighboursAt(context: OrderedContext, places: Tensor, index: Tensor): Neighbours {
  const real = index
    .greaterEqual(0)
    .logicalAnd(index.less(context.count.expandDims(2)))
    .toFloat();
  const offset = gatherAt(context.x, index).sub(places.expandDims(2));
  return { offset: offset.mul(real), y: gatherAt(context.y, index).mul(real), real };
}

/** The means of runs of the context. Along its last axis, `edges` has where each run begins, and where the last ends. */
export function runsBetween(context: OrderedContext, places: Tensor, edges: Tensor): Neighbours {
  const within = edges.minimum(context.count.expandDims(2)).maximum(0);
  const counts = steps(within);
  const meanOf = (values: Tensor): Tensor => {
    const totals = tf.concat([tf.zerosLike(context.count), values.cumsum(1)], 1);
    return steps(gatherAt(totals, within)).div(counts.maximum(1));
  };
  const real = counts.minimum(1);
  return { offset: meanOf(context.x).sub(places.expandDims(2)).mul(real), y: meanOf(context.y), real };
}

/** The differences between successive entries of the last axis. */
export function steps(values: Tensor): Tensor {
  const [start, length] = [range(values.rank - 1).fill(0), (values.shape.at(-1) as number) - 1];
  const from = (first: number): Tensor => values.slice([...start, first], [...start.map(() => -1), length]);
  return from(1).sub(from(0));
}

/** The straight line between the two middle neighbours, or the value of the only one there is: [batch, point, 1]. */
export function interpolate({ offset, y, real }: Neighbours): Tensor {
  const middle = (values: Tensor): Tensor => values.slice([0, 0, (y.shape[2] as number) / 2 - 1], [-1, -1, 2]);
  const weights = middle(real).div(middle(offset).abs().add(0.01));
  return weights.mul(middle(y)).sum(2, true).div(weights.sum(2, true).maximum(1e-20));
}
