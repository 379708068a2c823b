import { type Tensor, tf } from "../../engine";
import { InputError, requirePositive } from "../../errors";
import { geomspace, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { type Layer, type Module, parametersOf } from "../module";
import { attend, joinHeads, requireHeads, splitHeads } from "./attention";
import { preNormBlock } from "./attention-parts";
import { mlp } from "./dense";

/** Tokens, [batch, point, width], and where they are, [batch, point, dimension]. */
export interface PlacedTokens {
  tokens: Tensor;
  /** A layer of no dimensions needs none. */
  places?: Tensor;
}

export interface EquivariantLayer extends Module {
  /** The queries' next tokens. `mask` is [batch, source]; a query that sees no source reads zeros. */
  apply(queries: PlacedTokens, sources: PlacedTokens, mask?: Tensor): Tensor;
}

export interface EquivariantOptions {
  width: number;
  heads: number;
  /** Of the places. At 0 the logits are the dot products, as in a plain transformer. */
  dimensions: number;
  /** The hidden width of the network that makes the logits. */
  kernelWidth: number;
  /**
   * For each dimension, about the largest distance over which points inform each other. With it, the heads start by
   * favouring near sources. Without, attention starts flat, and a short training may never leave that plateau.
   */
  reach?: readonly number[];
}

/** Sets two units for each dimension to carry |difference| / reach to the logits, with a slope from 8 down to 1. */
function favourNear(kernel: Layer, { heads, dimensions, kernelWidth, reach = [] }: EquivariantOptions): void {
  if (reach.length !== dimensions || kernelWidth < 2 * dimensions) {
    throw new InputError(
      `reach needs one number for each of the ${dimensions} places and a kernelWidth of twice that, but it is [${reach}] and kernelWidth is ${kernelWidth}.`,
    );
  }
  const [first, firstBias, second, secondBias, last] = parametersOf(kernel).map(({ values }) => values);
  for (const unit of range(2 * dimensions)) {
    const [axis, sign] = [unit >> 1, unit % 2 ? -1 : 1];
    for (const i of range(heads + dimensions)) first[i * kernelWidth + unit] = 0;
    first[(heads + axis) * kernelWidth + unit] = sign / requirePositive("reach", reach[axis]);
    for (const i of range(kernelWidth)) second[i * kernelWidth + unit] = Number(i === unit);
    [firstBias[unit], secondBias[unit]] = [0, 0];
    last.set(
      geomspace(8, 1, heads).map((slope) => -slope),
      unit * heads,
    );
  }
}

/** `q`, `k` and `v` are [batch, head, point, width], and `apart` is [batch, query, source, dimension]. */
function attendByPairs(kernel: Layer, [q, k, v]: Tensor[], apart: Tensor, mask?: Tensor): Tensor {
  const products = tf.matMul(q.mul((q.shape[3] as number) ** -0.5), k, false, true).transpose([0, 2, 3, 1]);
  const logits = kernel.apply(tf.concat([products, apart], 3)).transpose([0, 3, 1, 2]);
  const visible = mask?.reshape([mask.shape[0], 1, 1, -1]);
  const weights = visible ? tf.softmax(logits.add(visible.sub(1).mul(1e30))).mul(visible) : tf.softmax(logits);
  return joinHeads(tf.matMul(weights, v));
}

/**
 * A pre-norm layer of translation-equivariant attention (Ashman et al., 2024): a network turns each pair's dot
 * products and the difference of its places into the logits of all the heads.
 */
export function equivariantLayer(rng: Rng, options: EquivariantOptions): EquivariantLayer {
  const { width, heads, dimensions, kernelWidth } = options;
  requireHeads(options);
  const block = preNormBlock(rng, { width });
  const { network, norms, ...maps } = block.parts;
  const kernel =
    dimensions > 0 ? mlp(rng.split("kernel"), [heads + dimensions, kernelWidth, kernelWidth, heads]) : undefined;
  if (kernel && options.reach) favourNear(kernel, options);
  return {
    parts: { ...maps, kernel, network, norms },
    apply(queries, sources, mask) {
      const q = block.query(queries.tokens);
      const [k, v] = block.keyAndValue(sources.tokens);
      const apart = sources.places && queries.places?.expandDims(2).sub(sources.places.expandDims(1));
      const read =
        kernel && apart
          ? attendByPairs(
              kernel,
              [q, k, v].map((x) => splitHeads(x, heads)),
              apart,
              mask,
            )
          : attend(q, k, v, { heads, mask });
      return block.finish(queries.tokens, read);
    },
  };
}
