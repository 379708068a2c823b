import { type Tensor, tf } from "../../../engine";
import { requireCount } from "../../../errors";
import { geomspace, range } from "../../../math/arrays";
import type { Module } from "../../../nn/module";
import { type Parameter, parameter } from "../../../nn/parameter";

export interface TimeCode extends Module {
  /** Counts of events and times of one shape, to their codes along a new last axis. */
  apply(count: Tensor, time: Tensor): Tensor;
}

function logScales(from: number, to: number, count: number): Parameter {
  const values = geomspace(from, to, count).map(Math.log);
  return parameter([count], () => values.pop() as number);
}

/**
 * TIME(i, t) of Zhang et al. (2022, eq. 14): half is the sine and cosine of φ i + ω t, and half is tanh(β t). Times are
 * in typical gaps, and ω and β are learnt as logarithms.
 */
export function timeCode(width: number): TimeCode {
  const waves = Math.ceil(requireCount("With a clock, width", width, 3) / 4);
  const [frequencies, slopes] = [logScales(0.05, 0.8, waves), logScales(0.01, 0.3, width - 2 * waves)];
  return {
    parts: { frequencies, slopes },
    apply(count, time) {
      const perEvent = tf.tensor(range(waves).map((k) => 10_000 ** ((-4 * k) / width))).reverse();
      const t = time.expandDims(-1);
      const phase = count.expandDims(-1).mul(perEvent).add(t.mul(frequencies.tensor.exp()));
      return tf.concat([phase.sin(), phase.cos(), t.mul(slopes.tensor.exp()).tanh()], time.rank);
    },
  };
}
