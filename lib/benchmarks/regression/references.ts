import { range } from "../../math/arrays";
import { contextMoments } from "../../regression/models/pooled/context-moments";
import { separateOutputs } from "../../regression/models/separate-outputs";
import type { Density, Regressor } from "../../regression/regressor";
import { type FunctionTask, posteriorOf } from "../../regression/simulators/random-functions";
import type { Task } from "../../regression/task";
import type { Scorable } from "../scoring";

export const TRIVIAL_LABEL = "Context's mean and sd";

/** The baseline that ignores the inputs: each output gets the mean and sd of its context. */
export function trivialModel(yDim: number, priorSd: number): Regressor {
  return separateOutputs(range(yDim).map(() => contextMoments({ priorSd })));
}

/** Scores each task with a model of its own, such as one that knows what drew the task. */
export function oracle<T extends Task>(modelOf: (task: T) => Scorable): Scorable {
  return { logProbs: (tasks) => tasks.flatMap((task) => modelOf(task as T).logProbs([task])) };
}

/** The posterior of the Gaussian process that drew each task. `marginal` drops the correlations between targets. */
export function exactGp(density: Density): Scorable {
  return oracle((task: FunctionTask) => posteriorOf(task, density));
}
