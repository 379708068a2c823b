import { randomNormal, type Tensor, tf } from "../../../engine";
import type { Rng } from "../../../math/random";
import { type Normal, normal } from "../../../nn/distributions";
import { linear } from "../../../nn/layers/dense";
import { maskedSum } from "../../../nn/layers/masking";
import type { Points } from "../../batch";
import type { SetEncoder } from "../../encoders/context-encoder";
import { attentiveEncoder, pooledEncoder } from "../../encoders/pooling";
import { equalMixture, flooredNormal, logMeanExp } from "../../heads";
import { type NeuralProcess, neuralProcess } from "../../neural-process";
import { attentivePooling, type SetPooling, setPooling } from "../../set-pooling";
import type { CnpOptions } from "../cnp";
import type { CanpOptions } from "./canp";
import { type CodeSettings, codeDecoder, type DrawOptions, drawSettings, predictionKey } from "./codes";

function latentProcess(
  rng: Rng,
  kind: string,
  settings: CodeSettings & Required<DrawOptions>,
  encoder: SetEncoder,
  latent: SetPooling,
): NeuralProcess {
  const { width, sdFloor, draws, trainingDraws } = settings;
  const decoder = codeDecoder(rng, settings, encoder.width, width);
  const fromLatent = linear(rng.split("from latent"), width, width, { bound: decoder.bound, bias: false });
  const belief = (points: Points): Normal => {
    const [mean, raw] = tf.split(latent.apply(points), 2, 1);
    return normal(mean, raw.sigmoid().mul(0.9).add(0.1).log());
  };
  /** `z` is [draw, batch, width], and the result [draw, batch, target, 2 · yDim]. */
  const decode = (context: Points, x: Tensor, z: Tensor): Tensor =>
    decoder.finish(decoder.begin(encoder.apply(context, { x }), x).add(fromLatent.apply(z).expandDims(2)));
  return neuralProcess({
    kind,
    settings,
    parts: { encoder, latent, fromLatent, decoder },
    reconstruct: true,
    footprint: {
      numbers: (context, targets) => Math.max(encoder.numbers(context, targets), draws * targets * width),
      instead: "cmanp",
    },
    forward(context, { x }) {
      const { mean, sd } = belief(context);
      const z = mean.add(sd.mul(randomNormal(predictionKey(), [draws, 1, width])));
      return equalMixture(decode(context, x, z), sdFloor);
    },
    // The importance-weighted bound (Burda et al., 2016): log mean p(y | z) q(z | context) / q(z | all), z ~ q(z | all).
    objective(context, all, key) {
      const [prior, posterior] = [belief(context), belief(all)];
      const z = posterior.mean.add(posterior.sd.mul(randomNormal(key, [trainingDraws, ...posterior.mean.shape])));
      const fit = flooredNormal(decode(context, all.x, z), sdFloor)
        .logProb(all.y)
        .sum(-1);
      return logMeanExp(maskedSum(fit, all.mask, 2).add(prior.logProb(z).sub(posterior.logProb(z)).sum(-1)));
    },
  });
}

/** The neural process (Garnelo et al., 2018): a pooled code and a Gaussian latent, which makes it a mixture. */
export function np(rng: Rng, options: CnpOptions & DrawOptions = {}): NeuralProcess {
  const { xDim = 1, yDim = 1, width = 128, sdFloor = 0.1 } = options;
  const settings = { xDim, yDim, width, sdFloor, ...drawSettings(options) };
  const latent = setPooling(rng.split("latent"), settings, 2 * width);
  return latentProcess(rng, "np", settings, pooledEncoder(rng, settings, 1), latent);
}

/** The attentive neural process (Kim et al., 2019): each target's code comes from attention to the context. */
export function anp(rng: Rng, options: CanpOptions & DrawOptions = {}): NeuralProcess {
  const { xDim = 1, yDim = 1, width = 128, heads = 8, sdFloor = 0.1 } = options;
  const settings = { xDim, yDim, width, heads, sdFloor, ...drawSettings(options) };
  const latent = attentivePooling(rng.split("latent"), settings, 2 * width);
  return latentProcess(rng, "anp", settings, attentiveEncoder(rng, settings, false), latent);
}
