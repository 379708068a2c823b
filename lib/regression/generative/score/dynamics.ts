import {
  foldIn,
  type Key,
  randomNormal,
  randomUniform,
  splitKey,
  stopGradient,
  type Tensor,
  tf,
  valueAndGradient,
} from "../../../engine";
import { LOG_SQRT_2PI } from "../../../math/special";
import type { Normal } from "../../../nn/distributions";
import type { Solution } from "../../../nn/generative/iterate";
import { flowLogDensity } from "../../../nn/generative/likelihood";
import type { OdeOptions } from "../../../nn/generative/ode";
import { LEAST_VARIANCE, type NoiseLevel } from "../../../nn/generative/schedules";
import { solveSde } from "../../../nn/generative/sde";
import { maskedSum } from "../../../nn/layers/masking";
import type { Points } from "../../batch";
import { byValue, type Pooled } from "../pooled";

/** Predictions of the noise, each −sd times a score. A level's tensors are scalars, or [batch]. */
export interface Scores {
  /** Each point's, from its own input and noisy output and from the noisy latent alone. */
  data(x: Tensor, y: Tensor, z: Tensor, level: NoiseLevel): Tensor;
  latent(z: Tensor, level: NoiseLevel): Tensor;
}

export type Levels = (at: Tensor) => NoiseLevel;

/** One number for each task, or for all, shaped to multiply `like`. */
export const perTask = (value: Tensor, like: Tensor): Tensor =>
  value.reshape([-1, ...like.shape.slice(1).map(() => 1)]);

const noised = (clean: Tensor, noise: Tensor, { signal, variance }: NoiseLevel): Tensor =>
  clean.mul(perTask(signal, clean)).add(noise.mul(perTask(variance.sqrt(), clean)));

/** A level for each task. One offset spaces them evenly, and leaves each uniform. */
function spreadLevels(key: Key, levels: Levels, count: number): NoiseLevel {
  const at = tf
    .range(0, count)
    .div(count)
    .add(randomUniform(key, [1]));
  return levels(at.sub(at.floor()));
}

/** −log N(z; 0, I) for each task. */
export const standardCost = (z: Tensor): Tensor => z.square().div(2).add(LOG_SQRT_2PI).sum(1);

/**
 * One draw of a bound on −log p(y, z) for each task: eq. 20 without the encoder's entropy. The constant is the entropy
 * of the least noise, which makes it a bound on a density.
 */
export function denoisingBound(key: Key, scores: Scores, levels: Levels, { x, y, mask }: Points, z: Tensor): Tensor {
  const [forLevel, forData, forLatent] = splitKey(key, 3);
  const level = spreadLevels(forLevel, levels, y.shape[0]);
  const [onData, onLatent] = [randomNormal(forData, y.shape), randomNormal(forLatent, z.shape)];
  const noisy = noised(z, onLatent, level);
  const ofData = scores
    .data(x, noised(y, onData, level), noisy, level)
    .sub(onData)
    .square()
    .sum(2);
  // What a standard normal's score would miss is known in closed form, so only the rest is left to chance.
  const [ofLatent, ofStandard] = [scores.latent(noisy, level), noisy.mul(perTask(level.variance.sqrt(), z))].map(
    (guess) => guess.sub(onLatent).square().sum(1),
  );
  const misses = maskedSum(ofData, mask, 1).add(ofLatent).sub(ofStandard);
  const floor = mask.sum(1).mul((y.shape[2] as number) * 0.5 * Math.log(2 * Math.PI * Math.E * LEAST_VARIANCE));
  return misses
    .mul(level.rate.div(level.variance.mul(2)))
    .add(floor)
    .add(standardCost(z));
}

/** One draw of −log p(y | noisy z) for each task. */
export function decodingCost(
  key: Key,
  decode: (x: Tensor, z: Tensor, level: NoiseLevel) => Normal,
  levels: Levels,
  { x, y, mask }: Points,
  z: Tensor,
): Tensor {
  const [forLevel, forLatent] = splitKey(key);
  const level = spreadLevels(forLevel, levels, y.shape[0]);
  const law = decode(x, noised(z, randomNormal(forLatent, z.shape), level), level);
  return maskedSum(law.logProb(y).sum(2), mask, 1).neg();
}

/** The drift of the reverse SDE for each unit of its rate, or with `weight` ½ that of the probability flow. */
const reverseDrift = (u: Tensor, noise: Tensor, { variance }: NoiseLevel, weight = 1): Tensor =>
  u.div(2).sub(noise.mul(tf.div(weight, variance.sqrt())));

export interface Guide {
  context: Points;
  /** What is added to the context to bring it to the level. Zeros leave it clean. */
  noise: Tensor;
  /** The look-ahead is one step along these levels. */
  levels: Levels;
  step: number;
  scale: Tensor;
}

/** What a context adds to the latent's score (eq. 27): it pulls one reverse step of the context towards its data. */
function guidance(scores: Scores, at: Tensor, z: Tensor, guide: Guide): Tensor {
  const { context, noise, levels, step, scale } = guide;
  const [level, next] = [levels(at), levels(at.sub(step).relu())];
  const [y, stride] = [noised(context.y, noise, level), level.rate.mul(step)];
  const { gradient } = valueAndGradient((latent: Tensor) => {
    const stepped = y.add(reverseDrift(y, scores.data(context.x, y, latent, level), level).mul(stride));
    return maskedSum(stepped.sub(context.y.mul(next.signal)).square().sum(2), context.mask).div(2);
  })(z);
  return gradient.mul(scale.div(stride)).neg();
}

/** The first `lead` points, of which the context's are real. */
export function leadingContext({ x, y, known }: Pooled, lead: number): Points {
  const size = [-1, Math.min(lead, known.shape[1] as number)];
  return { x: x.slice([0, 0], size), y: y.slice([0, 0], size), mask: known.slice([0, 0], size) };
}

/** Draws laid out point by point, so that the first points get the same ones however many follow. */
function byPoint(key: Key, [batch, points, yDim]: number[]): Tensor {
  return randomNormal(key, [points, batch, yDim]).transpose([1, 0, 2]);
}

export interface SamplerPlan {
  latent: number;
  steps: number;
  /** The guidance's scale is this times the schedule's time. */
  guidance: number;
  noisyContext: boolean;
  share?: Tensor;
}

/** Algorithms 2 and 3: the outputs and the latent run back from noise side by side. */
export function sampleJointly(
  key: Key,
  scores: Scores,
  levels: Levels,
  batch: Pooled,
  lead: number,
  plan: SamplerPlan,
): Solution {
  const { latent, steps, share } = plan;
  const [forData, forLatent, forContext] = splitKey(key, 3);
  const [shape, context] = [batch.y.shape, leadingContext(batch, lead)];
  const join = (y: Tensor, z: Tensor): Tensor => tf.concat([y.reshape([shape[0], -1]), z], 1);
  const part = (state: Tensor): Tensor[] => tf.split(state, [batch.y.size / shape[0], latent], 1);
  const draws = (index: Tensor): Tensor =>
    join(byPoint(foldIn(forData, index), shape), randomNormal(foldIn(forLatent, index), [shape[0], latent]));
  const solved = solveSde(
    (state, at, index) => {
      const [[flat, z], level] = [part(state), levels(at)];
      const y = flat.reshape(shape);
      let onLatent = reverseDrift(z, scores.latent(z, level), level);
      if (plan.guidance > 0) {
        const noise = plan.noisyContext ? byPoint(foldIn(forContext, index), context.y.shape) : tf.zerosLike(context.y);
        const guide = { context, noise, levels, step: 1 / steps, scale: level.time.mul(plan.guidance) };
        onLatent = onLatent.add(guidance(scores, at, z, guide));
      }
      const drift = join(reverseDrift(y, scores.data(batch.x, y, z, level), level), onLatent);
      return { drift: drift.mul(level.rate), diffusion: level.rate.sqrt() };
    },
    draws(tf.scalar(steps, "int32")),
    draws,
    { steps, between: [1, 0], share },
  );
  return { ...solved, state: part(solved.state)[0].reshape(shape) };
}

/**
 * log p(y, z) by the probability flow (eq. 40). The outputs' block of its Jacobian is diagonal, so a probe of ones
 * gives that trace exactly, and only the latent needs `signs`. A guide's levels run by the time.
 */
export function flowDensityOfBoth(
  scores: Scores,
  levels: Levels,
  { x, y, mask }: Points,
  z: Tensor,
  { signs, guide, ...options }: OdeOptions & { signs: Tensor; guide?: Guide },
): Solution {
  const [count, flags] = [y.shape[0], byValue(mask, y.shape[2] as number)];
  const field = (state: Tensor, at: Tensor): Tensor => {
    const [[flat, latent], level] = [tf.split(state, [y.size / count, z.size / count], 1), levels(at)];
    const outputs = flat.reshape(y.shape);
    // What the latent does to the outputs lies off the diagonal, and would only add noise to the trace.
    const onData = reverseDrift(outputs, scores.data(x, outputs, stopGradient(latent), level), level, 0.5);
    const own = reverseDrift(latent, scores.latent(latent, level), level, 0.5);
    const onLatent = guide ? own.add(guidance(scores, level.time, latent, guide).div(2)) : own;
    return tf.concat([onData.reshape([count, -1]), onLatent], 1).mul(level.rate.neg());
  };
  return flowLogDensity(field, tf.concat([y.reshape([count, -1]), z], 1), {
    ...options,
    mask: tf.concat([flags, tf.onesLike(z)], 1),
    probe: tf.concat([flags, signs], 1),
  });
}
