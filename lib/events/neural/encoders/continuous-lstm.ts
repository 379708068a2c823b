import { scan, type Tensor, tf } from "../../../engine";
import { geomspace } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { linear } from "../../../nn/layers/dense";
import type { Encoder, EncoderSize } from "../encoder";
import { atSteps } from "./window";

/**
 * The cells after a wait (Mei and Eisner, 2017, eqs. 4 and 7). Along its last axis a state holds the cells, the targets
 * that they decay to, their speeds before the softplus, and the output gate before the sigmoid.
 */
export function decayingCells(state: Tensor, wait: Tensor): Record<"cells" | "targets" | "hidden", Tensor> {
  const [start, targets, speeds, gate] = tf.split(state, 4, state.rank - 1);
  // Each cell has its own time scale, since a softplus cannot reach speeds that differ by orders of magnitude.
  const scales = tf.tensor(geomspace(0.03, 30, start.shape[state.rank - 1] as number));
  const cells = targets.add(start.sub(targets).mul(speeds.softplus().mul(scales).mul(wait).neg().exp()));
  return { cells, targets, hidden: gate.sigmoid().mul(cells.tanh()) };
}

/** The continuous-time LSTM of the neural Hawkes process (Mei and Eisner, 2017, eqs. 5 and 6). */
export function continuousLstm(rng: Rng, { inputs, width, gapOf }: EncoderSize): Encoder {
  const input = linear(rng.split("input"), inputs, 7 * width, { bound: width ** -0.5 });
  const recurrent = linear(rng.split("hidden"), width, 7 * width, { bias: false });
  const advance = (state: Tensor, projected: Tensor, gap: Tensor): Tensor => {
    const { cells, targets, hidden } = decayingCells(state, gap.expandDims(1));
    const [write, keep, writeTarget, keepTarget, candidate, speeds, gate] = tf.split(
      projected.add(recurrent.apply(hidden)),
      7,
      1,
    );
    const blend = (old: Tensor, kept: Tensor, written: Tensor): Tensor =>
      kept.sigmoid().mul(old).add(written.sigmoid().mul(candidate.tanh()));
    return tf.concat([blend(cells, keep, write), blend(targets, keepTarget, writeTarget), speeds, gate], 1);
  };
  return {
    parts: { input, recurrent },
    width: 4 * width,
    stateWidth: 4 * width,
    continuous: true,
    summary: (state) => state,
    step: (state, event) => advance(state, input.apply(event), gapOf(event)),
    read(first, events) {
      const byStep = events.transpose([1, 0, 2]);
      const step = (state: Tensor, [projected, gap]: Tensor[]): { carry: Tensor; output: Tensor } => {
        const next = advance(state, projected, gap);
        return { carry: next, output: next };
      };
      const summaries = scan(step, first, [input.apply(byStep), gapOf(byStep)]).outputs.transpose([1, 0, 2]);
      return { summaries, stateAt: (steps) => atSteps(summaries, steps) };
    },
  };
}
