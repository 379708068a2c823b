import { bucket, type Tensor, tf } from "../../engine";
import { requireCount } from "../../errors";
import { range } from "../../math/arrays";
import { random } from "../../math/random";
import { maskedSum } from "../../nn/layers/masking";
import type { Objective, TrainOptions } from "../../nn/training/options";
import type { EventSequence } from "../sequence";
import type { EventNetwork } from "./network";
import { padRows, type RowBatch, type Rows, type RowWindow, readRows, scoredEnd, toRows } from "./rows";

export interface EventTrainOptions extends TrainOptions {
  /** Held-out sequences. With them, training keeps the weights that score best there. */
  validation?: readonly EventSequence[];
  /** Training sequences are cut into chunks of at most this many events. The default is 128. */
  chunk?: number;
  /** Chunks in a batch. The default is 64. */
  batchSize?: number;
  /** False shuts the history out, so that the embeddings learn first. It stays out until the next training. */
  history?: boolean;
}

function chunksOf(rows: Rows, size: number): RowWindow[] {
  const end = scoredEnd(rows);
  return range(Math.ceil(end / size))
    .map((i) => ({ rows, from: i * size, to: Math.min(end, (i + 1) * size) }))
    .filter(({ to }) => to > rows.first);
}

/** The negative log-likelihood of a batch in units of z, per event. `censoring` adds the quiet stretches. */
export function eventLoss(network: EventNetwork, batch: RowBatch, censoring: boolean): Tensor {
  const { context } = readRows(network, tf.zeros([batch.z.shape[0], network.encoder.stateWidth]), batch);
  const [z, observed] = [batch.z.flatten(), batch.observed.flatten()];
  const logDensity = network.gaps(context, observed).logDensity(z);
  const logMark = network.marks(context)?.logProb(batch.mark.flatten());
  let total = maskedSum(logMark ? logDensity.add(logMark) : logDensity, observed);
  if (censoring) {
    // A chunk has at most one quiet stretch, so only that row is decoded again.
    const [count, steps] = batch.z.shape as number[];
    const last = context.reshape([count, steps, -1]).mul(batch.censored.expandDims(2)).sum(1);
    total = total.add(
      maskedSum(network.gaps(last).logSurvival(batch.z.mul(batch.censored).sum(1)), batch.censored.sum(1)),
    );
  }
  return total.neg().div(observed.sum().maximum(1));
}

/** How many steps make one pass through the sequences. */
export function stepsPerEpoch(
  network: EventNetwork,
  sequences: readonly EventSequence[],
  { chunk = 128, batchSize = 64 }: Pick<EventTrainOptions, "chunk" | "batchSize">,
): number {
  return Math.ceil(sequences.flatMap((sequence) => chunksOf(toRows(network, sequence), chunk)).length / batchSize);
}

/** Maximum likelihood over shuffled chunks, one pass after another. */
export function eventObjective(
  network: EventNetwork,
  sequences: readonly EventSequence[],
  options: EventTrainOptions,
): Objective<RowBatch> {
  const { chunk = 128, batchSize = 64, seed = 0 } = options;
  const all = sequences.map((sequence) => toRows(network, sequence));
  const windows = all.flatMap((rows) => chunksOf(rows, requireCount("chunk", chunk)));
  const longest = windows.reduce((most, { from, to }) => Math.max(most, to - from), 0);
  const shape = [Math.min(requireCount("batchSize", batchSize), windows.length), Math.min(chunk, bucket(longest))];
  const censoring = all.some((rows) => scoredEnd(rows) === rows.logWait.length);
  let shuffle = { epoch: -1, order: windows };
  const windowAt = (position: number): RowWindow => {
    const epoch = Math.floor(position / windows.length);
    if (shuffle.epoch !== epoch)
      shuffle = { epoch, order: random(seed).split("epochs").split(epoch).shuffled(windows) };
    return shuffle.order[position % windows.length];
  };
  return {
    batch: (_, step) =>
      padRows(
        network,
        range(shape[0]).map((i) => windowAt(step * shape[0] + i)),
        shape,
        true,
      ),
    loss: (batch) => eventLoss(network, batch, censoring),
  };
}
