import { hostKey, type Key } from "../../engine";
import { InputError } from "../../errors";
import { chunks, concatenate, sum } from "../../math/arrays";
import { random } from "../../math/random";
import { mean } from "../../math/statistics";
import { maskedSum } from "../../nn/layers/masking";
import { compileModel } from "../../nn/module";
import { type EventSequence, gapsOf } from "../sequence";
import type { EventNetwork } from "./network";
import { chunkFor, chunksOf } from "./objective";
import { padRows, type RowBatch, readRows, scalingOf, toRows } from "./rows";

/** log |dτ / dz| for the mean event: what turns a loss in z into one in the data's unit of time. */
export function meanJacobian(network: EventNetwork, sequences: readonly EventSequence[]): number {
  return mean(concatenate(sequences.map(gapsOf)).map(Math.log)) + Math.log(scalingOf(network).spread);
}

/** For a generative decoder, an estimate of its bound on the NLL per event, in the data's unit. Its draws are fixed. */
export function bounding(network: EventNetwork): (sequences: readonly EventSequence[]) => number {
  const total = compileModel(network, (batch: RowBatch, key: Key) => {
    const [law, z, mark] = [network.next(readRows(network, batch).context), batch.z.flatten(), batch.mark.flatten()];
    if (!law.generator?.bound)
      throw new InputError(
        `The decoder ${network.settings.decoder} has no bound; use ${law.generator ? "nextEventScores, and train it with no validation" : "scoresPerEvent"}.`,
      );
    return maskedSum(law.generator.bound(z, mark, key).sub(law.marks(z)?.logProb(mark) ?? 0), batch.observed.flatten());
  });
  return (sequences) => {
    const all = sequences.map((sequence) => toRows(network, sequence));
    const [size, rng] = [chunkFor(network, all), random(0)];
    const batches = chunks(
      all.flatMap((rows) => chunksOf(rows, size)),
      32,
    ).map((windows) => padRows(network, windows, [32, size], true));
    const events = sum(batches.map(({ observed }) => sum(observed.values)));
    return (
      sum(batches.map((batch) => total(batch, hostKey(rng)).values[0])) / events + meanJacobian(network, sequences)
    );
  };
}
