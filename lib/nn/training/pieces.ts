import { foldIn, type Key, scan, type Tensor, tf } from "../../engine";
import { hasSecondCore } from "../../engine/native/overlap";
import { flatten } from "../../engine/tree";

export type Slope = Record<"value" | "gradient", Tensor>;

/** Weights times numbers in a batch's largest array. Below this, two more calls cost more than a second core gains. */
const LEAST_WORK = 2 ** 23;

const inParts = (leaf: Tensor, count: number): Tensor =>
  leaf.reshape([count, leaf.shape[0] / count, ...leaf.shape.slice(1)]);

/** The mean of `slopeOn` over equal parts of a batch, one after another. */
export function inPieces<Batch>(
  count: number,
  slopeOn: (some: Batch, key: Key) => Slope,
  batch: Batch,
  key: Key,
  shape: number[],
): Slope {
  const { leaves, rebuild } = flatten(batch);
  const add = (sums: Slope, piece: Batch, index: Tensor): { carry: Slope; output: null } => {
    const { value, gradient } = slopeOn(piece, foldIn(key, index));
    return { carry: { value: sums.value.add(value.reshape([])), gradient: sums.gradient.add(gradient) }, output: null };
  };
  const parts = rebuild(leaves.map((leaf) => inParts(leaf, count)));
  const { value, gradient } = scan(add, { value: tf.scalar(0), gradient: tf.zeros(shape) }, parts).carry;
  return { value: value.div(count), gradient: gradient.div(count) };
}

/** XLA shares a small operation between two threads poorly, so each is better given half of the batch. */
export function worthHalving<Batch>(batch: Batch, weights: number): boolean {
  if (!hasSecondCore()) return false;
  const { leaves } = flatten(batch);
  return leaves[0].shape[0] % 2 === 0 && weights * Math.max(...leaves.map(({ size }) => size)) >= LEAST_WORK;
}

/** `half` is a tensor, so that both halves share one program. */
export function halfOf<Batch>(batch: Batch, half: Tensor): Batch {
  const { leaves, rebuild } = flatten(batch);
  return rebuild(
    leaves.map((leaf) =>
      inParts(leaf, 2)
        .gather(half.reshape([1]))
        .squeeze([0]),
    ),
  );
}
