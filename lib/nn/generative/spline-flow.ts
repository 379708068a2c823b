import { pick, type Tensor, tf } from "../../engine";
import { range } from "../../math/arrays";

/** A rising map of each number, from data to noise and back. */
export interface SplineFlow {
  toNoise(y: Tensor): { value: Tensor; logSlope: Tensor };
  fromNoise(u: Tensor): Tensor;
}

/** The spline bends between ± this, and is straight beyond. */
export const REACH = 4;

export const splineWidth = (bins: number): number => 3 * bins + 1;

/** A soft bound on logits, so that no bin vanishes. */
const bounded = (raw: Tensor): Tensor => raw.div(4).tanh().mul(4);

/**
 * A shift and a scale, then a rational-quadratic spline (Durkan et al., 2019). The last axis of `free` holds the shift,
 * the log scale, the logits of the bins' widths and heights, and the log slopes between them. All 0 is the identity.
 */
export function splineFlow(free: Tensor): SplineFlow {
  const [axis, shape] = [free.rank - 1, free.shape.slice(0, -1)];
  const bins = (free.shape[axis] - 1) / 3;
  const [rawShift, rawScale, ...raw] = tf.split(free, [1, 1, bins, bins, bins - 1], axis);
  const [shift, logScale] = [rawShift.reshape(shape), bounded(rawScale).reshape(shape)];
  const [widths, heights] = raw.slice(0, 2).map((logits) => tf.softmax(bounded(logits)).mul(2 * REACH));
  const earlier = range(bins).map((i) => range(bins).map((j) => Number(i < j)));
  const [lefts, bottoms] = [widths, heights].map((sizes) =>
    tf
      .matMul(sizes.reshape([-1, bins]), earlier)
      .reshape(sizes.shape)
      .sub(REACH),
  );
  const [inner, one] = [bounded(raw[2]).exp(), tf.onesLike(rawShift)];
  const ends = [tf.concat([one, inner], axis), tf.concat([inner, one], axis)];
  const binOf = (at: Tensor, edges: Tensor): Record<"left" | "width" | "bottom" | "height" | "from" | "to", Tensor> => {
    const index = at.expandDims(-1).greater(edges).toFloat().sum(-1).sub(1).relu().toInt();
    const [left, width, bottom, height, from, to] = [lefts, widths, bottoms, heights, ...ends].map((all) =>
      pick(all, index),
    );
    return { left, width, bottom, height, from, to };
  };
  return {
    toNoise(y) {
      const v = y.sub(shift).mul(logScale.neg().exp());
      const inside = v.clipByValue(-REACH, REACH);
      const { left, width, bottom, height, from, to } = binOf(inside, lefts);
      const [x, s] = [inside.sub(left).div(width), height.div(width)];
      const [rest, q] = [tf.sub(1, x), x.mul(tf.sub(1, x))];
      const below = s.add(from.add(to).sub(s.mul(2)).mul(q)); // eq. 4
      const rise = to.mul(x.square()).add(s.mul(q).mul(2)).add(from.mul(rest.square())); // eq. 5
      return {
        value: bottom.add(height.mul(s.mul(x.square()).add(from.mul(q))).div(below)).add(v.sub(inside)),
        logSlope: s.div(below).square().mul(rise).log().sub(logScale),
      };
    },
    fromNoise(u) {
      const inside = u.clipByValue(-REACH, REACH);
      const { left, width, bottom, height, from, to } = binOf(inside, bottoms);
      const [up, s] = [inside.sub(bottom), height.div(width)];
      // The root of a x² + b x − c, by eqs. 6 to 8.
      const bend = from.add(to).sub(s.mul(2)).mul(up);
      const [a, b, c] = [height.mul(s.sub(from)).add(bend), height.mul(from).sub(bend), s.mul(up)];
      const x = c.mul(2).div(b.add(b.square().add(a.mul(c).mul(4)).relu().sqrt()));
      return left.add(x.mul(width)).add(u.sub(inside)).mul(logScale.exp()).add(shift);
    },
  };
}
