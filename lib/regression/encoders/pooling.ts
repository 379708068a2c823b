import { tf } from "../../engine";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { type AttentionSize, setAttention } from "../../nn/layers/attention";
import { mlp } from "../../nn/layers/dense";
import type { Dimensions } from "../batch";
import { attentivePooling, setPooling } from "../set-pooling";
import type { SetEncoder } from "./context-encoder";

/** `count` deep sets side by side. */
export function pooledEncoder(rng: Rng, size: Dimensions & { width: number }, count: number): SetEncoder {
  const pools = range(count).map((i) => setPooling(rng.split("pool").split(i), size));
  return {
    parts: { pools },
    width: count * size.width,
    numbers: (context, targets) => size.width * Math.max(context, targets),
    apply: (context) =>
      tf
        .concat(
          pools.map((pool) => pool.apply(context)),
          1,
        )
        .expandDims(1),
  };
}

/** Each target attends to the context by its input alone (Kim et al., 2019). `pooled` adds a code of the whole set. */
export function attentiveEncoder(rng: Rng, size: Dimensions & AttentionSize, pooled: boolean): SetEncoder {
  const { xDim, yDim, width, heads } = size;
  const locate = mlp(rng.split("locate"), [xDim, width, width]);
  const embed = mlp(rng.split("embed"), [xDim + yDim, width, width]);
  const [within, across] = ["within", "across"].map((name) => setAttention(rng.split(name), size));
  const pool = pooled ? attentivePooling(rng.split("pool"), size) : undefined;
  return {
    parts: { locate, embed, within, across, pool },
    width: pooled ? 2 * width : width,
    numbers: (context, targets) => Math.max(heads * context, width) * Math.max(context, targets),
    apply(context, { x }) {
      const pairs = embed.apply(tf.concat([context.x, context.y], 2));
      const values = within.apply(pairs, pairs, pairs, context.mask);
      const local = across.apply(locate.apply(x), locate.apply(context.x), values, context.mask);
      return pool ? tf.concat([local, pool.apply(context).expandDims(1).add(tf.zerosLike(local))], 2) : local;
    },
  };
}
