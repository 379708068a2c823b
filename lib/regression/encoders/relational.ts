import { totalmem } from "node:os";
import { type Tensor, tf } from "../../engine";
import { InputError, requireCount, requirePositive } from "../../errors";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { linear } from "../../nn/layers/dense";
import type { Comparison } from "./comparisons";
import type { ContextEncoder } from "./context-encoder";
import { type DecoderSettings, placeDim } from "./encoder-decoder";

export interface RelationalSettings extends DecoderSettings {
  full: boolean;
  raw: number;
  encoderDepth: number;
  typicalContext: number;
}

/** How many rows go through f: one for each target and context point, or each target and pair of them. */
export function relationalRows(full: boolean, context: number, targets: number): number {
  return targets * (full ? context * context : context);
}

function requireRoom({ full, width, encoderDepth }: RelationalSettings, [tasks, context, targets]: number[]): void {
  const needed = (4 * width * (encoderDepth + 1) * tasks * relationalRows(full, context, targets)) / 1e9;
  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity) / 1e9;
  if (needed <= memory / 2) return;
  throw new InputError(
    `${tasks} task(s) of ${context} context points and ${targets} targets, with padding, need about ${needed.toFixed(0)} GB in the ${full ? "full" : "simple"} relational encoder, and this machine has ${memory.toFixed(0)} GB; use fewer points or tasks at a time, or ${full ? "full: false" : "cmanp"}.`,
  );
}

/**
 * ρₘ = Σₙ f(g(xₙ, x*ₘ), yₙ) (Huang et al., 2023, eq. 7), or in full Σₙ,ₙ′ f(g(xₙ, x*ₘ), g(xₙ, xₙ′), yₙ, yₙ′) (eq. 5).
 * The last `raw` inputs skip g: the context's go into f, and the target's follow ρ (appendix G.3).
 */
export function relationalEncoder(rng: Rng, settings: RelationalSettings, comparison: Comparison): ContextEncoder {
  const { yDim, width, series, full, raw, encoderDepth, typicalContext } = settings;
  const compared = requireCount(
    "The number of inputs that are not raw",
    placeDim(settings) - requireCount("raw", raw, 0),
  );
  const inputs = comparison.width(compared) + yDim + raw;
  // f's first layer is split between its two pairs of arguments, and its last comes after the sum: the same function.
  const first = linear(rng.split("first"), inputs, width);
  const second = full ? linear(rng.split("second"), inputs, width, { bias: false }) : undefined;
  const middle = range(requireCount("encoderDepth", encoderDepth) - 1).map((i) => linear(rng.split(i), width, width));
  const last = linear(rng.split("last"), width, width);
  const divisor = requirePositive("typicalContext", typicalContext) ** (full ? 2 : 1);
  const split = (x: Tensor): Tensor[] => (raw > 0 ? tf.split(x, [compared, raw], 2) : [x]);
  return {
    parts: { first, second, middle, last },
    width: series * width + raw,
    apply(context, target, masks) {
      const [[batch, seen], targets] = [context.x.shape, target.x.shape[1] as number];
      requireRoom(settings, [batch, seen, targets]);
      const [[from, ...carried], [to, ...own]] = [split(context.x), split(target.x)];
      const values = tf.concat([context.y, ...carried], 2).expandDims(1);
      const against = (others: Tensor): Tensor => {
        const g = comparison.compare(from.expandDims(1), others.expandDims(2));
        return tf.concat([g, tf.broadcastTo(values, [...g.shape.slice(0, 3), yDim + raw])], 3);
      };
      // The context's axis comes first, so that the sum over it is one matrix product.
      let hidden = first.apply(against(to).transpose([0, 2, 1, 3])); // [batch, context, target, width]
      if (second) {
        const pairs = second.apply(against(from)); // [batch, n, n′, width], which holds yₙ′
        hidden = hidden.expandDims(2).add(pairs.expandDims(3));
      }
      hidden = middle.reduce((h, layer) => layer.apply(h).relu(), hidden.relu());
      const counted = masks.map((mask) => (full ? mask.expandDims(2).mul(mask.expandDims(1)) : mask));
      const weights = tf.stack(counted, 1).reshape([batch, series, -1]).div(divisor);
      const totals = tf.matMul(weights, hidden.reshape([batch, -1, targets * width]));
      const biases = last.apply(tf.zeros([1, width])).mul(weights.sum(2).reshape([batch, series, 1, 1]));
      const sums = last.project(totals.reshape([batch, series, targets, width])).add(biases);
      return tf.concat([sums.transpose([0, 2, 1, 3]).reshape([batch, targets, -1]), ...own], 2);
    },
  };
}
