import { type Tensor, tf } from "../../engine";

// A mask is a float tensor of ones at real entries and zeros at padding.

/** The sum of `x` over the real entries, along `axis` or over all. Even NaN under the mask changes nothing. */
export function maskedSum(x: Tensor, mask: Tensor, axis?: number): Tensor {
  return tf.where(mask.greater(0), x, tf.zerosLike(x)).sum(axis);
}

/** The mean of `x` over the real entries, and 0 where there are none. */
export function maskedMean(x: Tensor, mask: Tensor, axis?: number): Tensor {
  return maskedSum(x, mask, axis).div(mask.sum(axis).maximum(1));
}
