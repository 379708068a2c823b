import * as tf from "@tensorflow/tfjs";
import { rawOp } from "../backend";
import { offTape } from "../tape";

/**
 * The largest of the rows of `x` in each segment; an empty one gets the lowest float. It is for steadying a softmax,
 * so no gradient passes back through it.
 */
export function segmentMaximum(x: tf.Tensor, segments: tf.Tensor, count: number): tf.Tensor {
  return offTape(() => rawOp("UnsortedSegmentMax", [x, segments, tf.scalar(count, "int32")]));
}
