import { tf } from "../../../engine";
import { InputError, lookUp } from "../../../errors";
import type { Rng } from "../../../math/random";
import { cnn, uNet } from "../../../nn/layers/convolution";
import { densityAndMeans, setConvolution } from "../../../nn/layers/set-convolution";
import { type DecoderOptions, decoderSettings, encoderDecoder, placeDim } from "../../encoders/encoder-decoder";
import { type GridSettings, gridPlacement } from "../../encoders/grid-placement";
import type { NeuralProcess } from "../../neural-process";

export interface ConvCnpOptions extends DecoderOptions, Partial<GridSettings> {
  network?: "u-net" | "cnn";
  /** The network's halvings, or its layers. It has `width` channels. */
  depth?: number;
  kernel?: number;
}

/**
 * The convolutional CNP (Gordon et al., 2020): smooth the context onto a grid, run a CNN over it, and read the grid at
 * each target. The defaults are those of Bruinsma et al. (2023), with a grid for inputs within 4 of each other.
 */
export function convCnp(rng: Rng, options: ConvCnpOptions = {}): NeuralProcess {
  const shared = decoderSettings({ width: 64, decoderDepth: 0, ...options });
  const [axes, { yDim, width, series }] = [placeDim(shared), shared];
  if (axes > 2) throw new InputError(`A ConvCNP's grid allows 1 or 2 inputs, but there are ${axes}; use an RCNP.`);
  const { network = "u-net", depth = 7 - axes, kernel = 5 } = options;
  const { span = 8, pointsPerUnit = 64 / axes, centre = "context" } = options;
  const settings = { ...shared, network, depth, kernel, span, pointsPerUnit, centre };
  const build = lookUp("network", network, { "u-net": uNet, cnn });
  const process = build(rng.split("network"), series * (1 + yDim), width, { axes, channels: width, depth, kernel });
  const { place, check } = gridPlacement(axes, settings, process.stride);
  const [write, read] = [setConvolution(1 / pointsPerUnit), setConvolution(1 / pointsPerUnit)];
  return encoderDecoder(rng, "convcnp", settings, {
    parts: { write, process, read },
    width,
    check,
    apply(context, target, masks) {
      const grid = place(context, target);
      const channels = masks.map((mask) => densityAndMeans(write, grid, context.x, context.y, mask));
      const features = process.apply(tf.concat(channels, axes + 1)); // [batch, …nodes, width]
      // At the start, a target's weights add up to √(2π) along each axis.
      return read.fromGrid(grid, features, target.x).div((2 * Math.PI) ** (axes / 2));
    },
  });
}

/** The convolutional Gaussian neural process (Markou et al., 2022): a ConvCNP whose targets are correlated. */
export function convGnp(rng: Rng, options: ConvCnpOptions = {}): NeuralProcess {
  return convCnp(rng, { rank: 64, ...options });
}
