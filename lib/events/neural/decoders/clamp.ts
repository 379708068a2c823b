import { straightThrough, type Tensor } from "../../../engine";

/**
 * Holds logits and log scales within [−5, 3] but lets the gradient through, as the code of Shchur et al. (2020) does.
 * Without the floor, a component can collapse onto a rounded gap and make the likelihood unbounded.
 */
export function clampLog(x: Tensor): Tensor {
  return straightThrough(x.clipByValue(-5, 3), x);
}
