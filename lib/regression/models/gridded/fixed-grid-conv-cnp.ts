import { type Tensor, tf } from "../../../engine";
import { InputError, lookUp } from "../../../errors";
import { product, sum } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { cnn, uNet } from "../../../nn/layers/convolution";
import { kernelEncoder } from "../../../nn/layers/grid/encoders";
import { blockSteps, neighbours, tokensAround } from "../../../nn/layers/grid/lattice";
import { nodeKernel } from "../../../nn/layers/grid/node-kernel";
import type { NeuralProcess } from "../../neural-process";
import { checkedProcess } from "./checked-process";
import { type FixedGridOptions, fixedGridSettings } from "./grid-settings";
import { twoHiddenLayers, varianceHead } from "./point-tokens";
import { bySource, describingInputs } from "./sources";

export interface FixedGridConvCnpOptions extends FixedGridOptions {
  decoderBlock?: number;
  /** The default is `cnn`. */
  network?: "cnn" | "u-net";
  /** The network's layers, or its halvings. It has `width` channels. */
  depth?: number;
  kernel?: number;
}

/**
 * The ConvCNP as Ashman et al. (2025, appendix E) scale it up: each point is written to its nearest node and read from
 * the nodes around it, so its cost is linear in the points. The network runs over the first two axes; the slices along
 * any further axis, such as time, are its channels.
 */
export function fixedGridConvCnp(rng: Rng, options: FixedGridConvCnpOptions = {}): NeuralProcess {
  const { settings: shared, lattice } = fixedGridSettings(options);
  const { network = "cnn", depth = 5, kernel = 5, decoderBlock = 3 } = options;
  const settings = { ...shared, network, depth, kernel };
  const { width, sources, encoderBlock } = settings;
  if (describingInputs(settings) > lattice.sizes.length) {
    throw new InputError(
      `A ConvCNP needs an axis for each of its ${describingInputs(settings)} inputs, but the grid has ${lattice.sizes.length}; use gridded-tnp for covariates.`,
    );
  }
  const writers = sources.map(() => kernelEncoder(lattice, settings));
  const widen = twoHiddenLayers(rng.split("widen"), sum(sources.map(({ length }) => 1 + length)), width);
  const [plane, channels] = [lattice.sizes.slice(0, 2), width * product(lattice.sizes.slice(2))];
  const build = lookUp("network", network, { cnn, "u-net": uNet });
  const process = build(rng.split("network"), channels, channels, {
    axes: plane.length,
    channels: width,
    depth,
    kernel,
  });
  const margins = plane.map((size): [number, number] => [
    0,
    (process.stride - (size % process.stride)) % process.stride,
  ]);
  const reader = nodeKernel(lattice, settings);
  const head = varianceHead(rng.split("head"), settings);
  const [written, read] = [encoderBlock, decoderBlock].map((side) => blockSteps(lattice, side).length);
  return checkedProcess<Tensor>({
    kind: "fixed-grid-convcnp",
    settings,
    parts: { writers, widen, process, reader, head },
    footprint: {
      numbers: (context, targets) =>
        Math.max(context * written * (settings.xDim + settings.yDim), width * Math.max(targets * read, lattice.count)),
      instead: "smaller blocks",
    },
    encode(context) {
      const [around, batch] = [neighbours(lattice, context.x, encoderBlock), context.x.shape[0]];
      const sums = bySource(settings, context).map(({ y, mask }, s) =>
        writers[s].apply(tf.concat([mask.expandDims(2), y], 2), mask, around),
      );
      const image = widen.apply(tf.concat(sums, 2)).reshape([batch, ...plane, channels]);
      const processed = process.apply(image.pad([[0, 0], ...margins, [0, 0]]));
      return processed.slice(0, image.shape).reshape([batch, lattice.count, width]);
    },
    decode(nodes, x) {
      const around = neighbours(lattice, x, decoderBlock);
      const tokens = tokensAround(around, nodes).mul(reader.apply(around).expandDims(2)).sum(1);
      return head.apply(tokens.reshape([x.shape[0], -1, width]));
    },
  });
}
