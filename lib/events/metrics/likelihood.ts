import { InputError, wrongKind } from "../../errors";
import { sum } from "../../math/arrays";
import type { EventModel, SequenceScore } from "../model";
import { countScored, type EventSequence } from "../sequence";

export type Sequences = EventSequence | readonly EventSequence[];

export function toList(sequences: Sequences): readonly EventSequence[] {
  return Array.isArray(sequences) ? sequences : [sequences as EventSequence];
}

export function totalOf({ logTime, logMark, tail }: SequenceScore): number {
  return sum(logTime) + sum(logMark) - tail;
}

/** Σ log λ(tᵢ, mᵢ) − ∫ λ over each whole window, in nats. Higher is better. */
export function totalLogLikelihood(model: EventModel, sequences: Sequences): number {
  return sum(model.score(toList(sequences)).map(totalOf));
}

/** Each is a total over all the sequences, divided by the number of scored events. Lower NLL is better. */
export interface PerEventScores {
  events: number;
  /** Of the gaps alone, with no term for the quiet stretch after the last event. Most papers report this. */
  timeNll: number;
  markNll: number;
  /** Of the whole windows: gaps, marks and quiet stretches. */
  fullNll: number;
  /** How often the likeliest mark was the true one. It is null for a model with no marks. */
  markAccuracy: number | null;
}

/** A model's scores on these sequences, divided by the number of scored events. */
export function scoresPerEvent(model: EventModel, sequences: Sequences): PerEventScores {
  if (typeof model?.score !== "function")
    throw wrongKind("The first argument of scoresPerEvent", "a model of events", model);
  const list = toList(sequences);
  const scores = model.score(list);
  const events = countScored(list);
  if (events === 0) throw new InputError("A score per event needs at least one scored event, but there are none.");
  const hits = list.map(({ marks, given = 0 }, s) =>
    scores[s].likeliestMark.reduce((count, mark, i) => count + Number(mark === marks?.[given + i]), 0),
  );
  return {
    events,
    timeNll: -sum(scores.map(({ logTime }) => sum(logTime))) / events,
    markNll: -sum(scores.map(({ logMark }) => sum(logMark))) / events || 0,
    fullNll: -sum(scores.map(totalOf)) / events,
    markAccuracy: model.marks > 1 ? sum(hits) / events : null,
  };
}
