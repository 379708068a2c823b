import { tf } from "../../../engine";
import { oneOf, requireCount } from "../../../errors";
import { range } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { attend } from "../../../nn/layers/attention";
import { mlp } from "../../../nn/layers/dense";
import { parameter } from "../../../nn/parameter";
import { diagonalNormal } from "../../heads";
import { type NeuralProcess, neuralProcess } from "../../neural-process";
import { logEq } from "./descent";

export interface MetaFunOptions {
  xDim?: number;
  yDim?: number;
  /** The defaults are 128 and 5. */
  width?: number;
  steps?: number;
  /** What spreads the updates. The default is `attention`. */
  smoother?: "attention" | "kernel";
  sdFloor?: number;
}

/** MetaFun (Xu and others, 2020): a free network says how to change a function at each context point, and a smoother spreads that. */
export function metaFun(rng: Rng, options: MetaFunOptions = {}): NeuralProcess {
  const { xDim = 1, yDim = 1, width = 128, steps = 5, sdFloor = 1e-3 } = options;
  const smoother = oneOf("smoother", options.smoother ?? "attention", ["attention", "kernel"]);
  const place = mlp(rng.split("place"), [xDim, width, width, width]);
  const update = mlp(rng.split("update"), [xDim + yDim + width, width, width, width]);
  const head = mlp(rng.split("head"), [xDim + width, width, width, 2 * yDim]);
  const rate = parameter([1], 1 / requireCount("steps", steps));
  return neuralProcess({
    kind: "metafun",
    settings: { xDim, yDim, width, steps, smoother, sdFloor } as Required<MetaFunOptions>,
    parts: { place, update, head, rate },
    footprint: { numbers: (context, targets) => context * (context + targets), instead: "cmanp" },
    forward(context, target) {
      const seen = context.mask.shape[1] as number;
      const places = place.apply(tf.concat([context.x, target.x], 1)).mul(10);
      const keys = places.slice([0, 0], [-1, seen]);
      const kernel = smoother === "kernel" && logEq(places, keys).exp().mul(context.mask.expandDims(1));
      const final = range(steps).reduce((h) => {
        const changes = update.apply(tf.concat([context.x, context.y, h.slice([0, 0], [-1, seen])], 2));
        const spread = kernel
          ? tf.matMul(kernel, changes)
          : attend(places, keys, changes, { heads: 1, mask: context.mask });
        return h.sub(spread.mul(rate.tensor));
      }, tf.zerosLike(places));
      return diagonalNormal(head.apply(tf.concat([target.x, final.slice([0, seen])], 2)), sdFloor);
    },
  });
}
