import { concatenate, countUpTo, type Numbers } from "../../math/arrays";
import { type KsTest, ksTestUniform } from "../../math/statistics";
import type { EventModel } from "../model";
import { type EventSequence, waitBegan } from "../sequence";
import { type Sequences, toList } from "./likelihood";

export interface FitCheck extends KsTest {
  /** ∫ λ over each gap. */
  rescaledGaps: Float64Array;
}

/**
 * The time-rescaling check (Ogata, 1988): under the right model the rescaled gaps are Exponential(1), which the
 * Kolmogorov-Smirnov test judges. On the data that the model was fitted to, the p-value is too kind.
 */
export function checkFit(model: EventModel, sequences: Sequences): FitCheck {
  const rescaledGaps = concatenate(model.score(toList(sequences)).map(({ compensator }) => compensator));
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
