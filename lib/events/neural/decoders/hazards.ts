import { randomUniform, type Tensor, tf } from "../../../engine";
import { requireCount } from "../../../errors";
import { range } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { linear } from "../../../nn/layers/dense";
import { type Parameter, parameter } from "../../../nn/parameter";
import type { Decoder, DecoderSize, GapLaw, GapScale } from "../decoder";

/** An intensity over u, the gap divided by its sd in the training data. */
export interface GapHazard {
  at(u: Tensor): { logIntensity: Tensor; compensator: Tensor };
  /** The u at which the compensator reaches an amount, where that has a closed form. */
  invert?(amount: Tensor): Tensor;
  logMean?(): Tensor;
}

/** The law of z that an intensity implies: p(u) = λ(u) exp(−Λ(u)), times du/dz = spread · u. */
export function lawFromHazard({ at, invert, logMean }: GapHazard, { spread, offset }: GapScale, rows: number): GapLaw {
  // Past e⁶⁰ sds, u would overflow float32 in the products that follow.
  const logU = (z: Tensor): Tensor => z.mul(spread).add(offset).minimum(60);
  return {
    logDensity(z) {
      const { logIntensity, compensator } = at(logU(z).exp());
      return logIntensity.sub(compensator).add(logU(z)).add(spread.log());
    },
    logSurvival: (z) => at(logU(z).exp()).compensator.neg(),
    sample:
      invert &&
      ((key) =>
        invert(randomUniform(key, [rows]).log().neg())
          .log()
          .sub(offset)
          .div(spread)),
    logMean: logMean && (() => logMean().sub(offset)),
  };
}

/** A constant intensity, softplus of an affine map of the context (Upadhyay et al., 2018). */
export function exponential(rng: Rng, { inputs }: DecoderSize): Decoder {
  const level = linear(rng, inputs, 1);
  return {
    parts: { level },
    apply(context, scale) {
      const rate = tf.softplus(level.apply(context).flatten()).add(1e-12);
      const hazard: GapHazard = {
        at: (u) => ({ logIntensity: rate.log(), compensator: rate.mul(u) }),
        invert: (amount) => amount.div(rate),
        logMean: () => rate.log().neg(),
      };
      const [ones, mean] = [tf.onesLike(rate), tf.div(1, rate.mul(scale.offset.exp()))].map((each) =>
        each.expandDims(1),
      );
      return {
        ...lawFromHazard(hazard, scale, rate.size),
        shape: () => ({ family: "exponential", weights: ones, first: ones, second: mean }),
      };
    },
  };
}

/** RMTPP's intensity (Du et al., 2016), λ = exp(w u + d), whose gaps follow Gompertz's law. All rows share w > 0. */
export function gompertz(rng: Rng, { inputs }: DecoderSize): Decoder {
  const level = linear(rng, inputs, 1);
  const growth = parameter([1], -5);
  return {
    parts: { level, growth },
    apply(context, scale) {
      const [d, w] = [level.apply(context).flatten(), tf.softplus(growth.tensor).add(1e-12)];
      const hazard: GapHazard = {
        at(u) {
          const rise = w.mul(u).minimum(50);
          return { logIntensity: d.add(rise), compensator: d.exp().mul(rise.expm1()).div(w) };
        },
        invert: (amount) => amount.mul(w).mul(d.neg().exp()).log1p().div(w),
      };
      return lawFromHazard(hazard, scale, d.size);
    },
  };
}

/** FullyNN (Omi et al., 2019): Λ is a network whose weights on the path from the gap are never negative. */
export function monotoneNetwork(rng: Rng, { inputs, width, layers = 2 }: DecoderSize): Decoder {
  const fromContext = linear(rng.split("context"), inputs, width, { bias: false });
  const fromGap = linear(rng.split("gap"), 1, width, { nonNegative: true });
  // A unit resolves gaps near the inverse of its weight. Most real gaps are under 0.01 sd, and Adam would need some 10⁵
  // steps to grow a weight that far from the authors' start below 1, so ours start evenly spread in the logarithm.
  const gains = fromGap.parts?.weight as Parameter;
  gains.values = gains.values.map((_, unit) => 10 ** (-1 + (6 * unit) / width));
  const hidden = range(requireCount("layers", layers) - 1).map((i) =>
    linear(rng.split(i), width, width, { nonNegative: true }),
  );
  const output = linear(rng.split("output"), width, 1, { nonNegative: true });
  return {
    parts: { fromContext, fromGap, hidden, output },
    improper: "its compensator starts above 0 and is bounded, so its mass is exp(−Λ(0)) − exp(−Λ(∞)) < 1",
    apply(context, scale) {
      const known = fromContext.apply(context); // [row, width]
      const at: GapHazard["at"] = (u) => {
        // dΛ/du is carried forward beside the value, so training needs no gradient of a gradient.
        let value = known.add(fromGap.apply(u.expandDims(1)));
        let slope = fromGap.project(tf.ones([1, 1]));
        for (const layer of [...hidden, output]) {
          const active = value.tanh();
          [value, slope] = [layer.apply(active), layer.project(tf.sub(1, active.square()).maximum(0).mul(slope))];
        }
        return {
          logIntensity: value.sigmoid().mul(slope).add(1e-8).log().flatten(),
          compensator: value.softplus().flatten(),
        };
      };
      return lawFromHazard({ at }, scale, context.shape[0]);
    },
  };
}
