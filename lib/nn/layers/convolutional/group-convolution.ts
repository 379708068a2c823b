import { type Tensor, tf } from "../../../engine";
import { InputError, requireCount } from "../../../errors";
import { range } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import type { Layer } from "../../module";
import { parameter } from "../../parameter";
import {
  cnn,
  convolution,
  type GridNetwork,
  type GridNetworkOptions,
  gated,
  plusAdded,
  requireCentredKernel,
} from "../convolution";

// Element g of the group flips the second axis if g ≥ rotations, and then turns by g mod rotations steps.

/** g⁻¹h. */
function relative(g: number, h: number, rotations: number): number {
  const [flipsG, flipsH] = [g >= rotations, h >= rotations];
  const turn = ((flipsG ? g - h : h - g) + 2 * rotations) % rotations;
  return turn + (flipsG === flipsH ? 0 : rotations);
}

/** The rows of a matrix that reads a square kernel at g⁻¹u for each tap u, bilinearly where that is between taps. */
function resampling(g: number, rotations: number, kernel: number): number[][] {
  const reach = (kernel - 1) / 2;
  const taps = range(kernel * kernel).map((at) => [Math.floor(at / kernel) - reach, (at % kernel) - reach]);
  const angle = (2 * Math.PI * g) / rotations;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const tent = (apart: number): number => Math.max(0, Number((1 - Math.abs(apart)).toFixed(12)));
  return taps.map(([a, b]) => {
    // An eighth of a turn takes the corners out of the square, so those kernels keep to a disc.
    const kept = rotations === 4 || Math.hypot(a, b) <= reach + 0.5;
    const [u, v] = [cos * a + sin * b, (g >= rotations ? -1 : 1) * (cos * b - sin * a)];
    return taps.map(([i, j]) => (kept ? tent(u - i) * tent(v - j) : 0));
  });
}

export interface GroupConvolutionOptions {
  kernel: number;
  /** 4, which is exact on a square grid, or 8, whose odd turns are approximate. Each comes with its flip. */
  rotations: number;
  /** Whether the input is plain channels, and not fields on the group. */
  lifting?: boolean;
}

/**
 * A convolution over the shifts, turns and flips of the plane (Cohen and Welling, 2016):
 * out(x, g) = Σ f(x + u, h) w(g⁻¹u, g⁻¹h). Channels run over the group's elements, and within each over the fields.
 */
export function groupConvolution(rng: Rng, inputs: number, outputs: number, options: GroupConvolutionOptions): Layer {
  const { kernel, rotations, lifting = false } = options;
  if (rotations !== 4 && rotations !== 8) throw new InputError(`rotations must be 4 or 8, but it is ${rotations}.`);
  const group = range(2 * rotations);
  const [taps, sources] = [requireCentredKernel(kernel) ** 2, lifting ? [0] : group];
  const bound = Math.sqrt(3 / (taps * sources.length * inputs));
  const weight = parameter([taps, sources.length * inputs * outputs], () => rng.uniform(-bound, bound));
  const bias = parameter([outputs], () => rng.uniform(-bound, bound) / 4);
  const resamplings = group.flatMap((g) => resampling(g, rotations, kernel));
  const order = group.flatMap((g) =>
    sources.map((h) => g * sources.length + (lifting ? 0 : relative(g, h, rotations))),
  );
  return {
    parts: { weight, bias },
    apply(x) {
      const turned = tf
        .matMul(tf.tensor2d(resamplings), weight.tensor)
        .reshape([group.length, taps, sources.length, -1])
        .transpose([0, 2, 1, 3])
        .reshape([order.length, -1]);
      const filter = tf
        .gather(turned, tf.tensor1d(order, "int32"))
        .reshape([group.length, sources.length, taps, inputs, outputs])
        .transpose([2, 1, 3, 0, 4])
        .reshape([kernel, kernel, sources.length * inputs, group.length * outputs]);
      return tf.conv2d(x as tf.Tensor4D, filter as tf.Tensor4D, 1, "same").add(bias.tensor.tile([group.length]));
    },
  };
}

export interface EquivariantCnnOptions extends GridNetworkOptions {
  /** For two axes: the fields between the layers, each with 2 · `rotations` channels. The default is `channels`. */
  fields?: number;
  /** For two axes: 4 or 8. The default is 4. */
  rotations?: number;
}

/** A residual CNN that commutes with reflections, and on two axes with turns. It takes and gives plain channels. */
export function equivariantCnn(rng: Rng, inputs: number, outputs: number, options: EquivariantCnnOptions): GridNetwork {
  const { axes, channels = 16, depth = 6, kernel = 5, fields = channels, rotations = 4 } = options;
  if (axes === 1) return cnn(rng, inputs, outputs, { axes, channels, depth, kernel, symmetric: true });
  const first = convolution(rng.split("first"), inputs, channels, { axes, kernel: 1 });
  const lift = groupConvolution(rng.split("lift"), channels, fields, { kernel, rotations, lifting: true });
  const layers = range(requireCount("depth", depth) - 1).map((i) =>
    groupConvolution(rng.split(i), fields, fields, { kernel, rotations }),
  );
  // Few fields would be a narrow way out, so the last layer widens before the group is averaged away.
  const last = groupConvolution(rng.split("last"), fields, outputs, { kernel: 1, rotations });
  return {
    parts: { first, lift, layers, last },
    stride: 1,
    levels: range(layers.length + 1).map(() => 0),
    apply(x, fixed) {
      const lifted = lift.apply(gated(plusAdded(first.apply(x), fixed), 0, fixed));
      const moved: Tensor = layers.reduce((h, layer, i) => h.add(layer.apply(gated(h.relu(), i + 1, fixed))), lifted);
      return last
        .apply(moved)
        .relu()
        .reshape([...x.shape.slice(0, 3), 2 * rotations, outputs])
        .mean(3);
    },
  };
}
