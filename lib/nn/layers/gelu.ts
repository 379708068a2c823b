import { type Tensor, tf } from "../../engine";

/** The Gaussian error linear unit (Hendrycks and Gimpel, 2016), in its tanh form. */
export function gelu(x: Tensor): Tensor {
  const inner = x.mul(x.square().mul(0.044715).add(1)).mul(Math.sqrt(2 / Math.PI));
  return x.mul(tf.tanh(inner).add(1)).mul(0.5);
}
