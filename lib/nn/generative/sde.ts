import type { Tensor } from "../../engine";
import { iterate, type Solution, stepCount } from "./iterate";
import type { OdeOptions } from "./ode";

/** dy = drift dt + diffusion dW at one state and time, with dt counted as positive whichever way time runs. */
export type Coefficients = (y: Tensor, time: Tensor, index: Tensor) => { drift: Tensor; diffusion: Tensor };

/**
 * Solves an Itô SDE by the Euler-Maruyama method, in one loop of constant memory. `noise` gives standard normal draws
 * for the step with that index.
 */
export function solveSde(
  coefficients: Coefficients,
  start: Tensor,
  noise: (index: Tensor) => Tensor,
  { steps = 100, between: [from, to] = [0, 1], share }: Pick<OdeOptions, "steps" | "between" | "share"> = {},
): Solution {
  const size = (to - from) / steps;
  const advance = (y: Tensor, index: Tensor): Tensor => {
    const { drift, diffusion } = coefficients(y, index.toFloat().mul(size).add(from), index);
    return y.add(drift.mul(Math.abs(size))).add(noise(index).mul(diffusion.mul(Math.sqrt(Math.abs(size)))));
  };
  return iterate(stepCount(steps, share), advance, start);
}
