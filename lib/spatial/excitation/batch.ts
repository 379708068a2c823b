import { bucket, hostFloats, hostIntegers, type OnHost, type Tensor } from "../../engine";
import { sum } from "../../math/arrays";
import type { Region } from "../window";
import { type Completed, eachPair } from "./process";

/** Networks count time in reaches, and place in radii from the middle of the region. */
export interface Units {
  region: Region;
  reach: number;
  radius: number;
}

/** The events of several sequences end to end, so that a network meets each once. The last event is always padding. */
export interface EventBatch {
  /** [event], and [event, coordinate] for places. With no space there is one coordinate, which is 0. */
  time: Tensor;
  place: Tensor;
  mark: Tensor;
  mask: Tensor;
  /** The time from each event to the end of its sequence. */
  left: Tensor;
  /** [sequence, position]: each sequence's events. `position` is the reverse map, into that table flattened. */
  slots: Tensor;
  position: Tensor;
  /** [sequence]. */
  end: Tensor;
  /** The pairs of events within reach and radius. Padding has −1 as its later event. */
  pairs: { earlier: Tensor; later: Tensor; lag: Tensor; offset: Tensor };
}

export interface Sizes {
  sequences: number;
  longest: number;
  events: number;
  pairs: number;
}

export function scaledPlace({ region, radius }: Units, place: ArrayLike<number>): number[] {
  return region.sides.length === 0 ? [0] : region.sides.map(([low, high], k) => (place[k] - (low + high) / 2) / radius);
}

/** A sequence in the networks' units, with its pairs. */
export interface Prepared extends Completed {
  pairs: [earlier: number, later: number][];
}

export function prepare(units: Units, { times, places, marks, end }: Completed, paired: boolean): Prepared {
  const [own, pairs] = [places.map((place) => scaledPlace(units, place)), [] as Prepared["pairs"]];
  if (paired)
    eachPair(
      times,
      units.reach,
      (j, i) => void (sum(own[i].map((value, k) => (value - own[j][k]) ** 2)) <= 1 && pairs.push([j, i])),
    );
  return { times: times.map((time) => time / units.reach), places: own, marks, end: end / units.reach, pairs };
}

/** Sizes that hold any of these groups of sequences. */
export function sizesFor(groups: readonly Prepared[][]): Sizes {
  const most = (size: (group: Prepared[]) => number): number =>
    groups.reduce((largest, group) => Math.max(largest, size(group)), 1);
  return {
    sequences: most((group) => group.length),
    longest: bucket(most((group) => Math.max(...group.map(({ times }) => times.length)))),
    events: bucket(1 + most((group) => sum(group.map(({ times }) => times.length)))),
    pairs: bucket(most((group) => sum(group.map(({ pairs }) => pairs.length)))),
  };
}

/** Lags are taken in float64, before the engine rounds the times. */
export function padEvents(group: readonly Prepared[], sizes: Sizes, width: number): OnHost<EventBatch> {
  const [time, mask, left] = [0, 1, 2].map(() => hostFloats([sizes.events]));
  const [mark, position] = [0, 1].map(() => hostIntegers([sizes.events]));
  const [place, slots, end] = [
    hostFloats([sizes.events, width]),
    hostIntegers([sizes.sequences, sizes.longest]),
    hostFloats([sizes.sequences]),
  ];
  const pairs = {
    earlier: hostIntegers([sizes.pairs]),
    later: hostIntegers([sizes.pairs]),
    lag: hostFloats([sizes.pairs]),
    offset: hostFloats([sizes.pairs, width]),
  };
  slots.values.fill(sizes.events - 1);
  pairs.later.values.fill(-1);
  let [first, pair] = [0, 0];
  for (const [b, sequence] of group.entries()) {
    const { times, places } = sequence;
    end.values[b] = sequence.end;
    time.values.set(times, first);
    place.values.set(places.flat(), first * width);
    mark.values.set(sequence.marks, first);
    for (const [i, at] of times.entries()) {
      mask.values[first + i] = 1;
      left.values[first + i] = sequence.end - at;
      position.values[first + i] = b * sizes.longest + i;
      slots.values[b * sizes.longest + i] = first + i;
    }
    for (const [j, i] of sequence.pairs) {
      pairs.earlier.values[pair] = first + j;
      pairs.later.values[pair] = first + i;
      pairs.lag.values[pair] = times[i] - times[j];
      for (let k = 0; k < width; k++) pairs.offset.values[pair * width + k] = places[i][k] - places[j][k];
      pair++;
    }
    first += times.length;
  }
  return { time, place, mark, mask, left, slots, position, end, pairs };
}
