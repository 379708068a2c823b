import { type HostArray, type OnHost, type Tensor, tf, whileLoop } from "../../engine";
import { DivergedError, requireCount } from "../../errors";

/** Where a solver stopped. Compiled code cannot throw, so `finalState` reads the verdict afterwards. */
export interface Solution {
  state: Tensor;
  /** How many steps it took, the one that failed included. */
  steps: Tensor;
  /** Whether it reached the end. */
  sound: Tensor;
}

/** Beyond this a square overflows float32. NaN fails the comparison too. */
const LARGEST = 1e18;

export const isSound = (state: Tensor): Tensor => state.abs().less(LARGEST).all();

/** A result that took no solver. */
export function direct(state: Tensor): Solution {
  return { state, steps: tf.scalar(1, "int32"), sound: isSound(state) };
}

/** `steps` as a tensor, or the first `share` of them. */
export function stepCount(steps: number, share?: Tensor): Tensor {
  requireCount("The number of steps", steps);
  return share ? share.mul(steps).add(0.5).floor().toInt() : tf.scalar(steps, "int32");
}

/** Advances a state `count` times in one loop of constant memory, and stops at the first that is not finite. */
export function iterate(count: Tensor, advance: (state: Tensor, index: Tensor) => Tensor, start: Tensor): Solution {
  const end = whileLoop(
    ({ state, steps }) => steps.less(count).logicalAnd(isSound(state)),
    ({ state, steps }) => ({ state: advance(state, steps), steps: steps.add(tf.scalar(1, "int32")) }),
    { state: start, steps: tf.scalar(0, "int32") as Tensor },
  );
  return { ...end, sound: isSound(end.state) };
}

/** The state of a solve that reached its end. `what` opens the error of one that did not. */
export function finalState({ state, steps, sound }: OnHost<Solution>, what = "The solve"): HostArray {
  if (sound.values[0]) return state;
  throw new DivergedError(
    `${what} diverged at step ${steps.values[0]}; take more steps, weaken any guidance, and keep the data at the scale that the model was trained on.`,
  );
}
