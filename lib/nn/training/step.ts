import { foldIn, type HostArray, jit, type Key, type Tensor, tf, valueAndGradient } from "../../engine";
import { cardInUse } from "../../engine/native/library";
import { inPairs } from "../../engine/native/overlap";
import { collectUpdates, type Parameter, withWeights } from "../parameter";
import type { Weights } from "./checkpoint";
import type { Objective } from "./options";
import { halfOf, inPieces, type Slope, worthHalving } from "./pieces";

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
) => { weights: Weights; report: Tensor; halved?: boolean };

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

/** Forward, backward and Adam (Kingma and Ba, 2015, algorithm 1), or a variant of it, as one compiled function, or as two halves at once. */
export function adamStep<Batch>(
  trainable: readonly Parameter[],
  fixed: readonly Parameter[],
  objective: Objective<Batch>,
  { betas: [beta1, beta2], epsilon, decoupled }: Rule,
  factors?: readonly number[],
): Step<Batch> {
  const project = (flat: Tensor): Tensor => {
    if (!trainable.some(({ nonNegative }) => nonNegative)) return flat;
    const floors = trainable.map(({ nonNegative, values }) => tf.fill([values.length], nonNegative ? 0 : -Infinity));
    return flat.maximum(tf.concat(floors));
  };
  const slopeOf = (flat: Tensor, batch: Batch, key: Key, pieces: number): Slope => {
    const slopeOn = (some: Batch, own: Key): Slope =>
      valueAndGradient((at: Tensor) => withWeights(trainable, at, () => objective.loss(some, own)))(flat);
    return pieces > 1 ? inPieces(pieces, slopeOn, batch, key, flat.shape) : slopeOn(batch, key);
  };
  const descend = (weights: Weights, result: Slope, rates: Tensor): ReturnType<Step<Batch>> => {
    const [stepSize, correction, weightDecay, clip] = tf.unstack(rates);
    const scales = factors && tf.concat(trainable.map(({ values }, i) => tf.fill([values.length], factors[i])));
    const raw = scales ? tf.where(scales.greater(0), result.gradient, tf.zerosLike(scales)) : result.gradient;
    const norm = raw.square().sum().sqrt();
    const clipped = raw.mul(clip.div(norm).minimum(1));
    const decay = weights.trainable.mul(weightDecay);
    const gradient = decoupled ? clipped : clipped.add(decay);
    const first = weights.first.mul(beta1).add(gradient.mul(1 - beta1));
    const second = weights.second.mul(beta2).add(gradient.square().mul(1 - beta2));
    const move = first.mul(stepSize).div(second.mul(correction).sqrt().add(epsilon));
    const change = decoupled ? move.add(decay) : move;
    return {
      weights: {
        trainable: project(weights.trainable.sub(scales ? change.mul(scales) : change)),
        fixed: weights.fixed,
        first,
        second,
      },
      report: tf.stack([result.value.reshape([]), norm]),
    };
  };
  const options = { xla: objective.xla };
  const whole: Step<Batch> = jit((weights, batch, key, rates) => {
    const { result, updated } = withWeights(fixed, weights.fixed, () =>
      collectUpdates(fixed, () =>
        slopeOf(weights.trainable, batch, key, (!cardInUse() && objective.pieces?.(batch)) || 1),
      ),
    );
    return descend({ ...weights, fixed: updated }, result, rates);
  }, options);
  const onHalf = jit((weights: Weights, batch: Batch, key: Key, half: Tensor) => {
    const pieces = objective.pieces?.(batch) ?? 1;
    return withWeights(fixed, weights.fixed, () =>
      slopeOf(weights.trainable, halfOf(batch, half), foldIn(key, half), pieces % 2 === 0 ? pieces / 2 : pieces),
    );
  }, options);
  const fromHalves = jit(
    (weights: Weights, [one, other]: Slope[], rates: Tensor) =>
      descend(
        weights,
        { value: one.value.add(other.value).div(2), gradient: one.gradient.add(other.gradient).div(2) },
        rates,
      ),
    options,
  );
  return (weights, batch, key, rates) => {
    const mayHalve = objective.pieces && objective.halves !== false;
    if (!(mayHalve && worthHalving(batch, weights.trainable.size))) return whole(weights, batch, key, rates);
    const slopes = inPairs([0, 1], (half) => onHalf(weights, batch, key, tf.scalar(half, "int32")));
    return { ...fromHalves(weights, slopes, rates), halved: true };
  };
}

/** One step of a moving average. */
export const moveTowards: (average: Tensor, latest: Tensor, share: Tensor) => Tensor = jit((average, latest, share) =>
  average.add(latest.sub(average).mul(share)),
);
