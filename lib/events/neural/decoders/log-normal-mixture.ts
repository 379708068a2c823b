import { logSumExp } from "../../../engine";
import type { Rng } from "../../../math/random";
import { normalMixture } from "../../../nn/distributions";
import { linear } from "../../../nn/layers/dense";
import type { Decoder, DecoderSize } from "../decoder";
import { clampLog } from "./clamp";

/** LogNormMix (Shchur et al., 2020, eqs. 2 and 3): z ~ Σ wₖ N(μₖ, sₖ²), with w, μ and s affine in the context. */
export function logNormalMixture(rng: Rng, { inputs, components = 64 }: DecoderSize): Decoder {
  const [weight, location, width] = ["weight", "location", "width"].map((name) =>
    linear(rng.split(name), inputs, components),
  );
  return {
    parts: { weight, location, width },
    apply(context, { spread }) {
      const [means, logSds] = [location.apply(context), clampLog(width.apply(context))]; // [row, component]
      const mixture = normalMixture(clampLog(weight.apply(context)), means, logSds);
      return {
        logDensity: mixture.logProb,
        logSurvival: mixture.logSurvival,
        sample: mixture.sample,
        draw: mixture.draw,
        shape: () => ({
          family: "log-normal",
          weights: mixture.logWeights.exp(),
          first: means.mul(spread),
          second: logSds.exp().mul(spread),
        }),
        // E exp(a z) = Σ wₖ exp(a μₖ + a² sₖ² / 2)
        logMean: () =>
          logSumExp(mixture.logWeights.add(means.mul(spread)).add(logSds.exp().mul(spread).square().mul(0.5))),
      };
    },
  };
}
