import { foldIn, type Key, randomNormal, splitKey, type Tensor, tf } from "../../engine";
import { lookUp, requireCount } from "../../errors";
import { iterate, type Solution, stepCount } from "./iterate";
import type { DiffusionSchedule } from "./schedules";

export interface RepaintOptions {
  schedule: DiffusionSchedule;
  /** How many times each step is undone and taken again, so that the free values come to agree with the known. */
  resamplings: number;
  /** Of a backward step: that of the `forward` one, or the smaller `posterior` one (Ho et al., 2020, section 3.2). */
  variance: "forward" | "posterior";
  /** Leaves out the last level, as the NDP's authors do. Its steps add no noise, so resampling it shrinks the draws. */
  skipLast?: boolean;
  /** Stops after this share of the levels. */
  share?: Tensor;
}

/** The sd of the backward step from each level. The last step, from level 0, has none. */
export function backwardSds({ schedule: { added, kept }, variance }: RepaintOptions): number[] {
  const of = lookUp("variance", variance, {
    forward: (k: number) => added[k],
    posterior: (k: number) => (added[k] * (1 - kept[k - 1])) / (1 - kept[k]),
  });
  return added.map((_, k) => (k === 0 ? 0 : Math.sqrt(of(k))));
}

/**
 * Draws from a diffusion with the `known` entries held to `values` (Lugmayr et al., 2022). With none known it is the
 * plain ancestral sampler. `predictNoise` takes the state and the index of its level.
 */
export function repaint(
  key: Key,
  predictNoise: (state: Tensor, level: Tensor) => Tensor,
  { values, known }: Record<"values" | "known", Tensor>,
  options: RepaintOptions,
): Solution {
  const { schedule, resamplings, skipLast = false, share } = options;
  const sds = backwardSds(options);
  const table = tf.tensor2d(schedule.added.map((beta, k) => [beta, schedule.kept[k], 1 - schedule.kept[k], sds[k]]));
  const [forStart, forSteps] = splitKey(key);
  const held = known.greater(0);
  const visits = known
    .max()
    .mul(requireCount("resamplings", resamplings, 0))
    .add(1.5)
    .toInt();
  const advance = (state: Tensor, index: Tensor): Tensor => {
    const passed = tf.floorDiv(index, visits);
    const level = tf.scalar(sds.length - 1, "int32").sub(passed);
    const [added, kept, lost, sd] = tf.unstack(tf.gather(table, level.reshape([1])).flatten());
    const [first, second] = tf.unstack(randomNormal(foldIn(forSteps, index), [2, ...state.shape]));
    // The known entries and the free ones are apart, so one draw serves both.
    const mixed = tf.where(held, values.mul(kept.sqrt()).add(first.mul(lost.sqrt())), state);
    const shrink = tf.sub(1, added).sqrt();
    const back = mixed
      .sub(predictNoise(mixed, level).mul(added.div(lost.sqrt())))
      .div(shrink)
      .add(first.mul(sd));
    const again = tf.floorDiv(index.add(tf.scalar(1, "int32")), visits).equal(passed);
    return tf.where(again, back.mul(shrink).add(second.mul(added.sqrt())), back);
  };
  const levels = stepCount(sds.length - Number(skipLast), share);
  const solved = iterate(levels.mul(visits), advance, randomNormal(forStart, values.shape));
  return { ...solved, state: tf.where(held, values, solved.state) };
}
