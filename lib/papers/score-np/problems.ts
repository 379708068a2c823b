import { imageSplit } from "../../benchmarks/regression/images";
import { lookUp } from "../../errors";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { imageTask } from "../../regression/images/tasks";
import { matern52, periodic, rbf } from "../../regression/kernels";
import { convexFunction, monotonicFunction, sdeFunction } from "../../regression/simulators/non-gaussian/shapes";
import {
  type FunctionTask,
  functionTasks,
  gpFunction,
  type RandomFunction,
} from "../../regression/simulators/random-functions";
import type { TaskSource } from "../../regression/task";

export interface ProblemSpec {
  family: string;
  /** Of each function. For MNIST it is the side. */
  points: number;
}

export const LABELS: Record<string, string> = {
  rbf: "RBF",
  matern: "Matérn",
  periodic: "Periodic",
  monotonic: "Monotonic",
  convex: "Convex",
  sde: "SDE",
};

/** The SDE's times run over [−5, 5]. The models see them on [−2, 2], like every other input. */
const onShortTimes: RandomFunction = (rng, x) => {
  const times = x.map(([at]) => [2.5 * at]);
  return sdeFunction()(rng, times);
};

/** As the code of Xu et al. (2023) draws them, with the noise that the paper states on convex functions. */
export function functionOf(family: string): RandomFunction {
  return lookUp("family", family, {
    rbf: gpFunction(rbf({ lengthscale: 0.25 }), 0.01),
    matern: gpFunction(matern52({ lengthscale: 0.5 }), 0.01),
    periodic: gpFunction(periodic({ lengthscale: 0.5, period: 0.5 }), 0.1),
    monotonic: monotonicFunction(),
    convex: convexFunction(),
    sde: onShortTimes,
  });
}

/**
 * Whole functions, each cut into a context and the rest. The context is as large a share as in the paper. A batch shares
 * its inputs, or drawing GPs would take a third of a step.
 */
export function cutFunctions({ family, points }: ProblemSpec, batchSize: number): TaskSource<FunctionTask> {
  const most = Math.max(2, Math.round(((family === "monotonic" || family === "convex" ? 20 : 50) * points) / 128));
  const draw = functionOf(family);
  return (rng) => {
    const seen = rng.integer(2, most);
    return functionTasks(draw, { context: [seen, seen], targets: points - seen, batchSize, sameInputs: true })(rng);
  };
}

export const wholeOf = ({ context, target }: FunctionTask): FunctionTask["target"] => ({
  x: [...context.x, ...target.x],
  y: [...context.y, ...target.y],
});

export function testFunctions(rng: Rng, spec: ProblemSpec, count: number): FunctionTask[] {
  return range(count).flatMap((i) => cutFunctions(spec, 1)(rng.split("test").split(i)));
}

/** Whole digits, with noise of sd 0.01 on each pixel. */
export async function digitTasks(
  side: number,
  batchSize: number,
  part: "training" | "test" = "training",
): Promise<TaskSource> {
  const images = (await imageSplit({ data: "mnist", side }))[part];
  return (rng) =>
    range(batchSize).map(() => {
      const { context, target } = imageTask(rng, images, rng.integer(0, images.pixels.length - 1), 0, side * side);
      return {
        context,
        target: { x: target.x, y: (target.y as number[][]).map(([value]) => rng.normal(value, 0.01)) },
      };
    });
}
