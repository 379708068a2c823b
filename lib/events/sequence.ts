import { InputError, requireCount, requireFinite, requirePositive } from "../errors";
import { countUpTo, type Numbers, range, sum } from "../math/arrays";
import type { Rng } from "../math/random";

/** Events and the window in which they were watched for. A quiet stretch at either end is evidence too. */
export interface EventSequence {
  /** Increasing, with no ties. */
  times: Numbers;
  /** The kind of each event, counted from 0. */
  marks?: Numbers;
  start: number;
  end: number;
  /** This many leading events are history only: scores are conditional on them, and begin at the last of them. */
  given?: number;
  /** Side information: a category for each event, which may shape the gap that follows it but is never predicted. */
  side?: Numbers;
  /** How sure a detector was of each event, from 0 to 1. Fits that tell real events from noise use it; no score does. */
  confidence?: Numbers;
  /** The size of each event. ETAS reacts to it, and no score includes it. */
  magnitudes?: Numbers;
  /** Which of a model's sequence embeddings is this sequence's. */
  id?: number;
}

export function checkCodes(name: string, codes: Numbers | undefined, length: number, count: number): void {
  if (!codes) throw new InputError(`${name} is missing, but the model has ${count} kinds; give one for each event.`);
  if (codes.length !== length) throw new InputError(`${name} has ${codes.length} values for ${length} events.`);
  for (let i = 0; i < length; i++) {
    if (!(Number.isInteger(codes[i]) && codes[i] >= 0 && codes[i] < count)) {
      throw new InputError(
        `${name}[${i}] is ${JSON.stringify(codes[i])}, but must be a whole number from 0 to ${count - 1}.`,
      );
    }
  }
}

/** Refuses a sequence that no model with `marks` marks could score. A model with one mark ignores the marks. */
export function checkSequence(sequence: EventSequence, marks = 1): void {
  if (typeof sequence?.times?.length !== "number") {
    throw new InputError("A sequence is { times, start, end }, but this has no times; eventSequence(times) makes one.");
  }
  const { times, start, end, given = 0 } = sequence;
  if (requireFinite("end", end) < requireFinite("start", start)) {
    throw new InputError(`A window must not end (${end}) before it starts (${start}).`);
  }
  for (let i = 0; i < times.length; i++) {
    const time = times[i];
    if (!Number.isFinite(time))
      throw new InputError(
        `times[${i}] is ${JSON.stringify(time) === "null" ? time : JSON.stringify(time)}; give a finite number.`,
      );
    if (time < start || time > end) {
      throw new InputError(`times[${i}] is ${time}, outside the window from ${start} to ${end}; widen the window.`);
    }
    if (i > 0 && time <= times[i - 1]) {
      const cure = time < times[i - 1] ? "sort the events" : "spread tied times with spreadTies";
      throw new InputError(`times[${i}] is ${time}, which is not after ${times[i - 1]}; ${cure}.`);
    }
  }
  if (requireCount("given", given, 0) > times.length) {
    throw new InputError(`given is ${given}, but the sequence has only ${times.length} events.`);
  }
  if (marks > 1 && times.length > 0) checkCodes("marks", sequence.marks, times.length, marks);
}

/**
 * A checked sequence. Without `start`, the first event opens the window and is history only; without `end`, the last
 * event closes it.
 */
export function eventSequence(times: Numbers, rest: Partial<Omit<EventSequence, "times">> = {}): EventSequence {
  if (times?.length === 0 && (rest.start === undefined || rest.end === undefined)) {
    throw new InputError("A sequence with no events needs both a start and an end.");
  }
  const { start = times?.[0], end = times?.[times.length - 1], given = rest.start === undefined ? 1 : 0 } = rest;
  const sequence = { ...rest, times, start, end, given };
  checkSequence(sequence, rest.marks ? Math.max(2, countMarks([sequence])) : 1);
  return sequence;
}

/** One more than the largest mark. */
export function countMarks(sequences: readonly EventSequence[]): number {
  let largest = 0;
  for (const { marks = [] } of sequences) for (const mark of marks) if (mark > largest) largest = mark;
  return Math.floor(largest) + 1;
}

/** The events that are scored: all but the given ones. */
export function countScored(sequences: readonly EventSequence[]): number {
  return sum(sequences.map(({ times, given = 0 }) => times.length - given));
}

/** When the wait for event `index` began: at the event before it, or at the start. */
export function waitBegan({ times, start }: EventSequence, index: number): number {
  return index > 0 ? times[index - 1] : start;
}

/** The length of time that is scored. */
export function exposure(sequences: readonly EventSequence[]): number {
  return sum(sequences.map((sequence) => sequence.end - waitBegan(sequence, sequence.given ?? 0)));
}

/** The wait before each scored event. */
export function gapsOf(sequence: EventSequence): Float64Array {
  const { times, given = 0 } = sequence;
  return new Float64Array(times.length - given).map((_, i) => times[given + i] - waitBegan(sequence, given + i));
}

/** The first `count` events, in a window that closes at the last of them unless `end` says otherwise. */
export function firstEvents(
  sequence: EventSequence,
  count: number,
  end: number = waitBegan(sequence, count),
): EventSequence {
  const head = (values: Numbers): Float64Array => new Float64Array(count).map((_, i) => values[i]);
  const { times, marks, side, confidence, magnitudes, given = 0 } = sequence;
  return {
    ...sequence,
    times: head(times),
    marks: marks && head(marks),
    side: side && head(side),
    ...(confidence && { confidence: head(confidence) }),
    ...(magnitudes && { magnitudes: head(magnitudes) }),
    end,
    given: Math.min(given, count),
  };
}

/** The last `count` events, in a window that opens at the first of them if any were cut. */
export function lastEvents(sequence: EventSequence, count: number): EventSequence {
  const { times, marks, side, confidence, magnitudes, given = 0 } = sequence;
  const cut = times.length - count;
  if (cut <= 0) return sequence;
  const tail = (values: Numbers): Float64Array => new Float64Array(count).map((_, i) => values[cut + i]);
  return {
    ...sequence,
    times: tail(times),
    marks: marks && tail(marks),
    side: side && tail(side),
    ...(confidence && { confidence: tail(confidence) }),
    ...(magnitudes && { magnitudes: tail(magnitudes) }),
    start: times[cut],
    given: Math.max(1, given - cut),
  };
}

/** What had been seen by `time`. */
export function upTo(sequence: EventSequence, time: number): EventSequence {
  return firstEvents(sequence, countUpTo(sequence.times, time), time);
}

/**
 * Cuts a sequence after a share of its scored events. `later` keeps the earlier events as history, so the two
 * log-likelihoods add up to that of the whole.
 */
export function splitInTime(sequence: EventSequence, share: number): { earlier: EventSequence; later: EventSequence } {
  if (!(share >= 0 && share <= 1)) throw new InputError(`The share must be from 0 to 1, but it is ${share}.`);
  const { times, given = 0 } = sequence;
  const count = given + Math.round(share * (times.length - given));
  return { earlier: firstEvents(sequence, count), later: { ...sequence, given: count } };
}

/** The nearest later time that float64 can surely tell apart. */
export function justAfter(time: number): number {
  return time + Math.max(Math.abs(time) * Number.EPSILON, 1e-300);
}

/**
 * Undoes rounding: moves every event to a uniform place within half of `resolution` of its time, and inside the
 * window. Tied events come apart, and no model can score well by a spike at the rounded gaps. `moves` limits it to some events.
 */
export function spreadTies(
  rng: Rng,
  sequence: EventSequence,
  resolution: number,
  moves: (index: number) => boolean = () => true,
): EventSequence {
  const half = requirePositive("resolution", resolution) / 2;
  const { times, marks, side, confidence, magnitudes, start, end } = sequence;
  const moved = Float64Array.from(times).map((time, i) =>
    moves(i) ? rng.uniform(Math.max(start, time - half), Math.min(end, time + half)) : time,
  );
  const order = range(times.length).sort((a, b) => moved[a] - moved[b]);
  const reorder = (values: Numbers): Float64Array => Float64Array.from(order, (i) => values[i]);
  const apart = reorder(moved);
  for (let i = 1; i < apart.length; i++) if (apart[i] <= apart[i - 1]) apart[i] = justAfter(apart[i - 1]);
  return {
    ...sequence,
    times: apart,
    end: Math.max(end, apart.at(-1) ?? end),
    marks: marks && reorder(marks),
    side: side && reorder(side),
    ...(confidence && { confidence: reorder(confidence) }),
    ...(magnitudes && { magnitudes: reorder(magnitudes) }),
  };
}
