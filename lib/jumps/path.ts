import { InputError, requireCount, requirePositive } from "../errors";
import { sum } from "../math/arrays";
import { random } from "../math/random";

/** The state of a process at some times. */
export interface StatePath {
  /** Increasing. */
  times: number[];
  /** Counted from 0. */
  states: number[];
  /** True if every jump is here, at its own time. Otherwise these are snapshots, and anything may lie between two. */
  complete?: boolean;
  /** Among snapshots: final states whose entry is timed exactly, as a death is. The state just before it is unknown. */
  exact?: readonly number[];
}

export const isExactEntry = (from: number, to: number, { exact }: StatePath): boolean =>
  from !== to && exact !== undefined && exact.includes(to);

/** Checks the paths, and gives `states` or else one more than their largest state. */
export function countStates(paths: readonly StatePath[], states?: number): number {
  if (!Array.isArray(paths) || paths.length === 0)
    throw new InputError("Give a list of at least one path, each { times, states }; put a single one in [ ].");
  const limit = states === undefined ? Infinity : requireCount("states", states, 2);
  let largest = 1;
  for (const [p, path] of paths.entries()) {
    if (!(path?.times?.length > 0 && path.times.length === path.states?.length))
      throw new InputError(
        `Path ${p} has ${path?.times?.length} times and ${path?.states?.length} states; give as many of each, and at least one.`,
      );
    for (let i = 0; i < path.times.length; i++) {
      const [time, state] = [path.times[i], path.states[i]];
      if (!Number.isFinite(time) || time <= path.times[i - 1])
        throw new InputError(`In path ${p}, times[${i}] is ${time}, but times must be finite and increasing.`);
      if (!(Number.isInteger(state) && state >= 0 && state < limit))
        throw new InputError(
          `In path ${p}, states[${i}] is ${state}, but must be a whole number from 0${states ? ` to ${states - 1}` : ""}.`,
        );
      if (state > largest) largest = state;
    }
  }
  return states ?? largest + 1;
}

/** Calls `visit` for each pair of neighbouring observations. */
export function eachStep(
  paths: readonly StatePath[],
  visit: (from: number, to: number, gap: number, path: StatePath) => void,
): void {
  for (const path of paths) {
    const { times, states } = path;
    for (let i = 1; i < times.length; i++) visit(states[i - 1], states[i], times[i] - times[i - 1], path);
  }
}

/** The paths in an order that looks random, but depends on neither their given order nor the unit of time. */
export function inFixedOrder(paths: readonly StatePath[]): StatePath[] {
  const keyed = paths.map((path) => ({
    path,
    states: path.states.join(),
    // Roots, because different times on one grid often have the same sum.
    times: sum(path.times.map((time) => Math.sqrt(time - path.times[0]))),
  }));
  keyed.sort((a, b) => (a.states === b.states ? a.times - b.times : a.states < b.states ? -1 : 1));
  return random(0).shuffled(keyed.map(({ path }) => path));
}

/** The last known state at each of some increasing times. */
export function snapshots(path: StatePath, times: readonly number[]): StatePath {
  let at = 0;
  const states = times.map((time) => {
    while (path.times[at + 1] <= time) at++;
    return path.states[at];
  });
  return { times: [...times], states };
}

/** Cuts paths into pieces of at most so many points and so long a span, each timed from 0. Lone points are dropped. */
export function cutPaths(
  paths: readonly StatePath[],
  { points = Infinity, span = Infinity }: { points?: number; span?: number },
): StatePath[] {
  if (points !== Infinity) requireCount("points", points, 2);
  if (span !== Infinity) requirePositive("span", span);
  return paths.flatMap((path) => {
    const { times, states } = path;
    const pieces: StatePath[] = [];
    for (let first = 0, end = 1; first < times.length; first = end++) {
      while (end - first < points && times[end] - times[first] <= span) end++;
      const own = times.slice(first, end).map((time) => time - times[first]);
      if (own.length > 1) pieces.push({ ...path, times: own, states: states.slice(first, end) });
    }
    return pieces;
  });
}
