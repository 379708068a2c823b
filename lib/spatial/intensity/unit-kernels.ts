import { stopGradient, straightThrough, type Tensor, tf } from "../../engine";
import { isFloat64 } from "../../engine/float64";
import { range } from "../../math/arrays";
import type { Sides } from "../window";

// K[i, j] = E σ(wᵢ·x + bᵢ) σ(wⱼ·x + bⱼ) in closed form, for x from a base measure of mass 1 (Tsuchida et al., 2024,
// section 3.3). `w` is [coordinate, unit] and `b` is [unit].

/** cos(x − phase). XLA takes cosines one at a time, which was most of a step, so in float32 this uses their series. */
function wave(x: Tensor, phase: number): Tensor {
  if (isFloat64()) return x.sub(phase).cos();
  const series = (shift: number): Tensor => {
    const turns = stopGradient(x)
      .sub(shift)
      .div(2 * Math.PI);
    const z = turns
      .sub(turns.add(0.5).floor())
      .mul(2 * Math.PI)
      .square();
    return range(9).reduceRight(
      (inner: Tensor, k) =>
        inner
          .mul(z)
          .mul(-1 / ((2 * k + 1) * (2 * k + 2)))
          .add(1),
      tf.scalar(1),
    );
  };
  return straightThrough(series(phase), x.mul(series(phase - Math.PI / 2)));
}

export const ACTIVATIONS: Record<string, (x: Tensor) => Tensor> = {
  cos: (x) => wave(x, 0),
  sin: (x) => wave(x, Math.PI / 2),
  exp: (x) => x.exp(),
  relu: (x) => x.relu(),
  snake: (x) => x.add(wave(x, Math.PI / 2).square()),
  erf: (x) => x.erf(),
};

const [down, across] = [(v: Tensor): Tensor => v.expandDims(-1), (v: Tensor): Tensor => v.expandDims(-2)];
/** vᵢ ± vⱼ, along the last axis. */
const pairs = (v: Tensor, sign: number): Tensor => down(v).add(across(v).mul(sign));
/** cos(vᵢ ± vⱼ), from the cosines and sines of v alone. */
const pairedCosines = (v: Tensor, sign: number): Tensor =>
  down(v.cos())
    .mul(across(v.cos()))
    .sub(down(v.sin()).mul(across(v.sin().mul(sign))));
const diagonalOf = (c: Tensor): Tensor => c.mul(tf.eye(c.shape[0])).sum(1);

/** sinh(r) / r if `sign` is 1 and sin(r) / r if it is −1, from r². Near 0 the quotient is 0/0, so its series is used. */
function cardinal(squared: Tensor, sign: number): Tensor {
  const near = squared.less(0.04);
  const r = tf.where(near, tf.onesLike(squared), squared).sqrt();
  const z = squared.minimum(0.04).mul(sign);
  const series = [72, 42, 20, 6].reduce((inner: Tensor, divisor) => inner.mul(z).div(divisor).add(1), tf.onesLike(z));
  return tf.where(near, series, (sign > 0 ? r.sinh() : wave(r, Math.PI / 2)).div(r));
}

/** cos a cos b and sin a sin b are ½ (cos(a − b) ± cos(a + b)). `expected` gives E cos(a + sign · b). */
function waves(activation: string, expected: (sign: number) => Tensor): Tensor {
  return expected(-1)
    .add(expected(1).mul(activation === "cos" ? 1 : -1))
    .div(2);
}

/** The arc-cosine kernel (Cho and Saul, 2009). It is stationary in the angle, whose infinite slope can be left out. */
function arcCosine(covariance: Tensor): Tensor {
  const lengths = diagonalOf(covariance).add(1e-30).sqrt();
  const sizes = down(lengths).mul(across(lengths));
  const angle = stopGradient(covariance.div(sizes)).clipByValue(-1, 1).acos();
  return sizes
    .mul(angle.sin())
    .add(angle.neg().add(Math.PI).mul(covariance))
    .div(2 * Math.PI);
}

/** The units' inputs are normal, with these means and covariances. ReLU and erf need means of 0. */
export function gaussianKernel(activation: string, mean: Tensor, covariance: Tensor): Tensor {
  const variance = diagonalOf(covariance);
  if (activation === "relu") return arcCosine(covariance);
  if (activation === "erf") {
    const spread = variance.mul(2).add(1).sqrt();
    return covariance
      .mul(2)
      .div(down(spread).mul(across(spread)))
      .asin()
      .mul(2 / Math.PI);
  }
  if (activation === "exp")
    return pairs(mean.add(variance.div(2)), 1)
      .add(covariance)
      .exp();
  if (activation !== "snake")
    return waves(activation, (sign) =>
      pairs(variance, 1).div(-2).sub(covariance.mul(sign)).exp().mul(pairedCosines(mean, sign)),
    );
  // The snake is u + ½ − ½ cos 2u. Stein's lemma gives the cross terms.
  const [line, doubled] = [mean.add(0.5), mean.mul(2)];
  const cross = down(line)
    .mul(across(doubled.cos()))
    .sub(covariance.mul(across(doubled.sin())).mul(2))
    .mul(across(variance.mul(-2).exp()));
  const ripple = gaussianKernel("cos", doubled, covariance.mul(4));
  return covariance
    .add(down(line).mul(across(line)))
    .sub(cross.add(cross.transpose()).div(2))
    .add(ripple.div(4));
}

/** x is uniform on a box, with cos, sin or exp. Each side gives a factor of its own. */
export function boxKernel(activation: string, w: Tensor, b: Tensor, sides: Sides): Tensor {
  const column = (values: number[]): Tensor => tf.tensor2d(values, [values.length, 1]);
  const atCentre = w
    .mul(column(sides.map(([low, high]) => (low + high) / 2)))
    .sum(0)
    .add(b);
  const reaches = tf.unstack(w.mul(column(sides.map(([low, high]) => (high - low) / 2))));
  const damped = (start: Tensor, sign: number, curve: number): Tensor =>
    reaches.reduce((total, reach) => total.mul(cardinal(pairs(reach, sign).square(), curve)), start);
  if (activation === "exp") return damped(pairs(atCentre, 1).exp(), 1, 1);
  return waves(activation, (sign) => damped(pairedCosines(atCentre, sign), sign, -1));
}

/** x is uniform on an interval, with ReLU (appendix C). The product vanishes at a kink, so the ends need no gradient. */
export function intervalKernel(w: Tensor, b: Tensor, [from, to]: readonly number[]): Tensor {
  const slope = w.reshape([-1]);
  const rising = slope.greaterEqual(0);
  const steep = stopGradient(slope).abs().maximum(1e-12);
  const kink = stopGradient(b)
    .div(tf.where(rising, steep.neg(), steep))
    .clipByValue(from, to);
  const [starts, ends] = [
    tf.where(rising, kink, tf.fill(kink.shape, from)),
    tf.where(rising, tf.fill(kink.shape, to), kink),
  ];
  const start = down(starts).maximum(across(starts));
  const length = down(ends).minimum(across(ends)).sub(start).relu();
  const middle = start.add(length.div(2));
  const [first, second] = [down, across].map((along) => along(slope).mul(middle).add(along(b)));
  return first
    .mul(second)
    .add(down(slope).mul(across(slope)).mul(length.square()).div(12))
    .mul(length)
    .div(to - from);
}

/**
 * x is uniform on the sphere, with ReLU. Without biases this is the paper's equation 7. With them, unit i is on in the
 * cap p = a·x > s and unit j in q = b·x > t, where a and b have length 1 and a·b = c. Gauss–Bonnet gives the area of
 * the caps' overlap, and the divergence theorem its moments. The product vanishes on its edge, which needs no gradient.
 */
function capKernel(w: Tensor, b: Tensor): Tensor {
  const covariance = tf.matMul(w, w, true);
  const lengths = w.square().sum(0).add(1e-30).sqrt();
  const sizes = down(lengths).mul(across(lengths));
  // Parallel caps have no angle, so they are turned a little. The term in `volume` takes that back.
  const c = stopGradient(covariance.div(sizes)).clipByValue(-1 + 1e-6, 1 - 1e-6);
  const heights = stopGradient(b.neg().div(lengths)).clipByValue(-1, 1);
  const s = down(heights);
  const t = across(heights);
  const oneLess = (value: Tensor): Tensor => value.neg().add(1).mul(value.add(1));
  const both = (matrix: Tensor): Tensor => matrix.add(matrix.transpose());
  const offset = t.sub(s.mul(c));
  const chord = both(oneLess(c).mul(oneLess(s)).sub(offset.square()))
    .div(2)
    .relu()
    .sqrt();
  // Half the angle of circle i that lies in cap j, and the angle at which the circles cross.
  const arc = tf.atan2(chord, offset);
  const corner = tf.atan2(chord, c.sub(s.mul(t)));
  const area = corner
    .add(both(arc.mul(s)))
    .mul(-2)
    .add(2 * Math.PI);
  const qAlongArc = arc.mul(s).mul(c).add(chord).mul(2);
  const p = arc.mul(oneLess(s)).add(arc.mul(c).sub(qAlongArc.mul(s).div(2)).transpose());
  const edge = qAlongArc.mul(s.square().mul(-2).add(1)).add(arc.mul(s).mul(c).mul(2));
  const pq = both(edge).add(c.mul(area).mul(2)).div(6);
  // The derivative in c is the volume of the ball that lies beyond both planes.
  const face = oneLess(s).mul(arc.sub(arc.sin().mul(arc.cos())));
  const volume = area.sub(both(face.mul(s))).div(3);
  return sizes
    .mul(pq.sub(c.mul(volume)))
    .add(covariance.mul(volume))
    .add(both(down(lengths).mul(across(b)).mul(p)))
    .add(down(b).mul(across(b)).mul(area))
    .div(4 * Math.PI);
}

/** x is uniform on the sphere, with cos, sin, exp or ReLU. */
export function sphereKernel(activation: string, w: Tensor, b: Tensor): Tensor {
  if (activation === "relu") return capKernel(w, b);
  const squared = (sign: number): Tensor => pairs(w, sign).square().sum(0);
  if (activation === "exp")
    return pairs(b, 1)
      .exp()
      .mul(cardinal(squared(1), 1));
  return waves(activation, (sign) => pairedCosines(b, sign).mul(cardinal(squared(sign), -1)));
}
