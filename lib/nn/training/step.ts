import { foldIn, type HostArray, jit, type Key, scan, type Tensor, tf, valueAndGradient } from "../../engine";
import { flatten } from "../../engine/tree";
import { collectUpdates, type Parameter, withWeights } from "../parameter";
import type { Weights } from "./checkpoint";
import type { Objective } from "./options";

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

export interface Rule {
  /** How much of each moment a step keeps. */
  betas: [number, number];
  epsilon: number;
  /** Whether the moments are corrected for starting at zero. */
  corrected: boolean;
  /** Whether weight decay stays out of the moments (Loshchilov and Hutter, 2019). */
  decoupled: boolean;
}

const ADAM: Rule = { betas: [0.9, 0.999], epsilon: 1e-8, corrected: true, decoupled: false };

export const RULES: Record<string, Rule> = {
  adam: ADAM,
  adamw: { ...ADAM, decoupled: true },
  rmsprop: { betas: [0, 0.9], epsilon: 1e-7, corrected: false, decoupled: false },
};

/** The numbers that a step needs, as a tensor: runs that differ only in them then share one compiled program. */
export function ratesAt(step: number, { learningRate, weightDecay, clip }: Hyperparameters, rule: Rule): HostArray {
  const [first, second] = rule.betas.map((beta) => (rule.corrected ? 1 - beta ** (step + 1) : 1));
  const values = Float32Array.of(
    learningRate / first,
    1 / second,
    weightDecay * (rule.decoupled ? learningRate : 1),
    clip,
  );
  return { shape: [values.length], values };
}

type Slope = Record<"value" | "gradient", Tensor>;

/** The mean of `slopeOn` over equal parts of a batch, one after another. */
function inPieces<Batch>(
  count: number,
  slopeOn: (some: Batch, key: Key) => Slope,
  batch: Batch,
  key: Key,
  shape: number[],
): Slope {
  const { leaves, rebuild } = flatten(batch);
  const add = (sums: Slope, piece: Batch, index: Tensor): { carry: Slope; output: null } => {
    const { value, gradient } = slopeOn(piece, foldIn(key, index));
    return { carry: { value: sums.value.add(value.reshape([])), gradient: sums.gradient.add(gradient) }, output: null };
  };
  const parts = rebuild(leaves.map((leaf) => leaf.reshape([count, -1, ...leaf.shape.slice(1)])));
  const { value, gradient } = scan(add, { value: tf.scalar(0), gradient: tf.zeros(shape) }, parts).carry;
  return { value: value.div(count), gradient: gradient.div(count) };
}

/** Forward, backward and Adam (Kingma and Ba, 2015, algorithm 1), or a variant of it, as one compiled function. */
export function adamStep<Batch>(
  trainable: readonly Parameter[],
  fixed: readonly Parameter[],
  objective: Objective<Batch>,
  { betas: [beta1, beta2], epsilon, decoupled }: Rule,
): Step<Batch> {
  const project = (flat: Tensor): Tensor => {
    if (!trainable.some(({ nonNegative }) => nonNegative)) return flat;
    const floors = trainable.map(({ nonNegative, values }) => tf.fill([values.length], nonNegative ? 0 : -Infinity));
    return flat.maximum(tf.concat(floors));
  };
  const step: Step<Batch> = (weights, batch, key, rates) => {
    const slopeOn = (some: Batch, own: Key): Slope =>
      valueAndGradient((flat: Tensor) => withWeights(trainable, flat, () => objective.loss(some, own)))(
        weights.trainable,
      );
    const pieces = objective.pieces?.(batch) ?? 1;
    const { result, updated } = withWeights(fixed, weights.fixed, () =>
      collectUpdates(fixed, () =>
        pieces > 1 ? inPieces(pieces, slopeOn, batch, key, weights.trainable.shape) : slopeOn(batch, key),
      ),
    );
    const [stepSize, correction, weightDecay, clip] = tf.unstack(rates);
    const norm = result.gradient.square().sum().sqrt();
    const [clipped, decay] = [result.gradient.mul(clip.div(norm).minimum(1)), weights.trainable.mul(weightDecay)];
    const gradient = decoupled ? clipped : clipped.add(decay);
    const first = weights.first.mul(beta1).add(gradient.mul(1 - beta1));
    const second = weights.second.mul(beta2).add(gradient.square().mul(1 - beta2));
    const move = first.mul(stepSize).div(second.mul(correction).sqrt().add(epsilon));
    const change = decoupled ? move.add(decay) : move;
    return {
      weights: { trainable: project(weights.trainable.sub(change)), fixed: updated, first, second },
      report: tf.stack([result.value.reshape([]), norm]),
    };
  };
  return jit(step, { xla: objective.xla });
}

/** One step of a moving average. */
export const moveTowards: (average: Tensor, latest: Tensor, share: Tensor) => Tensor = jit((average, latest, share) =>
  average.add(latest.sub(average).mul(share)),
);
