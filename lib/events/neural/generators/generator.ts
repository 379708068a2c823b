import { type Key, type Tensor, tf } from "../../../engine";
import { InputError } from "../../../errors";
import { range } from "../../../math/arrays";

/** A way to draw the next event that has no density. Arguments and results have a row for each row of the context. */
export interface EventGenerator {
  /** What training lowers. */
  loss(z: Tensor, mark: Tensor, key: Key): Tensor;
  /** An estimate of a bound on the negative log density, if it has one. */
  bound?(z: Tensor, mark: Tensor, key: Key): Tensor;
  /** `logits` are those of the mark, if it makes that too. */
  draw(key: Key): { z: Tensor; logits?: Tensor };
  /** For a flow: the log probability of each mark at flow time 0, from the history alone. */
  firstGuess?(): Tensor;
}

export interface GeneratorOptions {
  /** Of sampling. The default is 100 for `bayesian-flow`, and 1,000 for `diffusion`. */
  steps?: number;
  /** The rest are for `bayesian-flow`. Whether the gap's noise and the mark's are correlated. The default is true. */
  jointNoise?: boolean;
  /** Trains on the loss of `steps` steps, and not on its limit. */
  discrete?: boolean;
  /** Holds the predicted z within ± this. The default is the range seen in training, and the paper's is 1. */
  clip?: number;
  /** σ₁, the sd of the final belief about z. The default is 0.02. */
  finalSd?: number;
  /** β(1), the final accuracy of the mark. The default is 20 over the number of marks. */
  finalAccuracy?: number;
}

export function lawFromGenerator(
  generator: EventGenerator,
): { generator: EventGenerator } & Record<"logDensity" | "logSurvival", () => never> {
  const refuse = (): never => {
    throw new InputError(
      "This decoder draws events but has no density; use sample, forecast, nextEventScores or negativeBound.",
    );
  };
  return { generator, logDensity: refuse, logSurvival: refuse };
}

export const TIME_FEATURES = 8;

/** Sines and cosines of a time from 0 to 1: [row] to [row, TIME_FEATURES]. */
export function timeFeatures(time: Tensor): Tensor {
  const phases = time.expandDims(1).mul(tf.tensor(range(TIME_FEATURES / 2).map((k) => (Math.PI / 2) * 3 ** k)));
  return tf.concat([phases.sin(), phases.cos()], 1);
}
