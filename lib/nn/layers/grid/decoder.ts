import { type Tensor, tf } from "../../../engine";
import { type Neighbours, tokensAround } from "./lattice";
import type { PreNormLayer } from "./pre-norm";

/**
 * Each target attends to the nodes around it alone (Ashman et al., 2025, eq. 5). `memory` holds the keys and values of
 * the whole lattice, [batch, node, width], so each is projected once however many targets read it.
 */
export function readNearest(
  layer: PreNormLayer,
  targets: Tensor,
  memory: readonly Tensor[],
  around: Neighbours,
): Tensor {
  const [{ heads }, { visible }] = [layer, around];
  const headWidth = (targets.shape[2] as number) / heads;
  const [keys, values] = memory.map((all) => tokensAround(around, all).reshape([...visible.shape, heads, headWidth]));
  const queries = layer.query(targets).reshape([-1, 1, heads, headWidth]);
  const logits = keys.mul(queries.mul(headWidth ** -0.5)).sum(3); // [point, neighbour, head]
  const weights = tf.softmax(logits.add(visible.sub(1).mul(1e30).expandDims(2)).transpose([0, 2, 1]));
  const averages = values.mul(weights.transpose([0, 2, 1]).expandDims(3)).sum(1);
  return layer.finish(targets, averages.reshape(targets.shape));
}
