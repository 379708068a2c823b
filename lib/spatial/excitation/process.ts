import { InputError } from "../../errors";
import type { Numbers } from "../../math/arrays";
import type { Model } from "../../nn/model-file";
import { type Region, toPoints } from "../window";

/** Events from time 0 to `end`. Those at one time do not excite each other. */
export interface SpaceTimeSequence {
  /** In order. */
  times: number[];
  /** One for each event, unless the process has no space. */
  places?: number[][];
  /** The kind of each event, counted from 0. */
  marks?: number[];
  /** The size of each event, for a model that needs it. */
  magnitudes?: number[];
  end: number;
}

/** A process whose intensity λ(t, s, m) depends on the events before t. Its region may have no sides. */
export interface SpaceTimeProcess extends Model {
  region: Region;
  marks: number;
  /** λ at each event. A linear model's may be negative. */
  rates(sequences: readonly SpaceTimeSequence[]): number[][];
  /** λ at every time, place and mark, in that order. */
  onGrid(sequence: SpaceTimeSequence, times: readonly number[], places: readonly number[][]): Float64Array;
  /** Each sequence's ∫∫ λ by the model's own formula, in which a negative λ counts as negative. */
  expected?(sequences: readonly SpaceTimeSequence[]): number[];
  /** The kernel, for a model with one: what an event of the first mark adds to λ at each lag and offset, in that order. */
  influence?(time: number, place: Numbers, lags: readonly number[], offsets: readonly number[][]): Float64Array;
}

export type Completed = Required<Omit<SpaceTimeSequence, "magnitudes">>;

/** Checks a sequence, and fills in what it may leave out. */
export function completed(
  { region, marks: kinds }: Pick<SpaceTimeProcess, "region" | "marks">,
  sequence: SpaceTimeSequence,
): Completed {
  const { times, end } = sequence ?? {};
  if (!Array.isArray(times) || !(end > 0 && end < Infinity))
    throw new InputError(`A sequence is { times, places, end } with an end above 0, but this one's end is ${end}.`);
  const wrong = times.findIndex((time, i) => !(time >= (times[i - 1] ?? 0) && time <= end));
  if (wrong >= 0)
    throw new InputError(`times[${wrong}] is ${times[wrong]}, but times must be in order, from 0 to ${end}.`);
  const places = region.sides.length === 0 ? times.map(() => []) : toPoints([region], sequence.places ?? [], true);
  const marks = kinds === 1 ? times.map(() => 0) : (sequence.marks ?? []);
  if (places.length !== times.length || marks.length !== times.length)
    throw new InputError(
      `A sequence has ${times.length} times, ${places.length} places and ${marks.length} marks; give as many of each.`,
    );
  const unknown = marks.find((mark) => !(Number.isInteger(mark) && mark >= 0 && mark < kinds));
  if (unknown !== undefined)
    throw new InputError(`A mark is ${unknown}, but must be a whole number from 0 to ${kinds - 1}.`);
  return { times, places, marks, end };
}

/** Calls `visit` for each pair of events of which the first is strictly earlier, by at most `reach`. */
export function eachPair(
  times: readonly number[],
  reach: number,
  visit: (earlier: number, later: number) => void,
): void {
  for (let later = 0, first = 0; later < times.length; later++) {
    while (times[later] - times[first] > reach) first++;
    for (let earlier = first; times[earlier] < times[later]; earlier++) visit(earlier, later);
  }
}

/** The first `count` events. */
export function historyOf(
  { times, places, marks, magnitudes, end }: SpaceTimeSequence,
  count: number,
): SpaceTimeSequence {
  return {
    times: times.slice(0, count),
    places: places?.slice(0, count),
    marks: marks?.slice(0, count),
    ...(magnitudes && { magnitudes: magnitudes.slice(0, count) }),
    end,
  };
}

/** Cuts a long record into windows of one length, each timed from its own start. What is left over is dropped. */
export function inWindows(
  { times, places, marks, magnitudes, end }: SpaceTimeSequence,
  length: number,
): SpaceTimeSequence[] {
  const windows = Array.from({ length: Math.floor(end / length) }, (): number[] => []);
  for (const [i, time] of times.entries()) windows[Math.floor(time / length)]?.push(i);
  return windows.map((members, k) => ({
    times: members.map((i) => Math.min(length, Math.max(0, times[i] - k * length))),
    ...(places && { places: members.map((i) => places[i]) }),
    ...(marks && { marks: members.map((i) => marks[i]) }),
    ...(magnitudes && { magnitudes: members.map((i) => magnitudes[i]) }),
    end: length,
  }));
}
