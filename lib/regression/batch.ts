import { bucket, type HostArray, hostFloats, type OnHost, type Tensor } from "../engine";
import { InputError } from "../errors";
import type { Numbers } from "../math/arrays";
import { type Observations, type Task, toPairs } from "./task";

/** Padded inputs: `x` is [batch, point, xDim], and `mask` is [batch, point] with zeros at the padding. */
export interface Inputs {
  x: Tensor;
  mask: Tensor;
}

/** Padded inputs with their outputs, [batch, point, yDim]. */
export interface Points extends Inputs {
  y: Tensor;
}

export interface TaskBatch {
  context: Points;
  target: Points;
}

export interface Dimensions {
  xDim: number;
  yDim: number;
}

function stack(sets: Numbers[][], size: number, width: number): HostArray {
  const array = hostFloats([sets.length, size, width]);
  for (const [b, rows] of sets.entries()) {
    for (let i = 0; i < rows.length; i++) array.values.set(rows[i], (b * size + i) * width);
  }
  return array;
}

export function padPoints(name: string, sets: readonly Observations[], { xDim, yDim }: Dimensions): OnHost<Points> {
  const checked = sets.map((set) => toPairs(name, set, xDim, yDim));
  const size = bucket(checked.reduce((most, { x }) => Math.max(most, x.length), 0));
  const mask = hostFloats([sets.length, size]);
  for (const [b, { x }] of checked.entries()) mask.values.fill(1, b * size, b * size + x.length);
  return {
    x: stack(
      checked.map(({ x }) => x),
      size,
      xDim,
    ),
    y: stack(
      checked.map(({ y }) => y),
      size,
      yDim,
    ),
    mask,
  };
}

export function padTasks(tasks: readonly Task[], dimensions: Dimensions): OnHost<TaskBatch> {
  if (tasks.length === 0) throw new InputError("A batch needs at least one task, but this one is empty.");
  return {
    context: padPoints(
      "context",
      tasks.map(({ context }) => context),
      dimensions,
    ),
    target: padPoints(
      "target",
      tasks.map(({ target }) => target),
      dimensions,
    ),
  };
}
