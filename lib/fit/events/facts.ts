import type { EventModel } from "../../events/model";
import type { Calendar } from "../../events/models/varying/calendar";
import { countScored, type EventSequence } from "../../events/sequence";
import type { Candidate } from "../family";

export interface EventFacts {
  events: number;
  marks: number;
  sequences: number;
  /** The most events in one of them. */
  longest: number;
  /** From the first start to the last end. */
  span: number;
  /** If the unit of time is known. */
  calendar?: Calendar;
  /** The step to which the times were rounded, or 0. */
  resolution: number;
  /** Whether the events have confidences. */
  confident?: boolean;
  /** Whether they have magnitudes. */
  sized?: boolean;
  /** If given, each model is a mixture of this many. */
  clusters?: number | "auto";
}

export type EventCandidate = Candidate<EventSequence[], EventFacts, EventModel>;

/** The facts that the sequences themselves give. */
export function factsAbout(sequences: readonly EventSequence[]): Omit<EventFacts, "marks" | "resolution"> {
  const watched = sequences.filter(({ start, end }) => end > start);
  return {
    events: countScored(sequences),
    sequences: sequences.length,
    longest: sequences.reduce((most, { times }) => Math.max(most, times.length), 0),
    span:
      watched.reduce((last, { end }) => Math.max(last, end), -Infinity) -
      watched.reduce((first, { start }) => Math.min(first, start), Infinity),
    confident: sequences[0].confidence !== undefined,
    sized: sequences[0].magnitudes !== undefined,
  };
}
