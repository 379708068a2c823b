import { scan, stopGradient, type Tensor, tf } from "../../engine";
import { requireCount } from "../../errors";
import { joinHeads, requireHeads, splitHeads } from "./attention";

/** What is added to the logits, [batch, head, query, key], from two sets of coordinates, [batch, point, column]. */
export type BiasFunction = (queryPlaces: Tensor, keyPlaces: Tensor) => Tensor;

/** Each is [batch, point, …]. */
export interface PlacedQueries {
  query: Tensor;
  places: Tensor;
}

export interface PlacedKeys {
  key: Tensor;
  value: Tensor;
  places: Tensor;
  /** [batch, key]: which keys may be seen. A query that sees none gets zeros. */
  mask: Tensor;
}

export interface TiledOptions {
  heads: number;
  /** The most queries, and the most keys, whose logits exist at once. The default is 512. */
  tile?: number;
  bias?: BiasFunction;
}

/** Finite, because a tile that is masked throughout would otherwise give −∞ − (−∞). */
const HIDDEN = -1e30;

/** [batch, point, …] to [tile, batch, point, …], in equal tiles with zeros at the end. */
function tilesOf<T extends object>(tensors: T, count: number): T {
  const cut = (x: Tensor): Tensor => {
    const [batch, points, ...rest] = x.shape;
    const size = Math.ceil(points / count);
    return x
      .pad(x.shape.map((_, axis): [number, number] => [0, axis === 1 ? count * size - points : 0]))
      .reshape([batch, count, -1])
      .transpose([1, 0, 2])
      .reshape([count, batch, size, ...rest]);
  };
  return Object.fromEntries(Object.entries(tensors).map(([name, x]) => [name, cut(x)])) as T;
}

/** A softmax over the keys so far: its largest logit m, its normaliser ℓ, and its output before the division. */
interface Running {
  largest: Tensor;
  normaliser: Tensor;
  output: Tensor;
}

/**
 * softmax(q kᵀ/√d + bias) v, a tile at a time (Jenson et al., 2025, appendix E). Compiled, neither it nor its gradient
 * holds more than one tile of logits: the backward loop computes each tile again.
 */
export function tiledAttention(queries: PlacedQueries, keys: PlacedKeys, options: TiledOptions): Tensor {
  const { heads, tile = 512, bias } = options;
  const [batch, queryCount, width] = queries.query.shape;
  for (const each of [width, keys.value.shape[2] as number]) requireHeads({ width: each, heads });
  const [across, down] = [keys.key.shape[1] as number, queryCount].map((count) =>
    Math.ceil(count / requireCount("tile", tile)),
  );
  const keyTiles = across > 1 ? tilesOf(keys, across) : keys;

  const attendFrom = ({ query, places }: PlacedQueries): Tensor => {
    const scaled = splitHeads(query.mul((width / heads) ** -0.5), heads);
    const logitsOf = (seen: PlacedKeys): Tensor => {
      const products = tf.matMul(scaled, splitHeads(seen.key, heads), false, true);
      const hidden = tf.sub(1, seen.mask).mul(HIDDEN).reshape([batch, 1, 1, -1]);
      return (bias ? products.add(bias(places, seen.places)) : products).add(hidden); // eq. 6
    };
    if (across === 1) return joinHeads(tf.matMul(tf.softmax(logitsOf(keys)), splitHeads(keys.value, heads)));

    // Eq. 8. The maximum cancels in the ratio, so no gradient need pass through it.
    const absorb = (before: Running, seen: PlacedKeys): { carry: Running; output: null } => {
      const logits = logitsOf(seen);
      const largest = stopGradient(before.largest.maximum(logits.max(-1, true)));
      const [weights, kept] = [logits.sub(largest).exp(), before.largest.sub(largest).exp()];
      const normaliser = before.normaliser.mul(kept).add(weights.sum(-1, true));
      const output = before.output.mul(kept).add(tf.matMul(weights, splitHeads(seen.value, heads)));
      return { carry: { largest, normaliser, output }, output: null };
    };
    const rows = scaled.shape.slice(0, 3);
    const nothing: Running = {
      largest: tf.fill([...rows, 1], HIDDEN),
      normaliser: tf.fill([...rows, 1], 0),
      output: tf.fill([...rows, (keys.value.shape[2] as number) / heads], 0),
    };
    const { output, normaliser } = scan(absorb, nothing, keyTiles).carry;
    return joinHeads(output.div(normaliser));
  };

  const anyVisible = keys.mask.max(1).reshape([batch, 1, 1]);
  if (down === 1) return attendFrom(queries).mul(anyVisible);
  const { outputs } = scan(
    (_, some: PlacedQueries) => ({ carry: null, output: attendFrom(some) }),
    null,
    tilesOf(queries, down),
  );
  return outputs
    .transpose([1, 0, 2, 3])
    .reshape([batch, -1, keys.value.shape[2] as number])
    .slice([0, 0], [-1, queryCount])
    .mul(anyVisible);
}
