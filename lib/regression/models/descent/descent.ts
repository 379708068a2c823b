import { loop, type Tensor, tf } from "../../../engine";
import { requireCount, requirePositive } from "../../../errors";
import { dot, range } from "../../../math/arrays";
import { joinHeads, splitHeads } from "../../../nn/layers/attention";
import { covariance, type Kernel } from "../../kernels";
import { type Observations, type Rows, toPairs, toRows } from "../../task";

/**
 * Gradient descent on the squared error in a kernel's space, from the function 0, read at `x` (equation 13 of
 * Hämäläinen and others, 2026). With a rate up to 1 / scale² it cannot diverge, and it tends to the interpolant.
 */
export function kernelDescent(
  context: Observations,
  x: Rows,
  { kernel, steps, rate = 1 }: { kernel: Kernel; steps: number; rate?: number },
): number[] {
  const [seen, between] = [toPairs("context", context, undefined, 1), covariance(kernel)];
  const rowAt = (place: (typeof seen.x)[number]): number[] => seen.x.map((other) => between(place, other));
  const [gram, share] = [seen.x.map(rowAt), requirePositive("rate", rate) / seen.x.length];
  const weights = range(requireCount("steps", steps, 0)).reduce(
    (before) => before.map((weight, i) => weight - share * (dot(gram[i], before) - seen.y[i][0])),
    seen.x.map(() => 0),
  );
  return toRows("x", x, seen.x[0]?.length).map((place) => dot(rowAt(place), weights));
}

/** `plain` is equation 8. `printed` is equation 25, which is its negative, and `momentum` is Polyak's two-step method. */
export type DescentRule = "plain" | "printed" | "momentum";

export interface Descent {
  /** [batch, head, point, context point], already over the context's size, and 0 at its padding. */
  kernel: Tensor;
  /** [batch, context point, width]. The context is the first of the points. */
  targets: Tensor;
  rate: Tensor;
  steps: number;
  rule: DescentRule;
  /** ω₁ on the gradient, and ω₂ on the function. */
  corrections?: readonly ((x: Tensor) => Tensor)[];
}

const MOMENTUM = 0.5;
/** More steps than this take too long to compile one by one. */
const MOST_UNROLLED = 16;

/** The function at every point, [batch, point, width], after the steps. Each head moves its own channels. */
export function descend(start: Tensor, { kernel, targets, rate, steps, rule, corrections }: Descent): Tensor {
  const step = ([now, before]: Tensor[]): Tensor[] => {
    const seen = now.slice([0, 0], [-1, targets.shape[1] as number]);
    const errors = (corrections ? seen.add(corrections[1](seen)) : seen).sub(targets);
    const gradient = joinHeads(tf.matMul(kernel, splitHeads(errors, kernel.shape[1] as number)));
    const next = now.sub((corrections ? gradient.add(corrections[0](gradient)) : gradient).mul(rate));
    return [
      rule === "printed" ? next.neg() : rule === "momentum" ? next.add(now.sub(before).mul(MOMENTUM)) : next,
      now,
    ];
  };
  return (steps > MOST_UNROLLED ? loop(steps, step, [start, start]) : range(steps).reduce(step, [start, start]))[0];
}

/** −|a − b|² / 2, as a mean over the last axis. It takes no root and no exponential, so it never underflows. */
export function logEq(a: Tensor, b: Tensor): Tensor {
  const [left, right] = [a, b].map((x) => x.square().sum(-1).div(2));
  return tf
    .matMul(a, b, false, true)
    .sub(left.expandDims(-1))
    .sub(right.expandDims(-2))
    .minimum(0)
    .div(a.shape.at(-1) as number);
}
