import * as tf from "@tensorflow/tfjs";
import { BACKEND_NAME } from "../backend";

/** Registers a kernel, in place of any that the backend has by that name. */
export function setKernel<Inputs, Attrs>(kernelName: string, run: (inputs: Inputs, attrs: Attrs) => tf.Tensor): void {
  if (tf.getKernel(kernelName, BACKEND_NAME)) tf.unregisterKernel(kernelName, BACKEND_NAME);
  tf.registerKernel({
    kernelName,
    backendName: BACKEND_NAME,
    kernelFunc: ({ inputs, attrs }) => tf.tidy(() => run(inputs as Inputs, attrs as Attrs)),
  });
}

/** What a gradient needs from the forward pass: the named inputs (or all of a list), then the flagged outputs. */
export type Saving = Pick<tf.GradConfig, "inputsToSave" | "outputsToSave" | "saveAllInputs">;

const ownGradients: tf.GradConfig[] = [];

/** Registers a gradient, in place of any that tfjs has. It returns a function for each input. */
export function setGradient<Attrs, Dy = tf.Tensor>(
  kernelName: string,
  saving: Saving,
  gradient: (dy: Dy, saved: tf.Tensor[], attrs: Attrs) => Record<string, () => tf.Tensor>,
): void {
  const gradFunc: tf.GradConfig["gradFunc"] = (dy, saved, attrs) => gradient(dy as Dy, saved, attrs as Attrs);
  ownGradients.push({ kernelName, ...saving, gradFunc });
  registerOwnGradients();
}

/** All copies of tfjs share one registry, and one that loads later, with another package, puts its own gradients back. */
export function registerOwnGradients(): void {
  for (const own of ownGradients) {
    const held = tf.getGradient(own.kernelName);
    if (held === own) continue;
    if (held) tf.unregisterGradient(own.kernelName);
    tf.registerGradient(own);
  }
}

export function runKernel(name: string, inputs: tf.NamedTensorMap, attrs: tf.NamedAttrMap = {}): tf.Tensor {
  return tf.engine().runKernel(name, inputs, attrs) as tf.Tensor;
}

/** Sums a gradient over the axes along which its input was broadcast. */
export function sumTo(gradient: tf.Tensor, shape: number[]): tf.Tensor {
  const axes = tf.backend_util.getReductionAxes(shape, gradient.shape);
  return tf.reshape(axes.length > 0 ? tf.sum(gradient, axes) : gradient, shape);
}

export function integers(values: number[]): tf.Tensor {
  return tf.tensor1d(values, "int32");
}
