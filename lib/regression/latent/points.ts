import { distinct, evenly, range, sum } from "../../math/arrays";
import { random } from "../../math/random";
import { mean, median, standardDeviation } from "../../math/statistics";
import { type Observations, type Rows, toPairs, toRows } from "../task";
import type { Design, InputScale } from "./design";

/** Rows of `width` inputs, end to end, and their outputs in the data's units. */
export interface Points {
  count: number;
  width: number;
  x: Float64Array;
  y: Float64Array;
}

/** With standardised inputs, in the order that the process wants. */
export interface Placed extends Points {
  /** Where each row came from. */
  order: number[];
  /** What is added to f, in the data's units. */
  offsets: Float64Array;
}

export function pointsOf(given: Observations | { x: Rows; y?: undefined }, width: number): Points {
  const rows = given.y ? toPairs("context", given, width, 1) : { x: toRows("x", given.x, width), y: [] };
  const count = rows.x.length;
  const [x, y] = [new Float64Array(count * width), new Float64Array(count)];
  for (let i = 0; i < count; i++) for (let k = 0; k < width; k++) x[i * width + k] = rows.x[i][k];
  for (let i = 0; i < rows.y.length; i++) y[i] = rows.y[i][0];
  return { count, width, x, y };
}

export function pick({ width, x, y }: Points, rows: readonly number[]): Points {
  const count = rows.length;
  const picked = { count, width, x: new Float64Array(count * width), y: new Float64Array(count) };
  for (let i = 0; i < count; i++) {
    for (let k = 0; k < width; k++) picked.x[i * width + k] = x[rows[i] * width + k];
    picked.y[i] = y[rows[i]];
  }
  return picked;
}

export function columnOf({ count, width, x }: Points, input: number): Float64Array {
  const column = new Float64Array(count);
  for (let i = 0; i < count; i++) column[i] = x[i * width + input];
  return column;
}

export const countOf = (sets: readonly Points[]): number => sum(sets.map(({ count }) => count));

function linked(value: number, link: InputScale["link"]): number {
  if (!link) return value;
  const raised = Math.max(link.floor, value);
  if (link.name === "log") return Math.log(raised);
  return -Math.log(1 / Math.min(1 - link.floor, raised) - 1);
}

/** A constant gets its own size for a spread. */
export function momentsOf(values: Float64Array): { centre: number; spread: number } {
  // Shifted first, so that the mean of values near 1e9 keeps their small differences.
  const shifted = values.map((value) => value - values[0]);
  return { centre: values[0] + mean(shifted), spread: standardDeviation(shifted) || Math.abs(values[0]) || 1 };
}

export function inputScale(values: Float64Array, isText: boolean, link?: InputScale["link"]): InputScale {
  const sorted = values.map((value) => linked(value, link)).sort();
  if (isText) return { centre: 0, spread: 1, low: 0, high: 0, step: 1, levels: distinct(Array.from(sorted)) };
  const { centre, spread } = momentsOf(sorted);
  const gaps = sorted.map((value, i) => value - sorted[i - 1]).filter((gap) => gap > 0);
  const step = gaps.length > 0 ? median(gaps) / spread : 1;
  const [low, high] = [sorted[0], sorted[sorted.length - 1]].map((value) => (value - centre) / spread);
  return { centre, spread, low, high, step, link };
}

/** A filter wants its rows in order of time. Vecchia's approximation is better in a random order (Guinness, 2018). */
export function place({ inputs, output, process }: Design, given: Points): Placed {
  const { count, width } = given;
  let order = range(count);
  if (process?.kind === "kernel") order = random(0).shuffled(order);
  else if (process) {
    const times = columnOf(given, process.input);
    if (times.some((time, i) => i > 0 && time < times[i - 1])) order.sort((a, b) => times[a] - times[b]);
  }
  const { x, y } = pick(given, order);
  const offsets = output.offset ? columnOf({ count, width, x, y }, width - 1) : new Float64Array(count);
  for (const [k, { centre, spread, link }] of inputs.entries())
    for (let at = k; at < x.length; at += width) x[at] = (linked(x[at], link) - centre) / spread;
  return { count, width, x, y, order, offsets };
}

const RUNS = 8;

/** Runs of neighbours show the short range, and the rows that are sprinkled between them show the long. */
function thinned(set: Points, most: number): Points {
  if (set.count <= most) return set;
  const rng = random(0);
  const length = Math.floor(most / (1.5 * RUNS));
  const runs = range(RUNS).flatMap((run) => {
    const end = Math.floor(((run + 1) * set.count) / RUNS);
    const slack = run === RUNS - 1 ? 0 : rng.integer(0, Math.floor(set.count / RUNS) - length);
    return range(length).map((i) => end - slack - 1 - i);
  });
  const sprinkled = range(most - runs.length).map(() => rng.integer(0, set.count - 1));
  return pick(
    set,
    distinct([...runs, ...sprinkled]).sort((a, b) => a - b),
  );
}

/** About `most` of the rows, which is enough to fit a few hyperparameters. The rows of a set must be in order. */
export function sampleOf(sets: readonly Points[], most: number): Points[] {
  const total = countOf(sets);
  if (total <= most) return [...sets];
  const kept = evenly(sets, Math.max(12, Math.ceil((sets.length * most) / total)));
  const share = most / countOf(kept);
  return kept.map((set) => thinned(set, Math.max(24, Math.ceil(share * set.count))));
}
