import { concatenate, countUpTo, type Numbers } from "../../math/arrays";
import { type KsTest, ksTestUniform } from "../../math/statistics";
import type { EventModel, SequenceScore } from "../model";
import { type EventSequence, waitBegan } from "../sequence";
import { type Sequences, toList } from "./likelihood";

export interface FitCheck extends KsTest {
  /** ∫ λ over each gap, with the windows laid end to end. */
  rescaledGaps: Float64Array;
}

/** The rescaled gaps with the windows laid end to end, and the quiet stretch that is left after the last. */
export function endToEnd(scores: readonly SequenceScore[]): { gaps: Float64Array; unfinished: number } {
  // A window that closes on a long gap hides it. Exponential gaps have no memory, so the next window finishes that gap.
  let unfinished = 0;
  const parts = scores.map(({ compensator, tail }) => {
    const gaps = compensator.map((gap, i) => (i === 0 ? gap + unfinished : gap));
    unfinished = tail + (gaps.length > 0 ? 0 : unfinished);
    return gaps;
  });
  return { gaps: concatenate(parts), unfinished };
}

/**
 * The time-rescaling check (Ogata, 1988): under the right model the rescaled gaps are Exponential(1), which the
 * Kolmogorov-Smirnov test judges. On the data that the model was fitted to, the p-value is too kind.
 */
export function checkFit(model: EventModel, sequences: Sequences): FitCheck {
  const rescaledGaps = endToEnd(model.score(toList(sequences))).gaps;
  return { rescaledGaps, ...ksTestUniform(rescaledGaps.map((gap) => -Math.expm1(-gap))) };
}

/** λ at each of `times`, given the events before it. */
export function intensityAt(model: EventModel, sequence: EventSequence, times: Numbers): number[] {
  const before = Array.from(times, (time) => {
    const count = countUpTo(sequence.times, time);
    return sequence.times[count - 1] === time ? count - 1 : count;
  });
  return model
    .outlooks(sequence, before)
    .map((outlook, i) => Math.exp(outlook.at([times[i] - waitBegan(sequence, before[i])]).logIntensity[0]));
}
