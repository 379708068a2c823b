import { type HostArray, jit, type Key, type Tensor, tf, valueAndGradient } from "../../engine";
import { collectUpdates, type Parameter, withWeights } from "../parameter";

/** Everything that a step changes, as four flat vectors. `first` and `second` are Adam's moments. */
export interface Weights<Vector = Tensor> {
  trainable: Vector;
  fixed: Vector;
  first: Vector;
  second: Vector;
}

export interface Hyperparameters {
  learningRate: number;
  weightDecay: number;
  /** The largest norm of the gradient. */
  clip: number;
}

/** `report` holds the loss and the norm of its gradient. */
export type Step<Batch> = (
  weights: Weights,
  batch: Batch,
  key: Key,
  rates: Tensor,
) => { weights: Weights; report: Tensor };

const [BETA_1, BETA_2, EPSILON] = [0.9, 0.999, 1e-8];

/** The numbers that a step needs, as a tensor: runs that differ only in them then share one compiled program. */
export function ratesAt(step: number, { learningRate, weightDecay, clip }: Hyperparameters): HostArray {
  const values = Float32Array.of(
    learningRate / (1 - BETA_1 ** (step + 1)),
    1 / (1 - BETA_2 ** (step + 1)),
    weightDecay,
    clip,
  );
  return { shape: [values.length], values };
}

/** Forward, backward and Adam (Kingma and Ba, 2015, algorithm 1) as one compiled function. */
export function adamStep<Batch>(
  trainable: readonly Parameter[],
  fixed: readonly Parameter[],
  loss: (batch: Batch, key: Key) => Tensor,
  xla: boolean,
): Step<Batch> {
  const project = (flat: Tensor): Tensor => {
    if (!trainable.some(({ nonNegative }) => nonNegative)) return flat;
    const floors = trainable.map(({ nonNegative, values }) => tf.fill([values.length], nonNegative ? 0 : -Infinity));
    return flat.maximum(tf.concat(floors));
  };
  const step: Step<Batch> = (weights, batch, key, rates) => {
    const objective = valueAndGradient((flat: Tensor) => withWeights(trainable, flat, () => loss(batch, key)));
    const { result, updated } = withWeights(fixed, weights.fixed, () =>
      collectUpdates(fixed, () => objective(weights.trainable)),
    );
    const [stepSize, correction, weightDecay, clip] = tf.unstack(rates);
    const norm = result.gradient.square().sum().sqrt();
    const gradient = result.gradient.mul(clip.div(norm).minimum(1)).add(weights.trainable.mul(weightDecay));
    const first = weights.first.mul(BETA_1).add(gradient.mul(1 - BETA_1));
    const second = weights.second.mul(BETA_2).add(gradient.square().mul(1 - BETA_2));
    const change = first.mul(stepSize).div(second.mul(correction).sqrt().add(EPSILON));
    return {
      weights: { trainable: project(weights.trainable.sub(change)), fixed: updated, first, second },
      report: tf.stack([result.value.reshape([]), norm]),
    };
  };
  return jit(step, { xla });
}

/** One step of a moving average. */
export const moveTowards: (average: Tensor, latest: Tensor, share: Tensor) => Tensor = jit((average, latest, share) =>
  average.add(latest.sub(average).mul(share)),
);
