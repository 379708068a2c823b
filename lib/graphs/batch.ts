import { hostFloats, hostIntegers, type OnHost, pick, stopGradient, type Tensor, tf } from "../engine";
import { type Graph, neighboursOf } from "./graph";
import { refinedOrbits } from "./orbits";

/** Graphs padded to one size. All but the adjacency are [graph, node]. */
export interface GraphBatch {
  labels: Tensor;
  /** D^(−½) (A + I) D^(−½), [graph, node, node]. */
  adjacency: Tensor;
  mask: Tensor;
  /** The number of each node's orbit, which is −1 for padding, and its place in it. */
  orbit: Tensor;
  rank: Tensor;
}

export function padGraph(graph: Graph, size: number): OnHost<GraphBatch> {
  const [labels, adjacency] = [hostIntegers([1, size]), hostFloats([1, size, size])];
  const [mask, orbit, rank] = [0, 1, 2].map(() => hostFloats([1, size]));
  const reach = neighboursOf(graph).map((near, node) => [node, ...near]);
  labels.values.set(graph.labels);
  mask.values.fill(1, 0, reach.length);
  orbit.values.fill(-1);
  for (const [node, near] of reach.entries())
    for (const other of near) adjacency.values[node * size + other] = (near.length * reach[other].length) ** -0.5;
  for (const [number, members] of refinedOrbits(graph).entries()) {
    for (const [place, node] of members.entries()) {
      orbit.values[node] = number;
      rank.values[node] = place;
    }
  }
  return { labels, adjacency, mask, orbit, rank };
}

/** Joins batches of one item each. */
export function stacked<T extends Record<string, OnHost<Tensor>>>(items: readonly T[]): T {
  const fields = Object.entries(items[0]).map(([name, { shape, values: first }]) => {
    const values = new (first instanceof Int32Array ? Int32Array : Float64Array)(first.length * items.length);
    for (const [i, item] of items.entries()) values.set(item[name].values, i * first.length);
    return [name, { shape: [items.length, ...shape.slice(1)], values }];
  });
  return Object.fromEntries(fields);
}

/** Deals each orbit's targets, sorted, to its nodes in the order of their predicted classes (appendix C.4). */
export function sortedToMatch(
  { orbit, rank }: Pick<GraphBatch, "orbit" | "rank">,
  predicted: Tensor,
  targets: Tensor,
): Tensor {
  const together = orbit.expandDims(2).equal(orbit.expandDims(1)).toFloat();
  const placeOf = (classes: Tensor): Tensor => {
    const key = classes
      .toFloat()
      .mul(rank.shape[1] as number)
      .add(rank);
    return key.expandDims(2).greater(key.expandDims(1)).toFloat().mul(together).sum(2);
  };
  const matched = placeOf(predicted).expandDims(2).equal(placeOf(targets).expandDims(1)).toFloat().mul(together);
  return matched.mul(targets.toFloat().expandDims(1)).sum(2).toInt();
}

/** The cross-entropy at each node. With `sorting`, no order within an orbit is preferred. */
export function crossEntropy(
  graphs: Pick<GraphBatch, "orbit" | "rank">,
  logits: Tensor,
  targets: Tensor,
  sorting: boolean,
): Tensor {
  return pick(
    tf.logSoftmax(logits),
    sorting ? sortedToMatch(graphs, stopGradient(logits).argMax(-1), targets) : targets,
  ).neg();
}
