import { type Tensor, tf } from "../../engine";
import { requirePositive } from "../../errors";
import { type Module, parametersOf } from "../module";
import { withWeights } from "../parameter";

/** The same loss, with each entry of its gradient in the module's weights held within ± `limit`. */
export function withClippedGradient<Args extends unknown[]>(
  module: Module,
  limit: number,
  loss: (...args: Args) => Tensor,
): (...args: Args) => Tensor {
  requirePositive("The limit of a gradient's values", limit);
  const trainable = parametersOf(module).filter((p) => p.trainable);
  const clipping = tf.customGrad((flat) => ({
    value: (flat as Tensor).clone(),
    gradFunc: (dy: Tensor) => dy.clipByValue(-limit, limit),
  }));
  return (...args) =>
    withWeights(trainable, clipping(tf.concat(trainable.map((p) => p.tensor.flatten()))), () => loss(...args));
}
