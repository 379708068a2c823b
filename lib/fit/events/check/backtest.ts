import { type CountInterval, countInterval } from "../../../events/forecast";
import { ExplosionError } from "../../../events/model";
import { countScored, type EventSequence, exposure, lastEvents, upTo, waitBegan } from "../../../events/sequence";
import { countUpTo, evenly, range, sum } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { quantiles } from "../../../math/statistics";
import { type Clock, durationOf } from "../../clock";
import { eachFuture, ensembleOf, type Forecaster } from "../uncertainty/futures";

/** A fold's winner, and the sequences whose scored events it has not seen. */
export interface Trial extends Forecaster {
  sequences: EventSequence[];
  /** How many events it was fitted to. */
  trained: number;
}

export interface Horizon {
  length: number;
  /** As `predict` takes it. */
  text: string;
}

export interface Backtest {
  horizon: Horizon;
  /** A forecast that exploded has no count. */
  windows: { origin: number; seen: number; count?: CountInterval }[];
}

/** The most windows, sequences in each, events in each and paths. A model with no posterior is slow to sample. */
const QUICK = { windows: 15, sequences: 30, events: 1000, paths: 200 };
const SLOW = { windows: 6, sequences: 2, events: 40, paths: 80 };
const HISTORY = 50_000;
const ROUND_TIMES = "1s 10s 1min 5min 15min 1h 3h 6h 12h 1d 2d 4d 7d 14d 28d 2mo 3mo 6mo 1y 2y 5y".split(" ");

/** The longest round horizon within a length. */
export function roundHorizon(length: number, clock: Clock): Horizon {
  const named = clock.unit ? ROUND_TIMES.map((text) => ({ length: durationOf("", text, clock), text })) : [];
  const found = named.findLast((each) => each.length <= length);
  if (found && length < 10 * found.length) return found;
  const power = 10 ** Math.floor(Math.log10(length));
  const plain = Number((power * ([5, 2].find((digit) => digit * power <= length) ?? 1)).toPrecision(1));
  return { length: plain, text: String(plain) };
}

const scoredFrom = (sequence: EventSequence): number => waitBegan(sequence, sequence.given ?? 0);

/** Forecasts the count from origins across the held-out time. With several sequences, it is their total. */
export function backtest(rng: Rng, trials: readonly Trial[], clock: Clock): Backtest {
  const most = trials.every(({ draws }) => draws.length > 0) ? QUICK : SLOW;
  const chosen = trials.map(({ sequences }) =>
    evenly(
      sequences.filter((sequence) => exposure([sequence]) > 0),
      most.sequences,
    ),
  );
  const spans = chosen.map(
    (sequences) =>
      quantiles(
        sequences.map((sequence) => exposure([sequence])),
        [0.5],
      )[0],
  );
  const rate = countScored(chosen.flat()) / sum(spans);
  const horizon = roundHorizon(Math.min(sum(spans) / Math.min(most.windows, 9), most.events / rate), clock);

  const windows = trials.flatMap((trial, k) => {
    const count = Math.min(Math.ceil(most.windows / trials.length), Math.floor(spans[k] / horizon.length));
    return range(count).flatMap((j) => {
      const offset = (j * spans[k]) / count;
      const open = chosen[k].filter((sequence) => scoredFrom(sequence) + offset + horizon.length <= sequence.end);
      if (open.length === 0) return [];
      const histories = open.map((sequence) => lastEvents(upTo(sequence, scoredFrom(sequence) + offset), HISTORY));
      const ends = histories.map(({ end }) => end + horizon.length);
      const seen = sum(open.map(({ times }, s) => countUpTo(times, ends[s]) - countUpTo(times, histories[s].end)));
      const window = { origin: histories[0].end, seen };
      const models = ensembleOf(trial, histories, { most: 40, work: 3e5, ahead: { rng, until: Math.max(...ends) } });
      const counts = new Float64Array(most.paths);
      const limit = Math.ceil(2000 + 30 * rate * horizon.length + (most === QUICK ? trial.trained : 0));
      try {
        for (const [s, history] of histories.entries())
          eachFuture(rng, models, history, { until: ends[s], paths: most.paths, limit }, ({ times }, path) => {
            counts[path] += times.length;
          });
      } catch (error) {
        if (error instanceof ExplosionError) return [window];
        throw error;
      }
      return [{ ...window, count: countInterval(counts, 0.95) }];
    });
  });
  return { horizon, windows };
}
