import { requireCount, requireProbability } from "../errors";
import { range, sum } from "../math/arrays";
import { type Marginal, mixtureMarginal } from "../math/normal-mixture";
import type { Rng } from "../math/random";
import { normalLogDensity, normalQuantile } from "../math/special";
import type { Model } from "../nn/model-file";
import { type Observations, type Rows, type Task, toPairs } from "./task";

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
  /** The law of each output alone, where those are not normal. */
  marginals?(): Marginal[];
}

/** The law of each output alone. */
export function marginalsOf(prediction: Prediction): Marginal[] {
  return prediction.marginals?.() ?? prediction.mean.map((mean, i) => mixtureMarginal([1], [mean], [prediction.sd[i]]));
}

/** The interface of the family: a context and target inputs give a predictive distribution. */
export interface Regressor extends Model {
  density: Density;
  /** For a model whose log densities are estimates or bounds: how they are found. */
  approximation?: string;
  predict(context: Observations, x: Rows): Prediction;
  /** For each task, the log density of all its targets given its context. Faster than `predict` for many tasks. */
  logProbs(tasks: readonly Task[]): number[];
  /** The joint log density of some observations with no context, where it has a closed form: the marginal likelihood. */
  evidence?(observations: Observations): number;
}

export function gaussianQuantiles(mean: number[], sd: number[]): Prediction["quantile"] {
  return (probability) => {
    const z = normalQuantile(requireProbability("The probability", probability));
    return mean.map((centre, i) => centre + z * sd[i]);
  };
}

/** Independent normals, one for each input of a model with one output. */
export function independentNormals(mean: number[], sd: number[]): Prediction {
  return {
    density: "marginal",
    mean,
    sd,
    quantile: gaussianQuantiles(mean, sd),
    sample: (rng, count = 1) =>
      range(requireCount("count", count)).map(() => mean.map((centre, i) => rng.normal(centre, sd[i]))),
    logProb: (y) =>
      sum(toPairs("target", { x: mean, y }, 1, 1).y.map((row, i) => normalLogDensity(row[0], mean[i], sd[i]))),
  };
}

/** `logProbs` for a model that gains nothing from taking tasks together. */
export function taskByTask(predict: Regressor["predict"]): Regressor["logProbs"] {
  return (tasks) => tasks.map(({ context, target }) => predict(context, target.x).logProb(target.y));
}
