import { type Tensor, tf } from "../../../engine";
import { InputError, lookUp, requireCount } from "../../../errors";
import { range } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { type Normal, normal } from "../../../nn/distributions";
import type { NoiseLevel } from "../../../nn/generative/schedules";
import { convolution, uNet } from "../../../nn/layers/convolution";
import { linear, mlp } from "../../../nn/layers/dense";
import { gelu } from "../../../nn/layers/gelu";
import { inputFeatures } from "../../../nn/layers/grid/input-features";
import { layerNorm } from "../../../nn/layers/normalisation";
import { densityAndMeans, setConvolution } from "../../../nn/layers/set-convolution";
import { type Module, scaleWeights } from "../../../nn/module";
import { parameter } from "../../../nn/parameter";
import type { Dimensions, Points } from "../../batch";
import { attentivePooling, type SetPooling, setPooling } from "../../set-pooling";
import { octaves } from "../octaves";
import { perTask, type Scores } from "./dynamics";

/** The paper gives no sizes but the latent's, so the defaults are ours. */
export interface ScoreSize extends Dimensions {
  latent: number;
  width: number;
  /** The default is `width`. */
  encoderWidth: number;
  depth: number;
  /** How many wavelengths encode each input. The shortest is 2^(4 − frequencies). */
  frequencies: number;
  /** `convolutional` is for one or two inputs in [−1, 1], as pixels have. */
  encoder: "set-transformer" | "deep-set" | "convolutional";
  /** What reads the noisy latent. A U-Net needs its size to be a multiple of 4. */
  reader: "u-net" | "mlp";
  /** The data's network gives the `noise` itself, or the mean and variance of a `normal` from which it follows. */
  output: "noise" | "normal";
  /** The share of the latent's score that stays a standard normal's. */
  mixing: number | "learnt";
}

/** Smooths the points onto a grid of 16 nodes a side, and halves it twice. */
function convolutionalPooling(rng: Rng, { xDim, yDim, encoderWidth: width, latent }: ScoreSize): SetPooling {
  if (xDim > 2)
    throw new InputError(`A convolutional encoder takes 1 or 2 inputs, but there are ${xDim}; use deep-set.`);
  const [write, channels] = [setConvolution(1 / 15), Math.ceil(width / 4)];
  const layers = [1 + yDim, channels].map((inputs, i) =>
    convolution(rng.split(i), inputs, channels, { axes: xDim, kernel: 3, stride: 2 }),
  );
  const after = mlp(rng.split("after"), [4 ** xDim * channels, width, latent]);
  return {
    parts: { write, layers, after },
    apply({ x, y, mask }) {
      const grid = { centre: tf.zeros([1, xDim]), sizes: range(xDim).map(() => 16), spacing: 2 / 15 };
      const features = layers.reduce((h, layer) => layer.apply(h).relu(), densityAndMeans(write, grid, x, y, mask));
      return after.apply(features.reshape([x.shape[0], -1]));
    },
  };
}

/** q(z | points). A small deep set of its own gives the variance. */
export function scoreEncoder(rng: Rng, size: ScoreSize): Module & { apply(points: Points): Normal } {
  const { xDim, yDim, encoderWidth: width, latent, frequencies, encoder } = size;
  const code = octaves(xDim, frequencies);
  const coded = { xDim: code.width * (1 + yDim), yDim, width };
  const forMean = lookUp("encoder", encoder, {
    "set-transformer": () => attentivePooling(rng.split("mean"), { ...coded, heads: 4 }, latent),
    "deep-set": () => setPooling(rng.split("mean"), coded, latent),
    convolutional: () => convolutionalPooling(rng.split("mean"), size),
  })();
  const forSpread = setPooling(rng.split("spread"), { ...coded, width: Math.ceil(width / 4) }, latent);
  return {
    parts: { forMean: encoder === "deep-set" ? scaleWeights(forMean) : forMean, forSpread },
    apply(points) {
      // The mean of a wave times the output is a Fourier coefficient, which a network is slow to find by itself.
      const waves = code.apply(points.x);
      const features = { ...points, x: tf.concat([waves, ...tf.split(points.y, yDim, 2).map((y) => waves.mul(y))], 2) };
      return normal(forMean.apply(encoder === "convolutional" ? points : features), forSpread.apply(features).sub(2));
    },
  };
}

interface Reader extends Module {
  width: number;
  /** `clock` is [batch, feature]. */
  apply(z: Tensor, clock: Tensor): Tensor;
}

function latentReader(rng: Rng, { latent, width, depth, reader }: ScoreSize, clockWidth: number): Reader {
  if (reader === "u-net") {
    const network = uNet(rng, 1 + clockWidth, 1, { axes: 1, channels: Math.ceil(width / 4), depth: 2, kernel: 3 });
    return {
      parts: { network },
      width: 2 * latent,
      apply(z, clock) {
        const line = tf.concat([z.expandDims(2), clock.expandDims(1).tile([1, latent, 1])], 2);
        return tf.concat([z, network.apply(line).reshape(z.shape)], 1);
      },
    };
  }
  const first = linear(rng.split("first"), latent + clockWidth, width);
  const blocks = range(depth).map((i) => mlp(rng.split(i), [width, width, width], gelu));
  return {
    parts: { first, blocks },
    width,
    apply: (z, clock) => blocks.reduce((h, block) => h.add(block.apply(h)), first.apply(tf.concat([z, clock], 1))),
  };
}

export interface ScoreNetworks extends Module {
  /** At `learnt` 0 the latent's score is that of a standard normal, and at 1 the network corrects it. */
  at(learnt: Tensor | number): Scores;
  /** With a `normal` output: the law of the clean outputs, given the noisy latent and perhaps the noisy outputs. */
  decode(x: Tensor, z: Tensor, level: NoiseLevel, y?: Tensor): Normal;
}

export function scoreNetworks(rng: Rng, size: ScoreSize): ScoreNetworks {
  const { xDim, yDim, latent, width, frequencies, output, mixing } = size;
  const [code, waves] = [
    octaves(xDim, frequencies),
    inputFeatures([{ kind: "fourier", columns: [0], wavelengths: [32, 16, 8] }]),
  ];
  const clockOf = ({ variance }: NoiseLevel, z: Tensor): Tensor => {
    const logOdds = variance
      .log()
      .sub(variance.neg().log1p())
      .mul(tf.ones([z.shape[0]]));
    return waves.apply(logOdds.reshape([-1, 1, 1])).reshape([z.shape[0], -1]);
  };
  const [forData, forLatent] = ["data", "latent"].map((name) => latentReader(rng.split(name), size, waves.width));
  const fromLatent = linear(rng.split("from latent"), forData.width + waves.width, width, { bias: false });
  const layers = range(requireCount("depth", size.depth)).map((i) =>
    linear(rng.split(i), i === 0 ? code.width : width, width),
  );
  // It starts at zero, so what pretraining learns without the outputs still holds with them.
  const fromOutput = linear(rng, yDim, width, { bias: false, bound: 0 });
  const norms = layers.map(() => layerNorm(width));
  const last = linear(rng.split("last"), width, (output === "normal" ? 2 : 1) * yDim);
  // It starts at zero, so after the first stage alone the latent's prior is still the standard normal.
  const correction = linear(rng, forLatent.width, latent, { bound: 0 });
  const mixingLogits = mixing === "learnt" ? parameter([latent], 0) : undefined;

  const outputsAt: Scores["data"] = (x, y, z, level) => {
    const clock = clockOf(level, z);
    const shared = fromLatent.apply(tf.concat([forData.apply(z, clock), clock], 1)).expandDims(1);
    const first = layers[0].apply(code.apply(x)).add(shared).add(fromOutput.apply(y));
    return last.apply(norms.reduce((h, norm, i) => gelu(norm.apply(i === 0 ? h : layers[i].apply(h))), first));
  };
  const decode: ScoreNetworks["decode"] = (x, z, level, y = tf.zeros([...x.shape.slice(0, 2), yDim])) => {
    const [mean, logSd] = tf.split(outputsAt(x, y, z, level), 2, 2);
    return normal(mean, logSd);
  };
  const data: Scores["data"] = (x, y, z, level) => {
    if (output === "noise") return outputsAt(x, y, z, level);
    // If the clean y is N(mean, sd²), the expected noise is σ (y − signal · mean) / (signal² sd² + σ²).
    const { mean, sd } = decode(x, z, level, y);
    const [signal, variance] = [level.signal, level.variance].map((each) => perTask(each, y));
    return y.sub(mean.mul(signal)).mul(variance.sqrt()).div(sd.mul(signal).square().add(variance));
  };
  return {
    parts: { forData, forLatent, fromLatent, fromOutput, layers, norms, last, correction, mixingLogits },
    decode,
    at: (learnt) => ({
      data,
      latent(z, level) {
        const share = mixingLogits ? mixingLogits.tensor.neg().sigmoid() : tf.scalar(1 - (mixing as number));
        const learntPart = correction.apply(forLatent.apply(z, clockOf(level, z))).mul(share.mul(learnt));
        return z.mul(perTask(level.variance.sqrt(), z)).add(learntPart);
      },
    }),
  };
}
