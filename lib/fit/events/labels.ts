import type { EventSequence } from "../../events/sequence";
import { counted, formatCount } from "../../io/text";
import { concatenate, range, sum } from "../../math/arrays";
import { toUserTime } from "../clock";
import type { Labelling } from "./candidates/unmixing";
import type { EventSchema, EventTable } from "./read";

/** What the model makes of one row of the table. */
export interface EventLabel {
  /** Counted from 1, below the header. */
  row: number;
  label: "real" | "noise";
  /** The chance that it is real, from a model that gives one. */
  probability: number | null;
  /** As it was read, before any ties were spread. */
  time: number | string | null;
  sequence?: string;
  mark?: string;
  /** As the model saw it, from 0 to 1. */
  confidence?: number;
}

/** Below this many children to a real event, real events and noise look alike in time. */
const WEAK_BRANCHING = 0.25;

/** The labels as a fit stores them, beside its events. It adds to the table's notes. */
export function packLabels(table: EventTable, name: string, labelling: Labelling): Record<string, Float64Array> {
  const { real, probability, branching } = labelling;
  const count = sum(real);
  table.notes.push(
    `${name} labels ${counted(count, "event")} real and ${formatCount(real.length - count)} noise. These are a model's guesses.`,
  );
  if (branching < WEAK_BRANCHING)
    table.notes.push(
      `A real event sets off only ${branching.toFixed(2)} others, so timing can hardly tell it from noise; do not rely on the labels.`,
    );
  return {
    real,
    ...(probability && { probability }),
    rows: concatenate(table.origins.map(({ rows }) => rows)),
    readTimes: concatenate(table.origins.map(({ times }) => times)),
  };
}

/** In the order of the table's rows. */
export function unpackLabels(
  { real, probability, rows, readTimes, marks, confidence }: Record<string, Float64Array>,
  sequences: readonly EventSequence[],
  schema: EventSchema & { names: string[] },
): EventLabel[] {
  const owners = sequences.flatMap(({ times }, s) => range(times.length).map(() => schema.names[s]));
  return range(real.length)
    .sort((a, b) => rows[a] - rows[b])
    .map((i) => ({
      row: rows[i],
      label: real[i] ? "real" : "noise",
      probability: probability?.[i] ?? null,
      time: toUserTime(schema.clock, readTimes[i]),
      ...(schema.sequence !== undefined && { sequence: owners[i] }),
      ...(marks.length > 0 && { mark: schema.marks[marks[i]] }),
      ...(confidence && { confidence: confidence[i] }),
    }));
}
