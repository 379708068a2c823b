import { bucket, hostFloats, type OnHost, type Tensor } from "../../engine";
import { InputError } from "../../errors";
import type { Numbers } from "../../math/arrays";
import { type Dimensions, type Points, padPoints } from "../batch";
import { type Task, toPairs } from "../task";

/** Each task as one padded set: its context, and then its targets. Few shapes result, and little padding. */
export interface Pooled extends Points {
  /** [batch, point], with ones at the context. */
  known: Tensor;
}

/** A task that has been checked, as rows. */
export type Checked = Record<keyof Task, { x: Numbers[]; y: Numbers[] }>;

export function checkTask({ context, target }: Task, { xDim, yDim }: Dimensions): Checked {
  return { context: toPairs("context", context, xDim, yDim), target: toPairs("target", target, xDim, yDim) };
}

export function poolTasks(
  tasks: readonly Task[],
  dimensions: Dimensions,
  sizeFor: (count: number) => number = bucket,
): OnHost<Pooled> {
  if (tasks.length === 0) throw new InputError("A batch needs at least one task, but this one is empty.");
  const checked = tasks.map((task) => checkTask(task, dimensions));
  const sets = checked.map(({ context, target }) => ({
    x: [...context.x, ...target.x],
    y: [...context.y, ...target.y],
  }));
  const points = padPoints("task", sets, dimensions, sizeFor);
  const known = hostFloats(points.mask.shape);
  for (const [b, { context }] of checked.entries())
    known.values.fill(1, b * known.shape[1], b * known.shape[1] + context.x.length);
  return { ...points, known };
}

/** [batch, point], with ones at the targets. */
export const targetsOf = ({ mask, known }: Pooled): Tensor => mask.sub(known);

/** `count` copies of a batch, one after another. */
export function repeated({ x, y, mask, known }: Pooled, count: number): Pooled {
  const tile = (all: Tensor): Tensor => all.tile(all.shape.map((_, axis) => (axis === 0 ? count : 1)));
  return { x: tile(x), y: tile(y), mask: tile(mask), known: tile(known) };
}

/** [batch, point] to [batch, point · yDim], as solvers want their state. */
export function byValue(mask: Tensor, yDim: number): Tensor {
  return mask.expandDims(2).tile([1, 1, yDim]).reshape([mask.shape[0], -1]);
}
