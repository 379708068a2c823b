import { bucket, hostFloats, type Key, randomUniform, type Tensor } from "../../engine";
import { InputError, requireCount } from "../../errors";
import { range, sum } from "../../math/arrays";
import { random } from "../../math/random";
import { maskedSum } from "../../nn/layers/masking";
import { parametersOf } from "../../nn/module";
import type { Objective, TrainOptions } from "../../nn/training/options";
import type { EventSequence } from "../sequence";
import { chooseRows } from "./history";
import type { EventNetwork } from "./network";
import { padRows, type RowBatch, type Rows, type RowWindow, readRows, scoredEnd, toRows } from "./rows";

export interface EventTrainOptions extends TrainOptions {
  /** Held-out sequences. With them, training keeps the weights that score best there. */
  validation?: readonly EventSequence[];
  /** Training sequences are cut into chunks of at most this many events. The default is 128, or 512 with a clock. */
  chunk?: number;
  /** Points in each gap at which a step samples an intensity that has no closed integral. The default is 6. */
  samples?: number;
  /** Chunks in a batch. The default is 64. */
  batchSize?: number;
  /** False shuts the history out, so that the embeddings learn first. It stays out until the next training. */
  history?: boolean;
}

export const SAMPLES = 6;

export function chunksOf(rows: Rows, size: number): RowWindow[] {
  const end = scoredEnd(rows);
  return range(Math.ceil(end / size))
    .map((i) => ({ rows, from: i * size, to: Math.min(end, (i + 1) * size) }))
    .filter(({ to }) => to > rows.first);
}

/**
 * The log-likelihood of each window of a batch, in units of z. `censoring` adds the quiet stretches. A generator has
 * minus its loss in its place.
 */
export function windowLogLikelihoods(
  network: EventNetwork,
  batch: RowBatch,
  censoring: boolean,
  { key, samples }: { key: Key; samples: number },
): Tensor {
  const draws = randomUniform(key, [samples]);
  const { context } = readRows(network, batch);
  const z = batch.z.flatten();
  const law = network.next(context, { real: batch.observed.flatten(), draws });
  const mark = batch.mark.flatten();
  const terms = (law.generator?.loss(z, mark, key).neg() ?? law.logDensity(z)).add(law.marks(z)?.logProb(mark) ?? 0);
  const totals = maskedSum(terms.reshape(batch.z.shape), batch.observed, 1);
  if (!censoring || law.generator) return totals;
  // A window has at most one quiet stretch, so only that row is decoded again.
  const last = network.next(chooseRows(context, batch.censored), { draws });
  const quiet = last.logSurvival(batch.z.mul(batch.censored).sum(1));
  return totals.add(maskedSum(quiet.expandDims(1), batch.censored.sum(1, true), 1));
}

/** Whether any sequence ends in a quiet stretch. */
export const isCensored = (all: readonly Rows[]): boolean =>
  all.some((rows) => scoredEnd(rows) === rows.logWait.length);

/** The most rows in a training window. A clock cannot start in the middle of a sequence, so it needs them whole. */
export function chunkFor({ settings }: EventNetwork, all: readonly Rows[], chunk?: number): number {
  const most = requireCount("chunk", chunk ?? (settings.clock ? 512 : 128));
  const longest = all.reduce((length, rows) => Math.max(length, scoredEnd(rows)), 0);
  if (settings.clock && longest > most) {
    throw new InputError(
      `A model with a clock trains on whole sequences, but one has ${longest} waits and chunk is ${most}; raise chunk, or use a model with no clock.`,
    );
  }
  return Math.min(most, bucket(longest));
}

/** The item at each place of one shuffled pass after another. */
export function inPasses<T>(items: readonly T[], seed: number): (position: number) => T {
  let shuffle = { epoch: -1, order: items };
  return (position) => {
    const epoch = Math.floor(position / items.length);
    if (shuffle.epoch !== epoch) shuffle = { epoch, order: random(seed).split("epochs").split(epoch).shuffled(items) };
    return shuffle.order[position % items.length];
  };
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
): Objective<RowBatch & { typical: Tensor }> {
  const { batchSize = 64, samples = SAMPLES, seed = 0 } = options;
  const all = sequences.map((sequence) => toRows(network, sequence));
  const chunk = chunkFor(network, all, options.chunk);
  const windows = all.flatMap((rows) => chunksOf(rows, chunk));
  const count = Math.min(requireCount("batchSize", batchSize), windows.length);
  const [windowAt, censoring] = [inPasses(windows, seed), isCensored(all)];
  requireCount("samples", samples);
  const constants = [network.scaling, network.historyGate];
  const keepsStatistics = parametersOf(network).some((each) => !each.trainable && !constants.includes(each));
  return {
    batch(_, step) {
      const chosen = range(count).map((i) => windowAt(step * count + i));
      const [rows, typical] = [padRows(network, chosen, [count, chunk], true), hostFloats([count])];
      // Each window carries the mean number of events, which makes the loss per event a mean over the windows.
      typical.values.fill(Math.max(1, sum(rows.observed.values)) / count);
      return { ...rows, typical };
    },
    loss: (batch, key) =>
      windowLogLikelihoods(network, batch, censoring, { key, samples }).div(batch.typical).mean().neg(),
    ...(!keepsStatistics && { pieces: () => 1 }),
  };
}
