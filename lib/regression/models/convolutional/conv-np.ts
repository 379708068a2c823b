import { type Key, randomNormal, type Tensor, tf } from "../../../engine";
import { InputError } from "../../../errors";
import type { Rng } from "../../../math/random";
import { cnn } from "../../../nn/layers/convolution";
import { maskedSum } from "../../../nn/layers/masking";
import { densityAndMeans, setConvolution } from "../../../nn/layers/set-convolution";
import type { Inputs, Points } from "../../batch";
import { type GridSettings, gridPlacement } from "../../encoders/grid-placement";
import { equalMixture, flooredNormal, logMeanExp } from "../../heads";
import { type NeuralProcess, neuralProcess } from "../../neural-process";
import { toRows } from "../../task";
import { type DrawOptions, drawSettings, predictionKey } from "../pooled/codes";

export interface ConvNpOptions extends Partial<GridSettings>, DrawOptions {
  xDim?: number;
  yDim?: number;
  width?: number;
  /** The layers before the latent field, and those after it. */
  depth?: number;
  kernel?: number;
  /** The channels of the latent field. The default is 16. */
  latent?: number;
  sdFloor?: number;
}

/**
 * The convolutional neural process (Foong et al., 2020): a ConvCNP gives a noisy field on its grid, and a second CNN
 * turns each draw of that into a function. It trains on the log of the mean likelihood of a few draws.
 */
export function convNp(rng: Rng, options: ConvNpOptions = {}): NeuralProcess {
  const { xDim = 1, yDim = 1, width = 64, depth = 5, kernel = 9, latent = 16, sdFloor = 0.01 } = options;
  if (xDim > 2) throw new InputError(`A ConvNP's grid allows 1 or 2 inputs, but there are ${xDim}; use an ANP.`);
  const { span = 8, pointsPerUnit = 32 / xDim ** 2, centre = "context" } = options;
  const placed = { span, pointsPerUnit, centre };
  const settings = { xDim, yDim, width, depth, kernel, latent, sdFloor, ...placed, ...drawSettings(options) };
  const { place, check } = gridPlacement(xDim, placed);
  const size = { axes: xDim, channels: width, depth, kernel };
  const [write, read] = [setConvolution(1 / pointsPerUnit), setConvolution(1 / pointsPerUnit)];
  const [before, after] = [
    cnn(rng.split("before"), 1 + yDim, 2 * latent, size),
    cnn(rng.split("after"), latent, 2 * yDim, size),
  ];

  /** [draw, batch, target, 2 · yDim]. With `shared`, every task has the same noise. */
  const decode = (context: Points, target: Inputs, key: Key, draws: number, shared: boolean): Tensor => {
    const [grid, [batch, count]] = [place(context, target), target.mask.shape];
    const field = before.apply(densityAndMeans(write, grid, context.x, context.y, context.mask));
    const [mean, raw] = tf.split(field, 2, xDim + 1).map((half) => half.reshape([batch, -1]));
    const noise = randomNormal(key, [draws, shared ? 1 : batch, mean.size / batch]);
    const drawn = after.apply(mean.add(raw.sigmoid().mul(noise)).reshape([draws * batch, ...grid.sizes, latent]));
    // The draws become channels, so that the targets' weights are found once.
    const channels = drawn
      .reshape([draws, batch, -1, 2 * yDim])
      .transpose([1, 2, 0, 3])
      .reshape([batch, ...grid.sizes, -1]);
    const outputs = read.fromGrid(grid, channels, target.x).div((2 * Math.PI) ** (xDim / 2));
    return outputs.reshape([batch, count, draws, -1]).transpose([2, 0, 1, 3]);
  };
  return neuralProcess({
    kind: "convnp",
    settings,
    parts: { write, before, after, read },
    check: (context, target) => check(toRows("context.x", context, xDim), toRows("target.x", target, xDim)),
    footprint: { numbers: () => settings.draws * width * (span * pointsPerUnit + 1) ** xDim, instead: "anp" },
    forward: (context, target) => equalMixture(decode(context, target, predictionKey(), settings.draws, true), sdFloor),
    objective(context, target, key) {
      const each = flooredNormal(decode(context, target, key, settings.trainingDraws, false), sdFloor);
      return logMeanExp(maskedSum(each.logProb(target.y).sum(-1), target.mask, 2));
    },
  });
}
