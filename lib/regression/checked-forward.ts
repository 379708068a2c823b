import type { Key, Tensor } from "../engine";
import { InputError } from "../errors";
import type { Inputs, Points } from "./batch";
import type { Predictive } from "./heads";

export type Forward = (context: Points, target: Inputs, key?: Key) => Predictive;

/** A tensor of another shape would broadcast, and so give a wrong score with no sign of it. */
export function requireShape(
  name: string,
  tensor: Tensor,
  wanted: readonly (number | undefined)[],
  about: string,
): Tensor {
  if (String(tensor?.shape) === String(wanted)) return tensor;
  const found = tensor?.shape ? `has the shape [${tensor.shape}]` : "is not a tensor";
  throw new InputError(`${name} ${found}, but it must have the shape [${wanted}]: ${about}.`);
}

export const PER_TASK = "one total for each task, summed over its real targets and their outputs";

/** A forward pass whose results are held to their shapes as it is traced. */
export function checkedForward(kind: string, yDim: number, forward: Forward): Forward {
  return (context, target, key) => {
    const predictive = forward(context, target, key);
    if (typeof predictive?.logProb !== "function" || typeof predictive.sample !== "function")
      throw new InputError(
        `The forward of ${kind} must give { mean, sd, logProb, sample }, as diagonalNormal(outputs, sdFloor) does.`,
      );
    const [batch, points] = target.x.shape;
    const each = (name: string, tensor: Tensor): Tensor =>
      requireShape(`The ${name} of ${kind}`, tensor, [batch, points, yDim], "task, target and output");
    return {
      ...predictive,
      mean: each("mean", predictive.mean),
      sd: each("sd", predictive.sd),
      sample: (own) => each("sample", predictive.sample(own)),
      logProb: (y, mask) => requireShape(`The logProb of ${kind}`, predictive.logProb(y, mask), [batch], PER_TASK),
    };
  };
}
