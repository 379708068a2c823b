import { InputError } from "../../errors";
import { chunks, sum } from "../../math/arrays";
import { maskedSum } from "../../nn/layers/masking";
import { compileModel } from "../../nn/module";
import type { EventSequence } from "../sequence";
import type { EventNetwork } from "./network";
import { chunkFor, chunksOf } from "./objective";
import { padRows, type RowBatch, readRows, toRows } from "./rows";

/** The share of marks that a Bayesian flow guesses at flow time 0. It needs no draws, as a softmax needs none. */
export function firstGuessAccuracy(network: EventNetwork, sequences: readonly EventSequence[]): number {
  const hits = compileModel(
    network,
    (batch: RowBatch) => {
      const guess = network.next(readRows(network, batch).context).generator?.firstGuess?.();
      if (!guess) throw new InputError(`The decoder ${network.settings.decoder} is no flow; use nextEventScores.`);
      return maskedSum(guess.argMax(1).equal(batch.mark.flatten()).toFloat(), batch.observed.flatten());
    },
    { xla: false },
  );
  const all = sequences.map((sequence) => toRows(network, sequence));
  const size = chunkFor(network, all);
  const windows = all.flatMap((rows) => chunksOf(rows, size));
  const batches = chunks(windows, 32).map((some) => padRows(network, some, [32, size], true));
  return sum(batches.map((batch) => hits(batch).values[0])) / sum(batches.map(({ observed }) => sum(observed.values)));
}
