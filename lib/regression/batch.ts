import { bucket, type HostArray, hostFloats, type OnHost, type Tensor, tf } from "../engine";
import { InputError, requireCount } from "../errors";
import type { Numbers } from "../math/arrays";
import { type Observations, type Rows, type Task, toPairs } from "./task";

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
    for (let i = 0; i < rows.length; i++)
      for (let k = 0; k < width; k++) array.values[(b * size + i) * width + k] = rows[i][k];
  }
  return array;
}

/** On the 1-D benchmark, half buckets pad to a sixth fewer points but compile three times the shapes, so runs must be long. */
const LONG_RUN = 30_000;

/** Pads to multiples of `padTo`. Without it, to the usual buckets, or to finer ones in a training of many `steps`. */
export function paddingTo(padTo?: number, steps = 0): (count: number) => number {
  if (padTo === undefined) return (count) => (steps >= LONG_RUN && count <= 64 ? paddingTo(8) : bucket)(count);
  return (count) => requireCount("padTo", padTo) * Math.max(1, Math.ceil(count / padTo));
}

/** `sizeFor` gives the padded size for a number of points. */
export function padPoints(
  name: string,
  sets: readonly Observations[],
  { xDim, yDim }: Dimensions,
  sizeFor: (count: number) => number = bucket,
): OnHost<Points> {
  const checked = sets.map((set) => toPairs(name, set, xDim, yDim));
  const size = sizeFor(checked.reduce((most, { x }) => Math.max(most, x.length), 0));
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

export function padTasks(
  tasks: readonly Task[],
  dimensions: Dimensions,
  sizeFor?: (count: number) => number,
): OnHost<TaskBatch> {
  if (tasks.length === 0) throw new InputError("A batch needs at least one task, but this one is empty.");
  return {
    context: padPoints(
      "context",
      tasks.map(({ context }) => context),
      dimensions,
      sizeFor,
    ),
    target: padPoints(
      "target",
      tasks.map(({ target }) => target),
      dimensions,
      sizeFor,
    ),
  };
}

/** Two padded sets as one. The padding of the first stays where it is. */
export function joinPoints(a: Points, b: Points): Points {
  return { x: tf.concat([a.x, b.x], 1), y: tf.concat([a.y, b.y], 1), mask: tf.concat([a.mask, b.mask], 1) };
}

/** The points in runs of at most `size`. Only one run is copied at a time. */
export function* runsOf(points: Observations, size: number): Generator<Observations> {
  const { x, y } = points;
  // A set that is malformed goes whole to the check that explains it.
  if (!(x?.length > size && x.length === y?.length)) {
    yield points;
    return;
  }
  for (let from = 0; from < x.length; from += size) {
    const cut = (rows: Rows): Rows =>
      Array.from({ length: Math.min(size, x.length - from) }, (_, i) => rows[from + i]) as Rows;
    yield { x: cut(x), y: cut(y) };
  }
}
