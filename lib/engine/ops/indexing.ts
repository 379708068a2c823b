import * as tf from "@tensorflow/tfjs";
import { product, range } from "../../math/arrays";
import { rawOp } from "../backend";
import { setGradient, setKernel } from "./define";

// Gathers and scatters that can be traced, with their gradients.

type GatherAttrs = { axis: number; batchDims: number };

/** Adds each row of `x` to the row of the result that `segments` names. Negative segments are dropped. */
export function segmentSum(x: tf.Tensor, segments: tf.Tensor, count: number): tf.Tensor {
  return tf.unsortedSegmentSum(x, segments as tf.Tensor1D, count);
}

/** `x[..., index]`: one entry of the last axis for each position of the others. */
export function pick(x: tf.Tensor, index: tf.Tensor): tf.Tensor {
  const chosen = index.expandDims(-1).equal(tf.range(0, x.shape[x.rank - 1], 1, "int32"));
  return tf.where(chosen, x, tf.zerosLike(x)).sum(-1);
}

/** The gradient of a gather: adds each gathered slice back where it came from. */
function ungather(dy: tf.Tensor, shape: number[], indices: tf.Tensor, axis: number, batchDims: number): tf.Tensor {
  const batch = product(shape.slice(0, batchDims));
  const [before, size, after] = [product(shape.slice(batchDims, axis)), shape[axis], product(shape.slice(axis + 1))];
  const taken = indices.size / batch;
  const offsets = tf.range(0, batch * size, size, "int32").reshape([batch, 1]);
  const rows = dy
    .reshape([batch, before, taken, after])
    .transpose([0, 2, 1, 3])
    .reshape([batch * taken, before * after]);
  const sums = segmentSum(rows, indices.reshape([batch, taken]).add(offsets).flatten(), batch * size);
  return sums.reshape([batch, size, before, after]).transpose([0, 2, 1, 3]).reshape(shape);
}

// The backend's own kernel reads the indices back, which a trace cannot do.
setKernel("GatherV2", ({ x, indices }: Record<string, tf.Tensor>, { axis, batchDims }: GatherAttrs) =>
  rawOp("GatherV2", [x, indices, tf.scalar(axis, "int32")], { batch_dims: batchDims }),
);

setGradient("GatherV2", { inputsToSave: ["x", "indices"] }, (dy, [x, indices], { axis, batchDims }: GatherAttrs) => ({
  x: () => ungather(dy, x.shape, indices, (axis + x.rank) % x.rank, batchDims),
}));

setGradient("UnsortedSegmentSum", { inputsToSave: ["segmentIds"] }, (dy, [segments]) => ({
  x: () => {
    const rows = tf.gather(dy, tf.maximum(segments, tf.scalar(0, "int32")));
    const kept = segments.greaterEqual(0).reshape([...segments.shape, ...range(dy.rank - 1).map(() => 1)]);
    return tf.where(kept, rows, tf.zerosLike(rows));
  },
}));

setGradient("GatherNd", { inputsToSave: ["params", "indices"] }, (dy, [params, indices]) => ({
  params: () => tf.scatterND(indices, dy, params.shape),
}));

setGradient("ScatterNd", { inputsToSave: ["indices"] }, (dy, [indices]) => ({
  updates: () => tf.gatherND(dy, indices),
}));

setGradient("TopK", { inputsToSave: ["x"], outputsToSave: [false, true] }, ([dy]: tf.Tensor[], [x, indices]) => ({
  x: () => ungather(dy, x.shape, indices, x.rank - 1, x.rank - 1),
}));
