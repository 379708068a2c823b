import * as tf from "@tensorflow/tfjs";
import { InputError } from "../errors";
import { registerOwnGradients } from "./ops/define";
import { isFloat, isRecording, offTape } from "./tape";
import { flatten, scoped } from "./tree";

/** The same values, with no gradient passing back through them. */
export function stopGradient(x: tf.Tensor): tf.Tensor {
  return offTape(() => tf.clone(x));
}

/** Has the value of `value` and the gradient of `surrogate`: the straight-through estimator. */
export function straightThrough(value: tf.Tensor, surrogate: tf.Tensor): tf.Tensor {
  const fixed = stopGradient(value);
  return tf.customGrad(() => ({ value: tf.clone(fixed), gradFunc: (dy: tf.Tensor) => dy }))(surrogate);
}

/** The value of a scalar function and its gradient in each tensor, with zeros for those that it ignores. */
export function gradientsIn(inputs: tf.Tensor[], f: () => tf.Tensor): { value: tf.Tensor; gradients: tf.Tensor[] } {
  const differentiate = (): { value: tf.Tensor; gradients: tf.Tensor[] } => {
    registerOwnGradients();
    const { value, grads } = tf.engine().gradients(f, inputs, undefined, true);
    return { value, gradients: inputs.map(({ shape }, i) => grads[i] ?? tf.fill(shape, 0)) };
  };
  // A tape of its own is freed even if `f` throws; an outer gradient needs to see this one.
  return scoped(() => (isRecording() ? differentiate() : offTape(differentiate)));
}

/** Turns a scalar function of a tree of tensors into one that gives its gradient too, as a tree of the same shape. */
export function valueAndGradient<T>(f: (input: T) => tf.Tensor): (input: T) => { value: tf.Tensor; gradient: T } {
  return (input) =>
    scoped(() => {
      const { leaves, rebuild } = flatten(input);
      if (leaves.length === 0 || !leaves.every(isFloat))
        throw new InputError("A gradient needs float tensors to vary.");
      // Clones keep apart two leaves that are the same tensor.
      const copies = leaves.map((leaf) => tf.clone(leaf));
      const { value, gradients } = gradientsIn(copies, () => {
        const result = f(rebuild(copies));
        if (result.size === 1) return result;
        throw new InputError(
          `A gradient needs a single number, but got shape [${result.shape}]; take its sum or mean.`,
        );
      });
      return { value, gradient: rebuild(gradients) };
    });
}

/** f(x), and the product vᵀ ∂f/∂x with its Jacobian, in one pass each way. `v` may depend on f(x). */
export function vectorJacobian(
  f: (x: tf.Tensor) => tf.Tensor,
  x: tf.Tensor,
  v: tf.Tensor | ((value: tf.Tensor) => tf.Tensor),
): { value: tf.Tensor; product: tf.Tensor } {
  return scoped(() => {
    const kept: tf.Tensor[] = [];
    try {
      const { gradient } = valueAndGradient((input: tf.Tensor) => {
        kept.push(tf.keep(f(input).clone()));
        return kept[0].mul(typeof v === "function" ? stopGradient(v(kept[0])) : v).sum();
      })(x);
      return { value: kept[0].clone(), product: gradient };
    } finally {
      tf.dispose(kept);
    }
  });
}
