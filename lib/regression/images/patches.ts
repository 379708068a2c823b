import { InputError, requireCount } from "../../errors";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { contextSizes } from "../simulators/spatial-fields";
import type { Task, TaskSource } from "../task";

/** Points of a grid with their absolute places, row by row. */
export interface Patch {
  x: number[][];
  y: number[];
}

/** Its context and targets are all taken from `patch`. */
export interface PatchTask extends Task {
  context: Patch;
  target: Patch;
  patch: Patch;
}

export interface PatchTaskOptions {
  /** The fewest and the most context points. The default is from a hundredth of a patch to a third. */
  context?: readonly number[];
  /** The most targets. The default is all the other points. */
  targets?: number;
  batchSize?: number;
}

/** Tasks that fill in a patch of `area` points from a few of them. A batch shares its number of context points. */
export function patchTasks(draw: (rng: Rng) => Patch, area: number, options: PatchTaskOptions): TaskSource<PatchTask> {
  const { context = [Math.ceil(area / 100), Math.floor(area / 3)], targets = area, batchSize = 16 } = options;
  const size = contextSizes(context);
  requireCount("targets", targets);
  requireCount("batchSize", batchSize);
  if (context[1] >= area) {
    throw new InputError(`A patch has ${area} points, so a context of ${context[1]} leaves no target; ask for fewer.`);
  }
  const points = range(area);
  return (rng) => {
    const seen = size(rng);
    return range(batchSize).map(() => {
      const [patch, order] = [draw(rng), rng.shuffled(points)];
      const part = (some: number[]): Patch => ({ x: some.map((i) => patch.x[i]), y: some.map((i) => patch.y[i]) });
      return { context: part(order.slice(0, seen)), target: part(order.slice(seen, seen + targets)), patch };
    });
  };
}

/** `count` indices in a row, `step` apart, at a random place from the first of a span to before its second. */
export function randomRun(rng: Rng, [from, to]: readonly number[], count: number, step = 1): number[] {
  const first = rng.integer(from, to - 1 - (count - 1) * step);
  return range(count).map((i) => first + i * step);
}
