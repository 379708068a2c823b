import { sampleOf } from "../../benchmarks/events/samples";
import { splitInThree } from "../../benchmarks/events/splits";
import { memoised } from "../../benchmarks/loading";
import { type EventDataName, loadEvents } from "../../events/data/datasets";
import { simulate } from "../../events/model";
import { type EventSequence, eventSequence } from "../../events/sequence";
import { type BenchmarkProcess, benchmarkProcess } from "../../events/simulators/benchmarks";
import { argMax } from "../../math/arrays";
import type { Rng } from "../../math/random";
import type { Measurements, Query } from "../../runs/measurements";
import { type Entry, entries, present } from "../../runs/views";
import { profiles, SETS, type Settings } from "./settings";

/** A simulated set has `events`. A real one is cut to `sequences` unless that is 0. */
export interface DataSpec {
  data: string;
  sequences: number;
  events?: number;
  revision?: number;
}

/** We have only some of their sequences. */
export const PARTIAL: string[] = ["mooc", "stackoverflow"];

export const isWhole = ({ data }: Query): boolean => !PARTIAL.includes(data as string);

/** The sets that were run, and the two of which we have no copy. */
export const withQuotedSets = (all: Measurements): Entry[] => [
  ...present(all, "data", SETS),
  ...entries("data", SETS, ["reddit", "lastfm"]),
];

export type Parts = Record<"training" | "validation" | "test", EventSequence[]>;

export function dataSpec(settings: Settings, data: string): DataSpec {
  const simulated = profiles.paper.processes.includes(data);
  return simulated
    ? { data, sequences: settings.sequences, events: settings.events }
    : { data, sequences: settings.realSequences, ...(PARTIAL.includes(data) && { revision: 2 }) };
}

/** As the paper scores them: the first event is history only, and nothing is scored after the last. */
export function simulated(rng: Rng, process: string, paths: number, events: number): EventSequence[] {
  return simulate(rng.split(process), benchmarkProcess(process as BenchmarkProcess), { events, paths }).map(
    ({ times }) => eventSequence(times),
  );
}

export const realSequences: (name: string) => Promise<EventSequence[]> = memoised((name) =>
  loadEvents(name as EventDataName),
);

/** Whole sequences, split 60/20/20. Each seed simulates afresh. */
export async function splitData(rng: Rng, { data, sequences, events }: DataSpec): Promise<Parts> {
  const all = events ? simulated(rng, data, sequences, events) : await realSequences(data);
  return splitInThree(sampleOf(rng.split("split"), all, sequences), 1);
}

/** The start of the run of `length` neighbouring bins, on a ring, that holds the most. */
function busiest(counts: number[], length: number): number {
  const totals = counts.map((_, from) =>
    counts.reduce(
      (total, count, bin) => total + ((bin - from + counts.length) % counts.length < length ? count : 0),
      0,
    ),
  );
  return argMax(totals);
}

/**
 * Adds weekend × evening as side information (appendix F.3). The Yelp file has no calendar origin, so the evening is
 * the busiest six hours of the training data, and the weekend its busiest two days, with days that turn at the lull.
 */
export function withCalendar(parts: Parts): Parts {
  const tally = (bins: number, binOf: (time: number) => number): number[] => {
    const counts = new Array(bins).fill(0);
    for (const { times } of parts.training) for (const time of times) counts[binOf(time)]++;
    return counts;
  };
  const hourOf = (time: number): number => Math.floor(time / 3600) % 24;
  const byHour = tally(24, hourOf);
  const evening = busiest(byHour, 6);
  const lull = byHour.indexOf(Math.min(...byHour));
  const dayOf = (time: number): number => Math.floor((time / 3600 + 24 - lull) / 24) % 7;
  const weekend = busiest(tally(7, dayOf), 2);
  const sideOf = (time: number): number =>
    2 * Number((dayOf(time) - weekend + 7) % 7 < 2) + Number((hourOf(time) - evening + 24) % 24 < 6);
  const add = (sequences: EventSequence[]): EventSequence[] =>
    sequences.map((sequence) => ({ ...sequence, side: Array.from(sequence.times, sideOf) }));
  return { training: add(parts.training), validation: add(parts.validation), test: add(parts.test) };
}
