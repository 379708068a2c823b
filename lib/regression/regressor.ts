import { requireProbability } from "../errors";
import type { Rng } from "../math/random";
import { normalQuantile } from "../math/special";
import type { Model } from "../nn/model-file";
import type { Observations, Rows, Task } from "./task";

/**
 * A `marginal` density treats each target alone; a `joint` one knows how they move together, and scores higher for
 * that reason. Never rank one against the other.
 */
export type Density = "marginal" | "joint";

/** A distribution over the outputs at some inputs. With several outputs, each array runs point by point. */
export interface Prediction {
  density: Density;
  mean: number[];
  sd: number[];
  quantile(probability: number): number[];
  /** `count` draws of all the outputs. */
  sample(rng: Rng, count?: number): number[][];
  /** The log density of all the outputs together, in nats. */
  logProb(y: Rows): number;
}

/** The interface of the family: a context and target inputs give a predictive distribution. */
export interface Regressor extends Model {
  density: Density;
  predict(context: Observations, x: Rows): Prediction;
  /** For each task, the log density of all its targets given its context. Faster than `predict` for many tasks. */
  logProbs(tasks: readonly Task[]): number[];
}

export function gaussianQuantiles(mean: number[], sd: number[]): Prediction["quantile"] {
  return (probability) => {
    const z = normalQuantile(requireProbability("The probability", probability));
    return mean.map((centre, i) => centre + z * sd[i]);
  };
}
