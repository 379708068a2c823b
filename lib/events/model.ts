import { InputError, requireCount } from "../errors";
import type { Numbers } from "../math/arrays";
import type { Rng } from "../math/random";
import type { Model } from "../nn/model-file";
import { type EventSequence, justAfter } from "./sequence";

/** The terms of one sequence's log-likelihood. Each array has a value for each scored event. */
export interface SequenceScore {
  /** The log density of the gap before the event, in the data's unit of time. */
  logTime: Float64Array;
  /** The log probability of its mark. */
  logMark: Float64Array;
  /** ∫ λ over the gap. Under the true model these are independent draws from Exponential(1). */
  compensator: Float64Array;
  likeliestMark: Int32Array;
  /** ∫ λ over the quiet stretch from the last event to the end. */
  tail: number;
}

export interface Hazard {
  /** log λ, of all marks together. */
  logIntensity: Numbers;
  compensator: Numbers;
}

/** What a model expects after some event, for as long as no other comes. Waits count from that event. */
export interface Outlook {
  at(waits: Numbers): Hazard;
  /** The probability of each mark, for an event after this wait. */
  marks(wait: number): Numbers;
  /** The mean wait, where it has a closed form. */
  mean?: number;
  /** For a model with no density: draws of the wait, and the probability of each mark over those draws. */
  draw?(rng: Rng, count: number): { waits: number[]; marks: number[] };
}

export interface SampleOptions {
  /** Stop at this time. */
  until?: number;
  /** Stop after this many new events. */
  events?: number;
  /** How many futures to draw. The default is 1. */
  paths?: number;
  /** With `until` alone, a future of more events than this is an error. The default is 10 million over all paths. */
  limit?: number;
  /** The side information of an event at a time, for a model that takes it. */
  side?: (time: number) => number;
}

/** The interface of the family. Forecasts, checks and plots are written once against it. */
export interface EventModel extends Model {
  /** How many marks it tells apart; 1 if it ignores them. */
  marks: number;
  /** Why its density does not integrate to 1, for a model where that is so by design. */
  improper?: string;
  score(sequences: readonly EventSequence[]): SequenceScore[];
  /** For each count in `after`, the outlook once that many of the sequence's events have happened. */
  outlooks(sequence: EventSequence, after: readonly number[]): Outlook[];
  /** Futures of a history. Each holds only new events, in a window that opens where the history's closed. */
  sample(rng: Rng, history: EventSequence, options: SampleOptions): EventSequence[];
}

export function emptyScore(count: number): SequenceScore {
  const [logTime, logMark, compensator] = [0, 1, 2].map(() => new Float64Array(count));
  return { logTime, logMark, compensator, likeliestMark: new Int32Array(count), tail: 0 };
}

/** A sampler met more events than its limit allows. */
export class ExplosionError extends InputError {
  override name = "ExplosionError";
}

/** A future that is being drawn. Every sampler stops by its rules. */
export interface Future {
  /** Adds an event, unless it lies past the end. Returns whether the future wants more. */
  add(time: number, mark: number): boolean;
  sequence(): EventSequence;
}

export function openFutures(history: EventSequence, marked: boolean, options: SampleOptions): Future[] {
  const { until = Infinity, events = Infinity, paths = 1, side } = options;
  const { limit = Math.ceil(1e7 / requireCount("paths", paths)) } = options;
  if (until === Infinity && events === Infinity) throw new InputError("Say when a sample stops: give until or events.");
  if (!(until >= history.end))
    throw new InputError(`until is ${until}, but the history already runs to ${history.end}.`);
  if (events !== Infinity) requireCount("events", events);
  return Array.from({ length: paths }, () => {
    const [times, marks]: number[][] = [[], []];
    return {
      add(drawn, mark) {
        // A gap below float64's spacing would tie with the event before it.
        const last = times.length > 0 ? times[times.length - 1] : history.end;
        const time = drawn > last ? drawn : justAfter(last);
        if (Number.isNaN(drawn)) throw new Error(`The model drew a time that is not a number, after ${last}.`);
        if (time > until || time === Infinity) return false;
        if (events === Infinity && times.length === limit) {
          throw new ExplosionError(
            `A sample passed ${limit} events by time ${time}, so the process may be exploding; stop it sooner, or raise limit.`,
          );
        }
        if (marked) marks.push(mark);
        return times.push(time) < events;
      },
      sequence: () => ({
        times,
        ...(marked && { marks }),
        ...(side && { side: times.map(side) }),
        ...(history.id !== undefined && { id: history.id }),
        start: history.end,
        end: times.length === events || until === Infinity ? (times.at(-1) ?? history.end) : until,
      }),
    };
  });
}

/** Draws sequences from a model, each from an empty history at `start`, which is 0 by default. */
export function simulate(
  rng: Rng,
  model: EventModel,
  options: SampleOptions & { start?: number; id?: number },
): EventSequence[] {
  const { start = 0, id } = options;
  return model.sample(rng, { times: [], start, end: start, id }, options);
}
