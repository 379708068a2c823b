import {
  foldIn,
  type Key,
  loop,
  randomNormal,
  randomUniform,
  splitKey,
  stopGradient,
  type Tensor,
  tf,
} from "../../../engine";
import { requireCount } from "../../../errors";
import { linspace, sum } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { mlp } from "../../../nn/layers/dense";
import { gelu } from "../../../nn/layers/gelu";
import type { Layer } from "../../../nn/module";
import type { Decoder, DecoderSize } from "../decoder";
import { type EventGenerator, lawFromGenerator, TIME_FEATURES, timeFeatures } from "./generator";

// The generative decoders of Lin et al. (2022). Each draws z alone, and leaves the mark to a softmax.

function network(rng: Rng, inputs: number, { width, layers = 2 }: DecoderSize, outputs: number): Layer {
  return mlp(rng, [inputs, ...Array.from({ length: requireCount("layers", layers) }, () => 4 * width), outputs], gelu);
}

/** A denoising diffusion (Ho et al., 2020), given what it takes to be the noise in `noisy`, which has `kept` of z's variance. */
export function denoising(
  noiseIn: (noisy: Tensor, time: Tensor, kept: Tensor) => Tensor,
  rows: number,
  steps: number,
): EventGenerator {
  const variances = linspace(1e-4, 0.1, steps);
  const left = [1];
  for (const variance of variances) left.push(left[left.length - 1] * (1 - variance));
  /** At each step: β, ᾱ and 1 − ᾱ. */
  const at = (step: Tensor): Tensor[] =>
    tf.unstack(tf.gather(tf.tensor(variances.map((variance, i) => [variance, left[i + 1], 1 - left[i + 1]])), step), 1);
  const error = (z: Tensor, key: Key): { squared: Tensor; step: Tensor } => {
    const [forStep, forNoise] = splitKey(key);
    const [step, noise] = [
      randomUniform(forStep, [rows])
        .mul(steps)
        .floor()
        .minimum(steps - 1)
        .toInt(),
      randomNormal(forNoise, [rows]),
    ];
    const [, kept, lost] = at(step);
    const noisy = z.mul(kept.sqrt()).add(noise.mul(lost.sqrt()));
    return { squared: noiseIn(noisy, step.toFloat().div(steps), kept).sub(noise).square(), step };
  };
  return {
    loss: (z, _, key) => error(z, key).squared,
    // Eq. 5 of Ho et al., with each step back as noisy as the step forward. What does not depend on z is summed here.
    bound(z, _, key) {
      const { squared, step } = error(z, key);
      const [variance, , lost] = at(step);
      const terms = squared.mul(variance).div(tf.sub(2, variance.mul(2)).mul(lost));
      const narrowing = variances.slice(1).map((_, i) => (1 - left[i + 1]) / (1 - left[i + 2]));
      const end = left[steps];
      const fixed =
        sum(narrowing.map((ratio) => ratio - 1 - Math.log(ratio))) +
        Math.log((2 * Math.PI * variances[0]) / (1 - end)) -
        end;
      return terms
        .mul(steps)
        .add(z.square().mul(end / 2))
        .add(fixed / 2);
    },
    draw(key) {
      const [forStart, forSteps] = splitKey(key);
      const back = (noisy: Tensor, index: Tensor): Tensor => {
        const step = tf.fill([rows], steps - 1, "int32").sub(index);
        const [variance, kept, lost] = at(step);
        const mean = noisy
          .sub(noiseIn(noisy, step.toFloat().div(steps), kept).mul(variance).div(lost.sqrt()))
          .div(tf.sub(1, variance).sqrt());
        return mean.add(randomNormal(foldIn(forSteps, index), [rows]).mul(variance.sqrt()));
      };
      return { z: loop(steps, back, randomNormal(forStart, [rows])) };
    },
  };
}

/** TCDDM. Its network corrects the guess that is right for a standard normal z. */
export function gapDiffusion(rng: Rng, size: DecoderSize): Decoder {
  const steps = requireCount("steps", size.generator?.steps ?? 1000, 2);
  const denoiser = network(rng, 1 + TIME_FEATURES + size.inputs, size, 1);
  return {
    parts: { denoiser },
    generative: true,
    apply(context) {
      const noiseIn = (noisy: Tensor, time: Tensor, kept: Tensor): Tensor => {
        const correction = denoiser
          .apply(tf.concat([noisy.expandDims(1), timeFeatures(time.sqrt()), context], 1))
          .flatten();
        return noisy.mul(tf.sub(1, kept).sqrt()).add(correction.mul(kept.sqrt()));
      };
      return lawFromGenerator(denoising(noiseIn, context.shape[0], steps));
    },
  };
}

/** TCVAE. Its loss is a squared error plus the KL divergence, and its draws are the decoder's means. */
export function gapAutoencoder(rng: Rng, size: DecoderSize): Decoder {
  const { inputs, width } = size;
  const [encoder, decoder] = [
    network(rng.split("encoder"), 1 + inputs, size, 2 * width),
    network(rng.split("decoder"), width + inputs, size, 1),
  ];
  return {
    parts: { encoder, decoder },
    generative: true,
    apply(context) {
      const noise = (key: Key): Tensor => randomNormal(key, [context.shape[0], width]);
      const decode = (latent: Tensor): Tensor => decoder.apply(tf.concat([latent, context], 1)).flatten();
      const loss: EventGenerator["loss"] = (z, _, key) => {
        const [mean, logSd] = tf.split(encoder.apply(tf.concat([z.expandDims(1), context], 1)), 2, 1);
        const divergence = mean.square().add(logSd.mul(2).exp()).sub(1).mul(0.5).sub(logSd).sum(1);
        return decode(mean.add(noise(key).mul(logSd.exp())))
          .sub(z)
          .square()
          .add(divergence);
      };
      // The squared error is that of a normal with a variance of ½.
      return lawFromGenerator({
        loss,
        bound: (...args) => loss(...args).add(Math.log(Math.PI) / 2),
        draw: (key) => ({ z: decode(noise(key)) }),
      });
    },
  };
}

/** The critic must learn faster than the maker, and Adam would undo any scaling of the gradient. */
const MAKER_PACE = 0.1;

/**
 * TCGAN: a generator from exponential noise, and a Wasserstein critic with a penalty on its slope between a real and a
 * made z. The penalty pulls the slope to 0 (Mescheder et al., 2018) and not to ± 1, where its sign sticks and draws drift.
 */
export function gapAdversary(rng: Rng, size: DecoderSize): Decoder {
  const { inputs, width } = size;
  const [maker, critic] = [
    network(rng.split("maker"), width + inputs, size, 1),
    network(rng.split("critic"), 1 + inputs, size, 1),
  ];
  return {
    parts: { maker, critic },
    generative: true,
    apply(context) {
      const make = (key: Key): Tensor => {
        const noise = randomUniform(key, [context.shape[0], width]).log().neg().sub(1);
        return maker
          .apply(tf.concat([noise, context], 1))
          .flatten()
          .mul(MAKER_PACE)
          .add(noise.slice([0, 0], [-1, 1]).flatten());
      };
      const judge = (z: Tensor): Tensor =>
        critic.apply(tf.concat([z.expandDims(1), stopGradient(context)], 1)).flatten();
      return lawFromGenerator({
        loss(z, _, key) {
          const [made, real] = [make(key), judge(z)];
          const fixed = stopGradient(made);
          const slope = real.sub(judge(fixed)).abs().div(z.sub(fixed).abs().add(1e-3));
          // One optimiser serves both sides: the maker's gradient is turned around on its way back from the critic.
          return judge(fixed.mul(2).sub(made)).sub(real).add(slope.square());
        },
        draw: (key) => ({ z: make(key) }),
      });
    },
  };
}
