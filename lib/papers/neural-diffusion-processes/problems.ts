import { IMAGE_LABELS } from "../../benchmarks/regression/completion";
import { imageSplit } from "../../benchmarks/regression/images";
import { lookUp } from "../../errors";
import { linspace, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import type { Dimensions } from "../../regression/batch";
import { imageTask } from "../../regression/images/tasks";
import { type Kernel, matern32, matern52, rbf } from "../../regression/kernels";
import { stepFunction } from "../../regression/simulators/non-gaussian/shapes";
import {
  type FunctionTask,
  functionTasks,
  gpFunction,
  type RandomFunction,
} from "../../regression/simulators/random-functions";
import type { TaskSource } from "../../regression/task";

export interface ProblemSpec {
  data: string;
  xDim: number;
  /** The inputs lie within ± this. */
  reach: number;
  /** A task has from 1 to this many context points, and `targets` more. An image's side is `targets`. */
  context: number;
  targets: number;
  batchSize: number;
  /** 2 has the length scale D / 4. */
  revision?: 2;
}

/** Appendix F.3: the length scale's logarithm is normal. */
export const SCALE_PRIOR: { mean: number; sd: number } = { mean: Math.log(0.5), sd: Math.SQRT1_2 };
export const SMALL_NOISE = 1e-3;

const randomScale =
  (make: typeof rbf) =>
  (rng: Rng): Kernel =>
    make({ lengthscale: Math.exp(rng.normal(SCALE_PRIOR.mean, SCALE_PRIOR.sd)) });

function functionOf({ data, xDim }: ProblemSpec): RandomFunction {
  // The paper says √D / 4, but its own row for the exact GP fits D / 4.
  const lengthscale = xDim / 4;
  return lookUp("process", data, {
    rbf: gpFunction(rbf({ lengthscale }), 0.05),
    matern52: gpFunction(matern52({ lengthscale }), 0.05),
    step: stepFunction(),
    short: gpFunction(rbf({ lengthscale: 0.2 }), 0.01),
    scales: gpFunction(randomScale(matern32), SMALL_NOISE),
    fixed: gpFunction(matern52({ lengthscale: 0.5 }), SMALL_NOISE),
    marginalised: gpFunction(randomScale(matern52), SMALL_NOISE),
  });
}

/** With `whole`, every task has the most context points, so that all the functions are of one size. */
export function processTasks(spec: ProblemSpec, whole: boolean = false): TaskSource<FunctionTask> {
  const { xDim, reach, context, targets, batchSize } = spec;
  const draw = functionOf(spec);
  if (spec.data !== "scales")
    return functionTasks(draw, {
      xDim,
      between: [-reach, reach],
      context: [whole ? context : Math.min(1, context), context],
      targets,
      batchSize,
    });
  const x = linspace(-1, 1, targets).map((at) => [at]);
  return (rng) => range(batchSize).map(() => ({ context: { x: [], y: [] }, target: { x, y: draw(rng, x).y } }));
}

export async function trainingOf(spec: ProblemSpec, whole: boolean): Promise<Dimensions & { tasks: TaskSource }> {
  const { data, xDim, targets: side, batchSize } = spec;
  if (!(data in IMAGE_LABELS)) return { xDim, yDim: 1, tasks: processTasks(spec, whole) };
  const { training } = await imageSplit({ data, side });
  const tasks: TaskSource = (rng) =>
    range(batchSize).map(() => imageTask(rng, training, rng.integer(0, training.pixels.length - 1), 0, side * side));
  return { xDim, yDim: training.channels, tasks };
}
