import { InputError, requireNonNegative } from "../errors";
import { argMax, type Numbers, range, sum } from "../math/arrays";
import { findRoot } from "../math/optimise";
import type { Rng } from "../math/random";
import { type EventModel, emptyScore, type Outlook, openFutures, type SequenceScore } from "./model";
import { checkSequence, countMarks, countScored, type EventSequence, exposure, waitBegan } from "./sequence";
import { type Ceiling, drawByThinning } from "./thinning";

/** A process at its latest event, or at its start. Every wait counts from there. */
export interface ProcessState {
  /** log λ, of all marks together. */
  logIntensity(wait: number): number;
  /** ∫ λ over the wait. */
  compensator(wait: number): number;
  /** The probability of each mark. The array may be reused by the next call. */
  marks(wait: number): Numbers;
  /** Moves on to an event. */
  advance(wait: number, mark: number, magnitude?: number): void;
  copy(): ProcessState;
  /** A bound on λ from this wait on, which is checked at every try. */
  ceiling?(from: number): Ceiling;
  /** The next wait, given that it exceeds `elapsed`. The default thins under `ceiling`, or else inverts the compensator. */
  draw?(rng: Rng, elapsed: number): number;
  meanWait?: number;
}

export interface ClassicalDesign<Settings> {
  kind: string;
  settings: Settings;
  marks: number;
  /** The state at the start of a window, with no history. */
  begin(start: number): ProcessState;
  /** For a process that reacts to the events' magnitudes, which it does not score. */
  drawMagnitude?(rng: Rng): number;
}

/** A process in float64 that needs no engine. */
export interface ClassicalModel<Settings extends object = object> extends EventModel {
  settings: Settings;
  begin(start: number): ProcessState;
}

/** The wait beyond `from` at which an increasing function reaches `target`; ∞ if it never does. */
function invertCompensator(compensator: (wait: number) => number, target: number, from = 0): number {
  if (!(compensator(from + 1e300) >= target)) return Infinity;
  return from + Math.exp(findRoot((log) => compensator(from + Math.exp(log)) - target, -690, 690));
}

export function drawByInversion(state: ProcessState, rng: Rng, elapsed: number): number {
  return invertCompensator(state.compensator, state.compensator(elapsed) + rng.exponential(), elapsed);
}

export function drawWait(state: ProcessState, rng: Rng, elapsed: number): number {
  if (state.draw) return state.draw(rng, elapsed);
  const { logIntensity, ceiling } = state;
  return ceiling ? drawByThinning({ logIntensity, ceiling }, rng, elapsed) : drawByInversion(state, rng, elapsed);
}

/** Gives a process its likelihood, outlooks and sampler. */
export function classicalModel<Settings extends object>(design: ClassicalDesign<Settings>): ClassicalModel<Settings> {
  const marked = design.marks > 1;
  const markOf = (sequence: EventSequence, i: number): number => (marked ? (sequence.marks as Numbers)[i] : 0);

  /** Walks through the first `count` events, and shows `visit` the state before each. */
  const replay = (
    sequence: EventSequence,
    count: number,
    visit?: (state: ProcessState, i: number, wait: number) => void,
  ): ProcessState => {
    checkSequence(sequence, design.marks);
    const state = design.begin(sequence.start);
    for (let i = 0; i < count; i++) {
      const wait = sequence.times[i] - waitBegan(sequence, i);
      visit?.(state, i, wait);
      state.advance(wait, markOf(sequence, i), sequence.magnitudes?.[i]);
    }
    return state;
  };

  const scoreOne = (sequence: EventSequence): SequenceScore => {
    checkSequence(sequence, design.marks);
    const { times, end, given = 0 } = sequence;
    const score = emptyScore(times.length - given);
    const last = replay(sequence, times.length, (state, i, wait) => {
      if (i < given) return;
      score.compensator[i - given] = state.compensator(wait);
      score.logTime[i - given] = state.logIntensity(wait) - score.compensator[i - given];
      if (!marked) return;
      const probabilities = state.marks(wait);
      score.logMark[i - given] = Math.log(probabilities[markOf(sequence, i)]);
      score.likeliestMark[i - given] = argMax(probabilities);
    });
    return { ...score, tail: last.compensator(end - waitBegan(sequence, times.length)) };
  };

  const outlookOf = (state: ProcessState): Outlook => ({
    at: (waits) => ({
      logIntensity: Array.from(waits, state.logIntensity),
      compensator: Array.from(waits, state.compensator),
    }),
    marks: (wait) => Array.from(state.marks(wait)),
    mean: state.meanWait,
  });

  return {
    ...design,
    score: (sequences) => sequences.map(scoreOne),
    outlooks(sequence, after) {
      const [wanted, found] = [new Set(after), new Map<number, Outlook>()];
      const last = replay(
        sequence,
        sequence.times.length,
        (state, i) => wanted.has(i) && found.set(i, outlookOf(state.copy())),
      );
      return after.map((count) => found.get(count) ?? outlookOf(last));
    },
    sample(rng, history, options) {
      const present = replay(history, history.times.length);
      return openFutures(history, marked, options).map((future) => {
        const state = present.copy();
        const magnitudes: number[] = [];
        let time = waitBegan(history, history.times.length);
        for (let elapsed = history.end - time; ; elapsed = 0) {
          const wait = drawWait(state, rng, elapsed);
          const mark = marked && wait < Infinity ? rng.categorical(state.marks(wait)) : 0;
          time += wait;
          const magnitude = design.drawMagnitude?.(rng);
          if (magnitude !== undefined) magnitudes.push(magnitude);
          if (!future.add(time, mark)) {
            const drawn = future.sequence();
            return magnitude === undefined ? drawn : { ...drawn, magnitudes: magnitudes.slice(0, drawn.times.length) };
          }
          state.advance(wait, mark, magnitude);
        }
      });
    },
  };
}

/** Checks weights of marks and scales them to sum to 1. */
export function toShares(name: string, weights: readonly number[]): number[] {
  const total = sum(weights.map((weight, i) => requireNonNegative(`${name}[${i}]`, weight)));
  if (!(total > 0)) throw new InputError(`${name} must have a value above 0, but it is [${weights}].`);
  return weights.map((weight) => weight / total);
}

export interface FitOptions {
  /** How many marks the model tells apart. The default is as many as the data show; 1 ignores them. */
  marks?: number;
}

/** Checks data for a fit, and counts its scored events by mark. A mark that never occurs counts as half an event. */
export function countByMark(sequences: readonly EventSequence[], options: FitOptions): number[] {
  if (!Array.isArray(sequences)) throw new InputError("A fit takes a list of sequences; put a single one in [ ].");
  for (const sequence of sequences) checkSequence(sequence);
  const { marks = countMarks(sequences) } = options;
  if (countScored(sequences) === 0 || !(exposure(sequences) > 0)) {
    throw new InputError("A fit needs at least one scored event, in a window of some length.");
  }
  if (marks === 1) return [countScored(sequences)];
  const counts = range(marks).fill(0);
  for (const sequence of sequences) {
    checkSequence(sequence, marks);
    for (let i = sequence.given ?? 0; i < sequence.times.length; i++) counts[(sequence.marks as Numbers)[i]]++;
  }
  return counts.map((count) => count || 0.5);
}
