import { segmentMaximum, segmentSum, stopGradient, type Tensor, tf } from "../../../engine";
import { product, range } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import type { Module } from "../../module";
import { parameter } from "../../parameter";
import type { AttentionSize } from "../attention";
import { combinations, type Lattice, type Neighbours, nodeNumber, tokensAround } from "./lattice";
import { type NodeKernel, type NodeKernelOptions, nodeKernel } from "./node-kernel";
import { type PreNormLayer, preNormLayer } from "./pre-norm";

// The grid encoders of Ashman et al. (2025). Each adds points into their nodes, so its cost is linear in the points
// however they cluster, where padding every cell to the fullest would not be.

export interface GridEncoder extends Module {
  /** Tokens [batch, point, width] with their mask [batch, point], to [batch, node, width]. */
  apply(tokens: Tensor, mask: Tensor, around: Neighbours): Tensor;
}

export type GridEncoderOptions = AttentionSize & NodeKernelOptions;

interface NodeTokens extends Module {
  /** [batch, node, width]. */
  repeat(batch: number): Tensor;
}

/** A learnt token for each node, which can hold what is always true there, such as the lie of the land. */
function nodeTokens(rng: Rng, { sizes, shared }: Lattice, width: number): NodeTokens {
  const distinct = sizes.map((size, d) => (shared[d] ? 1 : size));
  const table = parameter([product(distinct), width], () => rng.normal());
  const rows = (): number[] =>
    combinations(sizes.map((size, d) => range(size).map((i) => i % distinct[d]))).map((at) => nodeNumber(distinct, at));
  return {
    parts: { table },
    repeat(batch) {
      const all = shared.includes(true) ? tf.gather(table.tensor, tf.tensor1d(rows(), "int32")) : table.tensor;
      return all.expandDims(0).add(tf.zeros([batch, 1, 1]));
    },
  };
}

const present = (mask: Tensor): Tensor => mask.reshape([-1, 1]);

/** Σ weight · token over the points of each node. `weights` is [point, neighbour]. */
function sumIntoNodes({ count }: Lattice, { rows }: Neighbours, tokens: Tensor, weights: Tensor): Tensor {
  const [batch, , width] = tokens.shape;
  const weighted = tokens.reshape([-1, 1, width]).mul(weights.expandDims(2));
  return segmentSum(weighted.reshape([-1, width]), rows, batch * count).reshape([batch, count, width]);
}

/** Each node's token attends to the node's points and to itself, so an empty cell is well defined (eq. 4). */
export function pseudoTokenEncoder(
  rng: Rng,
  lattice: Lattice,
  { width, heads }: GridEncoderOptions,
): GridEncoder & { initial: NodeTokens; layer: PreNormLayer } {
  const initial = nodeTokens(rng.split("initial"), lattice, width);
  const layer = preNormLayer(rng.split("layer"), { width, heads });
  const headWidth = width / heads;
  const byHead = (x: Tensor): Tensor => x.reshape([-1, heads, headWidth]);
  return {
    parts: { initial, layer },
    initial,
    layer,
    apply(tokens, mask, around) {
      const [{ rows }, batch] = [around, tokens.shape[0]];
      const nodes = batch * lattice.count;
      // What a node makes of itself is the same in every task.
      const start = initial.repeat(1);
      const [query, ownKey, ownValue] = [layer.query(start).mul(headWidth ** -0.5), ...layer.keyAndValue(start)].map(
        (own) => own.add(tf.zeros([batch, 1, 1])),
      );
      const [key, value] = layer.keyAndValue(tokens);
      const hidden = around.visible.mul(present(mask)).sub(1).mul(1e30).reshape([-1, 1]);
      const products = tokensAround(around, query).mul(key.reshape([-1, 1, width]));
      const logits = byHead(products).sum(2).add(hidden); // [point · neighbour, head]
      const ownLogits = byHead(query.mul(ownKey)).sum(2); // [batch · node, head]

      const largest = segmentMaximum(logits, rows, nodes).maximum(stopGradient(ownLogits));
      const [weights, ownWeights] = [logits.sub(tf.gather(largest, rows)).exp(), ownLogits.sub(largest).exp()];
      const weighted = weights
        .reshape([...around.visible.shape, heads, 1])
        .mul(value.reshape([-1, 1, heads, headWidth]));
      const sums = byHead(segmentSum(weighted.reshape([-1, width]), rows, nodes));
      const totals = segmentSum(weights, rows, nodes).add(ownWeights);
      const averages = sums.add(byHead(ownValue).mul(ownWeights.expandDims(2))).div(totals.expandDims(2));
      return layer.finish(start, averages.reshape([batch, lattice.count, width]));
    },
  };
}

/** u = Σ ψ(node, xₙ) zₙ over the node's points, with no normalising (eq. 11). An empty cell is zero. */
export function kernelEncoder(lattice: Lattice, options: NodeKernelOptions = {}): GridEncoder & { kernel: NodeKernel } {
  const kernel = nodeKernel(lattice, options);
  return {
    parts: { kernel },
    kernel,
    apply: (tokens, mask, around) => sumIntoNodes(lattice, around, tokens, kernel.apply(around).mul(present(mask))),
  };
}

/** The node's learnt token plus the mean of its points' tokens. */
export function averageEncoder(rng: Rng, lattice: Lattice, { width }: { width: number }): GridEncoder {
  const initial = nodeTokens(rng.split("initial"), lattice, width);
  return {
    parts: { initial },
    apply(tokens, mask, around) {
      const weights = around.visible.mul(present(mask));
      const [sums, counts] = [tokens, mask.expandDims(2)].map((x) => sumIntoNodes(lattice, around, x, weights));
      return sums.div(counts.maximum(1)).add(initial.repeat(1));
    },
  };
}
