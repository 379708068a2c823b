import type { EventModel } from "../../events/model";
import type { EventSequence } from "../../events/sequence";
import type { Candidate } from "../family";

export interface EventFacts {
  events: number;
  marks: number;
  /** From the first start to the last end. */
  span: number;
  /** The length of a day, if the unit of time is known. */
  day?: number;
  /** The step to which the times were rounded, or 0. */
  resolution: number;
  /** Whether the events have confidences. */
  confident?: boolean;
}

export type EventCandidate = Candidate<EventSequence[], EventFacts, EventModel>;
