import { stopGradient, type Tensor, tf } from "../../../engine";
import { InputError } from "../../../errors";
import type { Rng } from "../../../math/random";
import { splitHeads } from "../../../nn/layers/attention";
import { embedding, linear } from "../../../nn/layers/dense";
import { parameter } from "../../../nn/parameter";
import type { Decoder, DecoderSize } from "../decoder";
import type { Context } from "../history";
import { lawFromIntensities } from "./intensity";

/** A mark's part of a logit is held within this, so that its exponential needs no shift. */
const MOST_LOGIT = 30;

/**
 * FATPP's intensity (Zhang et al., 2022, eqs. 16 to 18): h = TYPE(k) + TIME(j + 1, t) attends to the earlier events and
 * finds g, and λₖ(t) = softplus(w_base · h + w_eff · g). It alone of the intensities here can turn between events.
 */
export function attentiveIntensity(rng: Rng, { inputs, summaryWidth, width, marks, code }: DecoderSize): Decoder {
  if (!code) throw new InputError("The decoder fatpp reads the time since a sequence began; set clock: true.");
  const heads = width % 2 === 0 ? 2 : 1;
  const types = embedding(rng.split("types"), marks, width);
  const query = linear(rng.split("query"), width, width, { bias: false });
  // w_eff is folded into the values, which leaves one number for each head.
  const memory = linear(rng.split("memory"), summaryWidth, width + heads, { bias: false });
  const stream = rng.split("base");
  const base = parameter([width], () => stream.uniform(-0.1, 0.1));
  const others = inputs > summaryWidth ? linear(rng.split("others"), inputs - summaryWidth, marks) : undefined;
  return {
    parts: { types, query, memory, base, others },
    marked: true,
    memory: { width: width + heads, keep: memory.apply },
    apply(context, scale) {
      const { entries, visible } = scale.memory as NonNullable<Context["memory"]>;
      const [batch, rows, places] = visible.shape as number[];
      const [time, count] = tf.split(scale.clock as Tensor, 2, 1);
      const [keys, values] = tf.split(entries, [width, heads], 2).map((part) => splitHeads(part, heads));
      const logitsOf = (h: Tensor): Tensor =>
        tf.matMul(splitHeads(query.apply(h).mul((width / heads) ** -0.5), heads), keys, false, true);
      const hidden = visible.sub(1).mul(1e30).reshape([batch, 1, rows, 1, places]);

      // The query is a sum, so each weight is a mark's factor times a time's, and two products give all the marks.
      const typeCodes = types.apply(tf.range(0, marks, 1, "int32"));
      const byMark = logitsOf(tf.tile(typeCodes.expandDims(0), [batch, 1, 1]))
        .clipByValue(-MOST_LOGIT, MOST_LOGIT)
        .exp()
        .transpose([0, 1, 3, 2]); // [batch, head, place, mark]
      const factors = tf.concat([byMark.mul(values), byMark], 3);
      const level = typeCodes
        .mul(base.tensor)
        .sum(1)
        .add(others?.apply(context.slice([0, summaryWidth])).expandDims(1) ?? 0);
      const at = (waits: Tensor): Tensor => {
        const timeCodes = code.apply(count.add(tf.onesLike(waits)), time.add(waits)); // [row, wait, width]
        const logits = logitsOf(timeCodes.reshape([batch, -1, width]))
          .reshape([batch, heads, rows, -1, places])
          .add(hidden);
        const byTime = logits.sub(stopGradient(logits).max(4, true)).exp().reshape([batch, heads, -1, places]);
        const [weighted, total] = tf.split(tf.matMul(byTime, factors), 2, 3);
        const effect = weighted
          .div(total)
          .sum(1)
          .reshape([batch * rows, -1, marks]);
        return effect.add(level).add(timeCodes.mul(base.tensor).sum(2, true));
      };
      // An average is at most its largest value, and every coordinate of TIME lies within ± 1.
      const highest = (): Tensor => {
        const most = values.reshape([batch, heads, 1, 1, places]).add(hidden).max(4).sum(1);
        return most
          .reshape([batch * rows, 1, 1])
          .maximum(0)
          .add(level)
          .add(base.tensor.abs().sum());
      };
      return lawFromIntensities({ at, highest }, scale);
    },
  };
}
