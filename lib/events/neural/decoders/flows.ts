import { logSumExp, type Tensor, tf } from "../../../engine";
import { requireCount } from "../../../errors";
import { range } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { normaliseLogits } from "../../../nn/distributions";
import { linear } from "../../../nn/layers/dense";
import { maskedMean } from "../../../nn/layers/masking";
import type { Module } from "../../../nn/module";
import { parameter } from "../../../nn/parameter";
import type { Decoder, DecoderSize } from "../decoder";
import { clampLog } from "./clamp";

/** An increasing map of each row, with the log of its derivative. */
type Transform = (x: Tensor) => { y: Tensor; logSlope: Tensor };

interface FlowLayer extends Module {
  apply(context: Tensor, training?: Tensor): Transform;
}

const logSigmoid = (x: Tensor): Tensor => tf.softplus(x.neg()).neg();

/** Batch normalisation as a flow (Dinh et al., 2017). Padding stays out of its statistics. */
function batchNormFlow(): FlowLayer {
  const [mean, variance] = [0, 1].map((initial) => parameter([1], initial, { trainable: false }));
  const batchMoments = (x: Tensor, mask: Tensor): Tensor[] => {
    const centre = maskedMean(x, mask);
    const squares = maskedMean(x.sub(centre).square(), mask);
    mean.update(mean.tensor.mul(0.9).add(centre.mul(0.1)));
    variance.update(variance.tensor.mul(0.9).add(squares.mul(0.1)));
    return [centre, squares];
  };
  return {
    parts: { mean, variance },
    apply: (_, training) => (x) => {
      const [centre, squares] = training ? batchMoments(x, training) : [mean.tensor, variance.tensor];
      const logSlope = squares.add(1e-5).log().mul(-0.5);
      return { y: x.sub(centre).mul(logSlope.exp()), logSlope };
    },
  };
}

/** x ↦ logit Σ wₖ σ((x − μₖ) / sₖ) (Huang et al., 2018; Shchur et al., 2020, eq. 1). */
function sigmoidalLayer(rng: Rng, inputs: number, components: number): FlowLayer {
  const [weight, location, width] = ["weight", "location", "width"].map((name) =>
    linear(rng.split(name), inputs, components),
  );
  return {
    parts: { weight, location, width },
    apply(context) {
      const logWeights = normaliseLogits(clampLog(weight.apply(context))); // [row, component]
      const [means, logScales] = [location.apply(context), clampLog(width.apply(context))];
      return (x) => {
        const u = x.expandDims(1).sub(means).mul(logScales.neg().exp());
        const rising = logSigmoid(u);
        const falling = rising.sub(u); // log σ(−u)
        // The sum and its complement each stay in logs, so neither tail rounds to 0.
        const [below, above] = [rising, falling].map((part) => logSumExp(logWeights.add(part)));
        const logDensity = logSumExp(logWeights.add(rising).add(falling).sub(logScales));
        return { y: below.sub(above), logSlope: logDensity.sub(below).sub(above) };
      };
    },
  };
}

/** Beyond this many sds, a polynomial layer goes on as a straight line. */
const POLYNOMIAL_RANGE = 4;

/**
 * x ↦ a₀ + ∫₀ˣ Σₖ (Σₚ aₚₖ uᵖ)² du (Jaini et al., 2019; Shchur et al., 2020, eq. 1). The straight tails are ours:
 * stacked polynomials overflow float32 on an outlier, and the authors' code drops such losses.
 */
function polynomialLayer(rng: Rng, inputs: number, components: number, degree: number): FlowLayer {
  const powers = range(degree + 1);
  // Higher powers start smaller, so that the layer starts near a straight line.
  const coefficients = powers.map((p) => linear(rng.split(p), inputs, components, { bound: inputs ** -0.5 / 3 ** p }));
  const shift = linear(rng.split("shift"), inputs, 1);
  return {
    parts: { coefficients, shift },
    apply(context) {
      const a = coefficients.map((layer, p) =>
        layer
          .apply(context)
          .add(p === 0 ? components ** -0.5 : 0)
          .div(2 ** p),
      ); // [row, component]
      return (x) => {
        const inside = x.clipByValue(-POLYNOMIAL_RANGE, POLYNOMIAL_RANGE);
        const column = inside.expandDims(1);
        const terms = a.map((coefficient, p) => range(p).reduce((term) => term.mul(column), coefficient)); // aₚ xᵖ
        const slope = tf.addN(terms).square().sum(1).add(1e-6);
        // The integral is x · Σₚ Σq aₚ xᵖ a_q x^q / (p + q + 1).
        const pairs = powers.map((p) => terms[p].mul(tf.addN(powers.map((q) => terms[q].div(p + q + 1)))));
        const integral = tf.addN(pairs).sum(1).add(1e-6).mul(inside);
        return {
          y: shift
            .apply(context)
            .flatten()
            .add(integral)
            .add(slope.mul(x.sub(inside))),
          logSlope: slope.log(),
        };
      };
    },
  };
}

/** z passes through the layers, each after a batch normalisation, and ends as a standard logistic variable. */
function flow(count: number, layer: (index: number) => FlowLayer): Decoder {
  const layers = range(requireCount("layers", count)).flatMap((i) => [batchNormFlow(), layer(i)]);
  return {
    parts: { layers },
    apply(context, _, training) {
      const transforms = layers.map((each) => each.apply(context, training));
      const through: Transform = (z) =>
        transforms.reduce(
          (sofar, transform) => {
            const next = transform(sofar.y);
            return { y: next.y, logSlope: sofar.logSlope.add(next.logSlope) };
          },
          { y: z, logSlope: tf.zerosLike(z) },
        );
      return {
        logDensity(z) {
          const { y, logSlope } = through(z);
          return logSigmoid(y).add(logSigmoid(y.neg())).add(logSlope);
        },
        logSurvival: (z) => logSigmoid(through(z).y.neg()),
      };
    },
  };
}

/** DSFlow (Shchur et al., 2020, appendix D.4). */
export function sigmoidalFlow(rng: Rng, { inputs, components = 64, layers = 2 }: DecoderSize): Decoder {
  return flow(layers, (i) => sigmoidalLayer(rng.split(i), inputs, components));
}

/** SOSFlow (Shchur et al., 2020, appendix D.5). */
export function polynomialFlow(rng: Rng, { inputs, components = 4, degree = 3, layers = 2 }: DecoderSize): Decoder {
  return flow(layers, (i) => polynomialLayer(rng.split(i), inputs, components, requireCount("degree", degree)));
}
