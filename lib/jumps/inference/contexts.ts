import { bucket, hostFloats, hostIntegers, type OnHost, type Tensor } from "../../engine";
import { InputError } from "../../errors";
import { sum } from "../../math/arrays";
import type { StatePath } from "../path";

/**
 * The paths of several processes, in one list of rows, so that their numbers may differ with no padding. Times are
 * shares of each process's longest path.
 */
export interface Contexts {
  /** [row, point]. State −1 is padding. */
  times: Tensor;
  gaps: Tensor;
  states: Tensor;
  /** [row]. */
  lengths: Tensor;
  /** [process, row]: how often the row is among the process's. */
  members: Tensor;
  /** [process, 1]: its number of paths. */
  counts: Tensor;
}

export function spanOf(paths: readonly StatePath[]): number {
  const span = paths.reduce((most, { times }) => Math.max(most, times[times.length - 1] - times[0]), 0);
  if (!(span > 0)) throw new InputError("Rates need at least one path with two observations.");
  return span;
}

function emptyContexts(contexts: readonly (readonly StatePath[])[], rows: number, points: number): OnHost<Contexts> {
  const states = hostIntegers([rows, points]);
  states.values.fill(-1);
  return {
    times: hostFloats([rows, points]),
    gaps: hostFloats([rows, points]),
    states,
    lengths: hostIntegers([rows]),
    members: hostFloats([contexts.length, rows]),
    counts: { shape: [contexts.length, 1], values: Float64Array.from(contexts, (paths) => paths.length) },
  };
}

/** The prior's grids fit these with little to spare. */
const LENGTHS = [34, 50, 76, 100];

/** A row for each path. */
export function packPaths(contexts: readonly (readonly StatePath[])[], leastRows = 1): OnHost<Contexts> {
  const longest = contexts.flat().reduce((most, { times }) => Math.max(most, times.length), 0);
  const points = LENGTHS.find((length) => length >= longest) ?? bucket(longest);
  const total = sum(contexts.map((paths) => paths.length));
  const rows = total <= leastRows ? leastRows : bucket(total);
  const packed = emptyContexts(contexts, rows, points);
  let row = 0;
  for (const [owner, paths] of contexts.entries()) {
    const span = spanOf(paths);
    for (const { times, states } of paths) {
      for (let i = 0; i < times.length; i++) {
        packed.times.values[row * points + i] = (times[i] - times[0]) / span;
        packed.gaps.values[row * points + i] = i > 0 ? (times[i] - times[i - 1]) / span : 0;
      }
      packed.states.values.set(states, row * points);
      packed.lengths.values[row] = times.length;
      packed.members.values[owner * rows + row++] = 1;
    }
  }
  return packed;
}

/** Gaps that agree to this share of the span count as equal. */
const GRAIN = 2 ** -20;

/** A row of two points for each different step, so that the cost does not grow with the paths. A first point follows state −1. */
export function packSteps(contexts: readonly (readonly StatePath[])[], size: number): OnHost<Contexts> {
  const found = new Map<number, Float64Array>();
  for (const [owner, paths] of contexts.entries()) {
    const unit = spanOf(paths) * GRAIN;
    for (const { times, states } of paths) {
      for (let i = 0; i < times.length; i++) {
        const before = i > 0 ? Math.round((times[i] - times[i - 1]) / unit) * (size + 1) + states[i - 1] + 1 : 0;
        const key = before * size + states[i];
        let counts = found.get(key);
        if (!counts) {
          counts = new Float64Array(contexts.length);
          found.set(key, counts);
        }
        counts[owner]++;
      }
    }
  }
  const rows = Math.max(256, 4 ** Math.ceil(Math.log2(found.size) / 2));
  const packed = emptyContexts(contexts, rows, 2);
  for (const [row, [key, counts]] of [...found].entries()) {
    const before = Math.floor(key / size);
    packed.states.values.set([(before % (size + 1)) - 1, key % size], 2 * row);
    packed.gaps.values[2 * row + 1] = Math.floor(before / (size + 1)) * GRAIN;
    for (const [owner, count] of counts.entries()) packed.members.values[owner * rows + row] = count;
  }
  return packed;
}
