import { type Tensor, tf } from "../../../engine";

/** Attention's view of some new events, and of the last few before them, which a state keeps. */
export interface SlidingWindow {
  /** [step, place]: how many events back each place lies. */
  age: Tensor;
  /** [batch, step, place]: 1 where a place is filled, and at most `oldest` events back. */
  visible(oldest: number): Tensor;
  /** What the state kept, [batch, size · width], and then the new rows: [batch, place, width]. */
  after(kept: Tensor | undefined, rows: Tensor): Tensor;
  /** What a state keeps after a step of each sequence: which places are filled, then those places of each array. */
  keptAt(steps: Tensor, arrays: readonly Tensor[]): Tensor[];
}

/** `filled` is [batch, size]. Without it nothing came before, and no state is wanted, so the empty places cost nothing. */
export function slidingWindow(size: number, filled: Tensor | undefined, [batch, steps]: number[]): SlidingWindow {
  const before = filled ? size : 0;
  const fresh = tf.ones([batch, steps]);
  const present = filled ? tf.concat([filled, fresh], 1) : fresh;
  const age = tf
    .range(before, before + steps)
    .expandDims(1)
    .sub(tf.range(0, before + steps));
  return {
    age,
    visible: (oldest) => age.greaterEqual(0).logicalAnd(age.lessEqual(oldest)).toFloat().mul(present.expandDims(1)),
    after: (kept, rows) => (kept ? tf.concat([kept.reshape([batch, size, -1]), rows], 1) : rows),
    keptAt(at, arrays) {
      const places = at.expandDims(1).add(tf.range(1, size + 1, 1, "int32"));
      return [present, ...arrays].map((rows) => tf.gather(rows, places, 1, 1).reshape([batch, -1]));
    },
  };
}

/** One step of each sequence: [batch, step, width] to [batch, width]. */
export function atSteps(rows: Tensor, steps: Tensor): Tensor {
  return tf.gather(rows, steps.expandDims(1), 1, 1).squeeze([1]);
}
