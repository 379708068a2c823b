import { logSumExp, type Tensor, tf } from "../../engine";
import { InputError, lookUp, requireCount, requireNonNegative } from "../../errors";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { LOG_SQRT_2PI } from "../../math/special";
import type { Module } from "../../nn/module";
import { type Parameter, parameter } from "../../nn/parameter";
import { boxesOf, embed, isWholeSphere, measureOf, nodesOf, pointAt, type Region, type Sides } from "../window";
import { SPREADS } from "./start";
import { ACTIVATIONS, boxKernel, gaussianKernel, intervalKernel, sphereKernel } from "./unit-kernels";

export interface FactorOptions {
  /** The default is `cos`. */
  activation?: "cos" | "sin" | "exp" | "relu" | "snake" | "erf";
  /**
   * The base measure is a learnt mixture of this many Gaussians, which covers the whole plane. The default is 0: it is
   * uniform on the region.
   */
  components?: number;
  /**
   * The sd of the starting weights, for coordinates from 0 to 1. For `cos` and `sin`, the default is for the first
   * training to choose 10, 30 or 60 on a fifth of its points. Otherwise it is 2.
   */
  spread?: number;
  /**
   * The default is true, except where the closed form allows none. The paper's ReLU units on the sphere have none, and
   * so echo each peak at its antipode: ReLU(w·x) is w·x / 2 plus an even function of x.
   */
  bias?: boolean;
}

/** The hidden units over one region, and their base measure. Inputs are embedded points, [point, coordinate]. */
export interface Factor extends Module {
  settings: Required<FactorOptions>;
  /** The weights, if they are frequencies whose spread is left for training to choose. */
  frequencies?: Parameter;
  units(x: Tensor): Tensor;
  /** Of the base measure, relative to the uniform one. */
  logDensity(x: Tensor): Tensor;
  /** The integrals of the products of [units, 1] under the base measure: over all of it, or a part of the region. */
  gram(part?: Sides): Tensor;
}

/** Of ten nodes each, by the number of coordinates. Training on a polygon or a part of the sphere pays for them at every step. */
const [PANELS, TRAINING_PANELS] = [[1, 100, 16, 4, 2], 6];

export function factor(rng: Rng, region: Region, count: number, options: FactorOptions): Factor {
  const { activation = "cos", components = 0 } = options;
  const periodic = activation === "cos" || activation === "sin";
  const { spread = periodic ? SPREADS[0] : 2 } = options;
  const activate = lookUp("activation", activation, ACTIVATIONS);
  requireNonNegative("spread", spread);
  const gaussian = requireCount("components", components, 0) > 0;
  const width = region.sphere ? 3 : region.sides.length;
  const uniform = ["cos", "sin", "exp", ...(region.sphere || width === 1 ? ["relu"] : [])];
  if (gaussian ? region.sphere || region.pieces || region.rings : !uniform.includes(activation))
    throw new InputError(
      `${activation} with ${components} components has no closed form on this region; use ${uniform.join(", ")} with 0 components, or any activation with some on a box.`,
    );
  const homogeneous = activation === "erf" || (activation === "relu" && gaussian);
  const bias = !homogeneous && (options.bias ?? true);
  const weights = parameter([width, count], () => rng.normal(0, spread));
  const biases = parameter([count], activation === "relu" && bias ? 1 : 0, { trainable: bias });
  const mixture = gaussian && {
    logits: parameter([components], 0),
    centres: parameter([components, width], homogeneous ? 0.5 : () => rng.uniform(0.3, 0.7), {
      trainable: !homogeneous,
    }),
    logScales: parameter([components, width], Math.log(0.4)),
  };
  const moved = (x: Tensor): Tensor => {
    // Units without biases turn about the middle of the box.
    if (homogeneous && gaussian) return x.sub(0.5);
    if (!region.sphere || isWholeSphere(region)) return x;
    // A part of the sphere is magnified to about unit size.
    return x
      .sub(tf.tensor1d(embed(region, pointAt(region, [0.5, 0.5]))))
      .div(Math.min(1, Math.sqrt(measureOf(region))));
  };
  const units = (x: Tensor): Tensor => activate(tf.matMul(moved(x), weights.tensor).add(biases.tensor));
  const logDensity = (x: Tensor): Tensor => {
    if (!mixture) return tf.zeros([x.shape[0]]);
    const z = x.expandDims(1).sub(mixture.centres.tensor).div(mixture.logScales.tensor.exp());
    const each = z.square().div(-2).sub(mixture.logScales.tensor).sub(LOG_SQRT_2PI).sum(2);
    return logSumExp(each.add(tf.logSoftmax(mixture.logits.tensor)));
  };

  const byQuadrature = (panels: number, part?: Sides): Tensor => {
    const { points, weights: sizes } = nodesOf(region, panels, part);
    if (points.length === 0) return tf.zeros([count + 1, count + 1]);
    const x = tf.tensor2d(points.map((point) => embed(region, point)));
    const values = tf.concat([units(x), tf.ones([points.length, 1])], 1);
    const shares = tf.tensor1d(sizes).mul(logDensity(x).exp()).div(measureOf(region));
    return tf.matMul(values.mul(shares.expandDims(1)), values, true);
  };
  /** `kernel` takes weights and biases. A last unit with no weights is constant, and gives the means. */
  const bordered = (kernel: (w: Tensor, b: Tensor) => Tensor, means?: Tensor): Tensor => {
    if (means) {
      const edge = tf.concat([means, tf.ones([1])]).expandDims(0);
      return tf.concat([tf.concat([kernel(weights.tensor, biases.tensor), means.expandDims(1)], 1), edge]);
    }
    const whole = kernel(
      weights.tensor.pad([
        [0, 0],
        [0, 1],
      ]),
      tf.concat([biases.tensor, tf.ones([1])]),
    );
    const scales = tf.concat([tf.ones([count]), activate(tf.ones([1]))]);
    return whole.div(scales).div(scales.expandDims(1));
  };
  const lengthsOf = (w: Tensor): Tensor => w.square().sum(0).add(1e-30).sqrt();
  const gram = (part?: Sides): Tensor => {
    if (part && (mixture || region.sphere || region.rings)) return byQuadrature(PANELS[region.sides.length] ?? 1, part);
    if (mixture) {
      const shares = tf.unstack(tf.softmax(mixture.logits.tensor));
      const [centres, scales] = [moved(mixture.centres.tensor), mixture.logScales.tensor.exp()].map((each) =>
        tf.unstack(each.expandDims(2)),
      );
      return tf.addN(
        range(components).map((k) => {
          const kernel = (w: Tensor, b: Tensor): Tensor =>
            gaussianKernel(
              activation,
              w.mul(centres[k]).sum(0).add(b),
              tf.matMul(w.mul(scales[k]), w.mul(scales[k]), true),
            );
          const mean = activation === "erf" ? 0 : 1 / Math.sqrt(2 * Math.PI);
          return bordered(kernel, homogeneous ? lengthsOf(weights.tensor.mul(scales[k])).mul(mean) : undefined).mul(
            shares[k],
          );
        }),
      );
    }
    if (region.rings || (region.sphere && !isWholeSphere(region))) return byQuadrature(TRAINING_PANELS);
    if (region.sphere) return bordered((w, b) => sphereKernel(activation, w, b));
    return boxesOf(region, part).reduce(
      (total: Tensor, sides) => {
        const [low, high] = [0, 1].map((end) =>
          embed(
            region,
            sides.map((side) => side[end]),
          ),
        );
        const unit = low.map((from, k) => [from, high[k]]);
        const kernel = bordered((w, b) =>
          activation === "relu" ? intervalKernel(w, b, unit[0]) : boxKernel(activation, w, b, unit),
        );
        return total.add(kernel.mul(measureOf(region, sides) / measureOf(region)));
      },
      tf.zeros([count + 1, count + 1]),
    );
  };
  return {
    parts: { weights, biases, ...mixture },
    settings: { activation, components, spread, bias },
    frequencies: periodic && options.spread === undefined ? weights : undefined,
    units,
    logDensity,
    gram,
  };
}
