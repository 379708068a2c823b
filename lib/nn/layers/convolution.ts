import { type Tensor, tf } from "../../engine";
import { InputError, requireCount } from "../../errors";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import type { Layer } from "../module";
import { parameter } from "../parameter";

// A grid is [batch, length, channel] or [batch, height, width, channel].

export interface ConvolutionOptions {
  /** The grid's axes: 1 or 2. */
  axes: number;
  /** Taps along each axis. The default is 5. */
  kernel?: number;
  /** Divides the length of each axis, or multiplies it if `transposed`. */
  stride?: number;
  transposed?: boolean;
  /** Averages the kernel with its reverse, so that the layer commutes with x → −x. */
  symmetric?: boolean;
}

export function requireCentredKernel(kernel: number): number {
  if (kernel % 2 !== 1) throw new InputError(`A kernel must be odd to commute with reflections, but it is ${kernel}.`);
  return kernel;
}

/** A convolution with a bias, padded with zeros so that only the stride changes the grid's size. */
export function convolution(rng: Rng, inputs: number, outputs: number, options: ConvolutionOptions): Layer {
  const { axes, kernel = 5, stride = 1, transposed = false, symmetric = false } = options;
  if (symmetric) requireCentredKernel(kernel);
  if (axes !== 1 && axes !== 2) throw new InputError(`A convolution's grid has 1 or 2 axes, but axes is ${axes}.`);
  const strides: [number, number] = [axes === 1 ? 1 : stride, requireCount("stride", stride)];
  // Each output of a transposed convolution meets only one tap in every `stride`.
  const bound = Math.sqrt(3 / (inputs * (transposed ? kernel / stride : kernel) ** axes));
  const shape = [axes === 1 ? 1 : kernel, kernel, ...(transposed ? [outputs, inputs] : [inputs, outputs])];
  const weight = parameter(shape, () => rng.uniform(-bound, bound));
  // Not zero: where the grid is empty, that would leave every ReLU on its kink.
  const bias = parameter([outputs], () => rng.uniform(-bound, bound) / 4);
  return {
    parts: { weight, bias },
    apply(x) {
      if (x.rank !== axes + 2 || x.shape.at(-1) !== inputs) {
        throw new InputError(`This layer takes a ${axes}-D grid of ${inputs} channels, but got shape [${x.shape}].`);
      }
      const taps = symmetric ? weight.tensor.add(weight.tensor.reverse([0, 1])).div(2) : weight.tensor;
      const [image, filter] = [axes === 1 ? x.expandDims(1) : x, taps] as tf.Tensor4D[];
      const [batch, height, width] = image.shape;
      const result: Tensor = transposed
        ? tf.conv2dTranspose(image, filter, [batch, height * strides[0], width * stride, outputs], strides, "same")
        : tf.conv2d(image, filter, strides, "same");
      return (axes === 1 ? result.squeeze([1]) : result).add(bias.tensor);
    },
  };
}

export interface GridNetworkOptions {
  axes: number;
  channels?: number;
  depth?: number;
  kernel?: number;
}

/** Inputs that depend on where a node is, and so break a network's symmetry (Ashman et al., 2024). */
export interface GridInputs {
  /** Added to the channels, after the first pointwise layer. */
  added?: Tensor;
  /** One channel for each of `levels`, which multiplies that convolution's input. */
  gates?: Tensor[];
}

export const plusAdded = (x: Tensor, { added }: GridInputs = {}): Tensor => (added ? x.add(added) : x);

export const gated = (x: Tensor, layer: number, { gates }: GridInputs = {}): Tensor =>
  gates ? x.mul(gates[layer]) : x;

/** A network from a grid to a grid of the same size. */
export interface GridNetwork extends Layer {
  /** Each axis must be a multiple of this, and only shifts by its multiples commute with the network. */
  stride: number;
  /** For each convolution, how many times the grid that it reads has been halved. */
  levels: number[];
  apply(x: Tensor, fixed?: GridInputs): Tensor;
}

export function requireHalvings(x: Tensor, depth: number): void {
  if (x.shape.slice(1, -1).some((size) => size % 2 ** depth !== 0)) {
    throw new InputError(`A U-Net of depth ${depth} needs axes in multiples of ${2 ** depth}, but got [${x.shape}].`);
  }
}

/** Residual convolutions at full resolution, between two pointwise layers. */
export function cnn(
  rng: Rng,
  inputs: number,
  outputs: number,
  options: GridNetworkOptions & Pick<ConvolutionOptions, "symmetric">,
): GridNetwork {
  const { axes, channels = 64, depth = 6, kernel = 5, symmetric } = options;
  const first = convolution(rng.split("first"), inputs, channels, { axes, kernel: 1 });
  const layers = range(requireCount("depth", depth)).map((i) =>
    convolution(rng.split(i), channels, channels, { axes, kernel, symmetric }),
  );
  const last = convolution(rng.split("last"), channels, outputs, { axes, kernel: 1 });
  return {
    parts: { first, layers, last },
    stride: 1,
    levels: layers.map(() => 0),
    apply: (x, fixed) =>
      last.apply(
        layers.reduce((h, layer, i) => h.add(layer.apply(gated(h.relu(), i, fixed))), plusAdded(first.apply(x), fixed)),
      ),
  };
}

/** A U-Net (Ronneberger et al., 2015): `depth` halvings, then as many doublings that each also read the way down. */
export function uNet(rng: Rng, inputs: number, outputs: number, options: GridNetworkOptions): GridNetwork {
  const { axes, channels = 64, depth = 6, kernel = 5 } = options;
  const [levels, strided] = [range(requireCount("depth", depth)), { axes, kernel, stride: 2 }];
  const first = convolution(rng.split("first"), inputs, channels, { axes, kernel: 1 });
  const down = levels.map((i) => convolution(rng.split("down").split(i), channels, channels, strided));
  const up = levels.map((i) =>
    convolution(rng.split("up").split(i), i === 0 ? channels : 2 * channels, channels, {
      ...strided,
      transposed: true,
    }),
  );
  const last = convolution(rng.split("last"), 2 * channels, outputs, { axes, kernel: 1 });
  return {
    parts: { first, down, up, last },
    stride: 2 ** depth,
    levels: [...levels, ...levels.map((i) => depth - i)],
    apply(x, fixed) {
      requireHalvings(x, depth);
      const skips = [plusAdded(first.apply(x), fixed)];
      for (const [i, layer] of down.entries()) skips.unshift(layer.apply(gated(skips[0], i, fixed)).relu());
      return last.apply(
        up.reduce(
          (h, layer, i) => tf.concat([layer.apply(gated(h, depth + i, fixed)).relu(), skips[i + 1]], axes + 1),
          skips[0],
        ),
      );
    },
  };
}
