import { tf } from "../../engine";
import type { Rng } from "../../math/random";
import { linear, mlp } from "../../nn/layers/dense";
import { diagonalNormal } from "../heads";
import { type NeuralProcess, neuralProcess } from "../neural-process";
import { setPooling } from "../set-pooling";

export interface CnpOptions {
  xDim?: number;
  yDim?: number;
  width?: number;
  /** The least sd that it can predict. */
  sdFloor?: number;
}

/**
 * The conditional neural process (Garnelo et al., 2018): average the context into one code, and decode it at each
 * target. The defaults are the baseline of Nguyen and Grover (2022), which pools twice and joins the two codes.
 */
export function cnp(rng: Rng, { xDim = 1, yDim = 1, width = 128, sdFloor = 0.1 }: CnpOptions = {}): NeuralProcess {
  const pools = [0, 1].map((i) => setPooling(rng.split("pool").split(i), { xDim, yDim, width }));
  // One layer on [code, x], in two parts so that the code's share is computed once and not for each target.
  const bound = (2 * width + xDim) ** -0.5;
  const fromCode = linear(rng.split("code"), 2 * width, width, { bound });
  const fromInput = linear(rng.split("input"), xDim, width, { bound, bias: false });
  const decoder = mlp(rng.split("decoder"), [width, width, 2 * yDim]);
  const settings = { xDim, yDim, width, sdFloor };
  return neuralProcess({
    kind: "cnp",
    settings,
    parts: { pools, fromCode, fromInput, decoder },
    reconstruct: true,
    forward(context, target) {
      const code = tf.concat(
        pools.map((pool) => pool.apply(context)),
        1,
      ); // [batch, 2 · width]
      const hidden = fromInput.apply(target.x).add(fromCode.apply(code).expandDims(1)); // [batch, target, width]
      return diagonalNormal(decoder.apply(hidden.relu()), sdFloor);
    },
  });
}
