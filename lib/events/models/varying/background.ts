import { dot } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { type Calendar, eachLocalStretch, hourOfWeek, localHours, WEEK_HOURS, WEEKEND, yearlyBasis } from "./calendar";

/** The record's time in equal cells, which go on past both ends. The level and the year's factor are constant in each. */
export interface Grid {
  from: number;
  to: number;
  cells: number;
}

export interface Trend {
  /** Half the log of the ratio between the record's end and its start. */
  slope: number;
  /** 0 for an exponential trend and 1 for a linear one, as in Box and Cox's family. */
  power: number;
}

/** A log level that follows an Ornstein-Uhlenbeck process. */
interface Wander {
  /** Its values at even steps from the record's start to its end. */
  knots: number[];
  /** Its stationary sd, and the time in which it forgets. */
  sd: number;
  time: number;
  /** Its value in each cell past the end. After those it fades to 0. */
  later?: number[];
}

/** A factor on the baseline: the product of all the parts that are given. */
export interface BackgroundSettings extends Grid {
  trend?: Trend;
  wander?: Wander;
  calendar?: Calendar;
  /** The weights of `yearlyBasis` in the log factor. */
  yearly?: number[];
  /** Factors for the 24 hours from local midnight, the 7 days from Monday, and the 24 hours again at weekends. */
  daily?: number[];
  weekly?: number[];
  weekend?: number[];
}

export interface Background {
  at(time: number): number;
  /** The integral from one time to a later one. */
  between(from: number, to: number): number;
  /** The next event of a Poisson process whose intensity is `rate` times the factor. */
  next(rng: Rng, after: number, rate: number): number;
}

/** The cells reach this many record lengths to each side. The outermost ones never end. */
const REACH = 16;

export const cellWidth = ({ from, to, cells }: Grid): number => (to - from) / cells;

export function cellAt({ from, to, cells }: Grid, time: number): number {
  return Math.max(-REACH * cells, Math.min(REACH * cells, Math.floor((cells * (time - from)) / (to - from))));
}

/** `share` runs from 0 to 1 over the record. A trend goes on for as long again, and then holds. */
export function logTrend({ slope, power }: Trend, share: number): number {
  const place = 2 * Math.max(0, Math.min(2, share)) - 1;
  const rise = Math.tanh(slope);
  return power === 0 ? slope * place : Math.log(Math.max(1 + rise * place, (1 - Math.abs(rise)) / 100));
}

function logWander({ knots, time, later = [] }: Wander, grid: Grid, cell: number): number {
  const past = cell - grid.cells;
  if (past >= later.length)
    return (later.at(-1) ?? knots[knots.length - 1]) * Math.exp((-(past - later.length + 1) * cellWidth(grid)) / time);
  if (past >= 0) return later[past];
  const place = (Math.max(0, cell + 0.5) / grid.cells) * (knots.length - 1);
  const below = Math.floor(place);
  return knots[below] + (place - below) * (knots[below + 1] - knots[below]);
}

/** The factor of the trend and the wandering level together. */
export function levelIn(settings: BackgroundSettings, cell: number): number {
  const { trend, wander, cells } = settings;
  return Math.exp(
    (trend ? logTrend(trend, (cell + 0.5) / cells) : 0) + (wander ? logWander(wander, settings, cell) : 0),
  );
}

export function yearlyAt({ yearly, calendar }: BackgroundSettings, time: number): number {
  return yearly && calendar ? Math.exp(dot(yearly, yearlyBasis(calendar, time, yearly.length / 2))) : 1;
}

/** The factor of the hour and the day, and the most that it reaches. */
function weekOf({ calendar, daily, weekly, weekend }: BackgroundSettings): Omit<Background, "next"> & { top: number } {
  if (!calendar || !(daily || weekly || weekend)) return { at: () => 1, between: (from, to) => to - from, top: 1 };
  const factors = new Float64Array(WEEK_HOURS);
  const before = new Float64Array(WEEK_HOURS + 1);
  for (let h = 0; h < WEEK_HOURS; h++) {
    const special = weekend && h >= WEEKEND ? weekend[h % 24] : 1;
    factors[h] = (daily?.[h % 24] ?? 1) * (weekly?.[Math.floor(h / 24)] ?? 1) * special;
    before[h + 1] = before[h] + factors[h];
  }
  const within = (hours: number): number => {
    const h = hourOfWeek(hours);
    return before[h] + (hours - Math.floor(hours)) * factors[h];
  };
  return {
    at: (time) => factors[hourOfWeek(localHours(calendar, time))],
    between(from, to) {
      let area = 0;
      eachLocalStretch(calendar, from, to, (first, last) => {
        const weeks = Math.floor(last / WEEK_HOURS) - Math.floor(first / WEEK_HOURS);
        area += weeks * before[WEEK_HOURS] + within(last) - within(first);
      });
      return (area * calendar.day) / 24;
    },
    top: Math.max(...factors),
  };
}

export function background(settings: BackgroundSettings): Background {
  const width = cellWidth(settings);
  const outermost = REACH * settings.cells;
  const edge = (cell: number): number => settings.from + cell * width;
  const week = weekOf(settings);
  let known = Number.NaN;
  let factor = 1;
  const slow = (cell: number): number => {
    if (cell !== known)
      factor = levelIn(settings, cell) * (Math.abs(cell) < outermost ? yearlyAt(settings, edge(cell + 0.5)) : 1);
    known = cell;
    return factor;
  };
  // Integrals from the record's start, forwards and backwards, as far as they have been asked for.
  const tables = [[0], [0]];
  const areaTo = (cell: number): number => {
    const table = tables[Number(cell < 0)];
    for (let count = table.length; count <= Math.abs(cell); count++) {
      const added = cell < 0 ? -count : count - 1;
      table.push(table[count - 1] + slow(added) * week.between(edge(added), edge(added + 1)));
    }
    return cell < 0 ? -table[-cell] : table[cell];
  };
  return {
    at: (time) => slow(cellAt(settings, time)) * week.at(time),
    between(from, to) {
      const first = cellAt(settings, from);
      const last = cellAt(settings, to);
      if (first === last) return slow(first) * week.between(from, to);
      const inner = last > first + 1 ? areaTo(last) - areaTo(first + 1) : 0;
      return slow(first) * week.between(from, edge(first + 1)) + inner + slow(last) * week.between(edge(last), to);
    },
    next(rng, after, rate) {
      let time = after;
      for (let cell = cellAt(settings, after); time < Infinity; ) {
        const end = cell < outermost ? edge(cell + 1) : Infinity;
        time += rng.exponential() / (rate * slow(cell) * week.top);
        if (time >= end) {
          time = end;
          cell++;
        } else if (week.top === week.at(time) || rng.uniform() * week.top < week.at(time)) break;
      }
      return time;
    },
  };
}
