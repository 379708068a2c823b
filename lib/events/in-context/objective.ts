import { hostFloats, hostIntegers, type OnHost, type Tensor, tf } from "../../engine";
import { type Numbers, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { maskedMean } from "../../nn/layers/masking";
import type { ClassicalModel } from "../classical";
import type { ContextNetwork } from "./network";
import { largestGap, packRuns, type Run, type RunBatch } from "./runs";

/** `sampled` is the likelihood with the paper's Monte Carlo integral, and `smape` compares with the true intensity. */
export type ContextLoss = "likelihood" | "sampled" | "smape";

/** One process of a batch. */
export interface Episode {
  context: Run[];
  targets: Run[];
  slots: number[];
  /** The process that made the targets, each from time 0. */
  truth?: ClassicalModel;
}

export interface EpisodeShape {
  paths: number;
  targets: number;
  events: number;
  marks: number;
}

export interface EpisodeBatch {
  context: RunBatch;
  targets: RunBatch;
  /** [process, mark]: the slots that are in use, and a mask of them. */
  slots: Tensor;
  used: Tensor;
  /** [process, row], a row for each event of the targets: the wait for the next, if there is one, and a moment within it. */
  waits: Tensor;
  scored: Tensor;
  probes: Tensor;
  /** [process, row, mark]: the next event's mark, and the true λ at the probe. */
  chosen: Tensor;
  rates: Tensor;
}

export function packEpisodes(rng: Rng, episodes: readonly Episode[], shape: EpisodeShape): OnHost<EpisodeBatch> {
  const [count, rows] = [episodes.length, shape.targets * shape.events];
  const units = episodes.map(({ context }) => largestGap(context));
  const pack = (part: "context" | "targets", size: number): OnHost<RunBatch> =>
    packRuns(
      episodes.map((episode, p) => ({ runs: episode[part], unit: units[p], slots: episode.slots })),
      size,
      shape.events,
    );
  const [slots, used] = [hostIntegers([count, shape.marks]), hostFloats([count, shape.marks])];
  const [waits, scored, probes] = range(3).map(() => hostFloats([count, rows]));
  const [chosen, rates] = range(2).map(() => hostFloats([count, rows, shape.marks]));
  for (const [p, { targets, truth, slots: own }] of episodes.entries()) {
    slots.values.set(own, p * shape.marks);
    used.values.fill(1, p * shape.marks, p * shape.marks + own.length);
    for (const [r, { times, marks }] of targets.entries()) {
      const state = truth?.begin(0);
      for (let i = 0, row = p * rows + r * shape.events; i + 1 < times.length; i++, row++) {
        state?.advance(times[i] - (times[i - 1] ?? 0), marks[i]);
        const [wait, share] = [times[i + 1] - times[i], rng.uniform()];
        [waits.values[row], probes.values[row], scored.values[row]] = [wait / units[p], (share * wait) / units[p], 1];
        // The true chances of the marks have the same mean as the mark itself, and less noise.
        const shares: Numbers = state?.marks(wait) ?? own.map((_, mark) => Number(mark === marks[i + 1]));
        chosen.values.set(shares, row * shape.marks);
        if (!state) continue;
        const total = Math.exp(state.logIntensity(share * wait)) * units[p];
        rates.values.set(
          Array.from(state.marks(share * wait), (part) => part * total),
          row * shape.marks,
        );
      }
    }
  }
  return {
    context: pack("context", shape.paths),
    targets: pack("targets", shape.targets),
    slots,
    used,
    waits,
    scored,
    probes,
    chosen,
    rates,
  };
}

/** For a scored event, in the context's unit of time. Every process weighs the same. */
export function episodeLoss(network: ContextNetwork, kind: ContextLoss, batch: EpisodeBatch): Tensor {
  const states = network.decode(batch.targets, network.encode(batch.context), batch.context.mask.max(2));
  const { settled, first, decay } = network.relax(states.reshape([...batch.waits.shape, -1]), batch.slots);
  const [waits, used] = [batch.waits.expandDims(2), batch.used.expandDims(1)];
  const rateAt = (wait: Tensor): Tensor => {
    const faded = decay.mul(wait).neg();
    return first.mul(faded.exp()).sub(settled.mul(faded.expm1()));
  };
  if (kind === "smape") {
    const probed = rateAt(batch.probes.expandDims(2));
    const errors = probed.sub(batch.rates).abs().mul(2).div(probed.add(batch.rates)).mul(used).sum(2);
    // Weighing a probe by its gap makes the probes uniform in time.
    return errors
      .mul(batch.waits)
      .sum(1)
      .div(batch.waits.sum(1).mul(batch.used.sum(1)))
      .mean();
  }
  const areas =
    kind === "sampled"
      ? rateAt(batch.probes.expandDims(2)).mul(waits)
      : settled.mul(waits).sub(
          first
            .sub(settled)
            .mul(tf.expm1(decay.mul(waits).neg()))
            .div(decay),
        );
  return maskedMean(areas.mul(used).sub(rateAt(waits).log().mul(batch.chosen)).sum(2), batch.scored, 1).mean();
}
