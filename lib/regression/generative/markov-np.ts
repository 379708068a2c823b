import { randomNormal, splitKey, type Tensor, tf } from "../../engine";
import { requireCount } from "../../errors";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { LOG_SQRT_2PI } from "../../math/special";
import { type Normal, normal } from "../../nn/distributions";
import { direct } from "../../nn/generative/iterate";
import { type SplineFlow, splineFlow, splineWidth } from "../../nn/generative/spline-flow";
import { linear, mlp } from "../../nn/layers/dense";
import { maskedSum } from "../../nn/layers/masking";
import type { Points } from "../batch";
import { logMeanExp } from "../heads";
import { setPooling } from "../set-pooling";
import { octaves } from "./octaves";
import { type Pooled, repeated, targetsOf } from "./pooled";
import { type GenerativeProcess, generativeProcess } from "./process";
import { type SampledPredictionOptions, sampleSettings } from "./sampled-prediction";

export interface MarkovNpOptions extends SampledPredictionOptions {
  xDim?: number;
  yDim?: number;
  width?: number;
  /** The size of each flow's latent. */
  latent?: number;
  flows?: number;
  bins?: number;
  frequencies?: number;
  /** The importance samples behind a likelihood. The default is 20. */
  particles?: number;
}

/**
 * The Markov neural process (Xu et al., 2023): white noise through a few pointwise spline flows, each set by a latent
 * of its own. One encoder infers the latents from the last to the first, and undoes a flow after each.
 */
export function markovNp(rng: Rng, options: MarkovNpOptions = {}): GenerativeProcess {
  const {
    xDim = 1,
    yDim = 1,
    width = 128,
    latent = 128,
    flows = 3,
    bins = 10,
    frequencies = 6,
    particles = 20,
  } = options;
  const settings = { xDim, yDim, width, latent, flows, bins, frequencies, particles, ...sampleSettings(options) };
  requireCount("particles", particles);
  const code = octaves(xDim, frequencies);
  const encoder = setPooling(rng.split("encoder"), { xDim: code.width + flows, yDim, width }, 2 * latent);
  const stages = range(requireCount("flows", flows)).map((i) => ({
    parts: {
      fromInput: linear(rng.split("input").split(i), code.width, width),
      fromLatent: linear(rng.split("latent").split(i), latent, width, { bias: false }),
      rest: mlp(rng.split("rest").split(i), [width, width, yDim * splineWidth(requireCount("bins", bins, 2))]),
    },
  }));
  const beliefOf = (stage: number, { x, y, mask }: Points): Normal => {
    const which = tf
      .onesLike(mask)
      .expandDims(2)
      .mul(range(flows).map((i) => Number(i === stage)));
    const [mean, raw] = tf.split(encoder.apply({ x: tf.concat([code.apply(x), which], 2), y, mask }), 2, 1);
    return normal(mean, tf.softplus(raw.sub(1)).add(1e-3).log());
  };
  const flowOf = (stage: number, x: Tensor, z: Tensor): SplineFlow => {
    const { fromInput, fromLatent, rest } = stages[stage].parts;
    const hidden = fromInput.apply(code.apply(x)).add(fromLatent.apply(z).expandDims(1)).relu();
    return splineFlow(rest.apply(hidden).reshape([...x.shape.slice(0, 2), yDim, -1]));
  };

  /** log p(targets | z) q(z | context) / q(z | all), for z drawn from the last with `offsets`, [batch, flows · latent]. */
  const logWeight = (batch: Pooled, offsets: Tensor): Tensor => {
    let [y, slopes, total] = [batch.y, tf.zerosLike(batch.y), tf.zeros([batch.y.shape[0]]) as Tensor];
    for (const [stage, offset] of tf.split(offsets, flows, 1).entries()) {
      const [prior, posterior] = [batch.known, batch.mask].map((mask) => beliefOf(stage, { x: batch.x, y, mask }));
      const z = posterior.mean.add(posterior.sd.mul(offset));
      const { value, logSlope } = flowOf(stage, batch.x, z).toNoise(y);
      [y, slopes, total] = [value, slopes.add(logSlope), total.add(prior.logProb(z).sub(posterior.logProb(z)).sum(1))];
    }
    return total.add(maskedSum(slopes.sub(y.square().div(2)).sub(LOG_SQRT_2PI).sum(2), targetsOf(batch), 1));
  };

  return generativeProcess({
    kind: "markov-np",
    settings,
    parts: { encoder, stages },
    approximation: `a lower bound, from ${particles} importance samples`,
    footprint: { numbers: (context, targets) => particles * (context + targets) * width, instead: "cmanp" },
    latentDraws: particles * flows * latent,
    loss: (batch, key) =>
      logWeight(batch, randomNormal(key, [batch.y.shape[0], flows * latent]))
        .sum()
        .div(targetsOf(batch).sum().maximum(1))
        .neg(),
    logDensity(batch, chance) {
      const offsets = chance.latent.reshape([-1, particles, flows * latent]).transpose([1, 0, 2]);
      const weights = logWeight(repeated(batch, particles), offsets.reshape([-1, flows * latent]));
      return direct(logMeanExp(weights.reshape([particles, -1])));
    },
    draw({ x, y: given, known }, key) {
      const [forNoise, ...forLatents] = splitKey(key, flows + 1);
      let y = given;
      const found = forLatents.map((forLatent, stage) => {
        const flow = flowOf(stage, x, beliefOf(stage, { x, y, mask: known }).sample(forLatent));
        y = flow.toNoise(y).value;
        return flow;
      });
      return direct(found.reduceRight((u, flow) => flow.fromNoise(u), randomNormal(forNoise, given.shape)));
    },
  });
}
