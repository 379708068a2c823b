import { range, sum } from "../../../math/arrays";
import { countScored, type EventSequence, waitBegan } from "../../sequence";
import { type BackgroundSettings, cellAt, cellWidth, type Grid, logTrend } from "./background";
import {
  type Calendar,
  eachLocalStretch,
  hourOfWeek,
  localHours,
  WEEK_HOURS,
  WEEKEND,
  YEAR_DAYS,
  yearlyBasis,
} from "./calendar";
import { type PartName, PRIORS, type Prior } from "./priors";

// The log of the background is a sum of weighted features of the cell and of the hour of the week.

/** The parts that a background may have, with how many weights each has. */
export interface Frame extends Grid {
  calendar?: Calendar;
  /** A part with a `group` has one of that group of priors, whatever the evidence. */
  parts: { name: PartName; size: number; group?: string }[];
}

export interface FrameOptions {
  /** The parts to look for. Those that the record is too short or too coarse for are left out. */
  parts: PartName[];
  calendar?: Calendar;
  /** The step to which the times were rounded. */
  resolution?: number;
  /** The group of priors of each part that is not left to the evidence. */
  groups?: Partial<Record<PartName, string>>;
}

const HARMONICS = 6;
const MOST_CELLS = 4000;

/** The parts that a record of this length can show. */
export function partsFor(span: number, { parts, calendar, resolution = 0 }: FrameOptions): PartName[] {
  const days = span / (calendar?.day ?? Number.NaN);
  const step = resolution / (calendar?.day ?? Number.NaN);
  const possible: Record<PartName, boolean> = {
    daily: days >= 2 && step < 0.5,
    weekly: days >= 14 && step < 2,
    weekend: days >= 14 && step < 0.5,
    yearly: days >= 0.95 * YEAR_DAYS && step < 45,
    level: true,
  };
  return parts.filter((name) => possible[name] && (name === "level" || days < 300 * YEAR_DAYS));
}

export function frameFor(sequences: readonly EventSequence[], options: FrameOptions): Frame {
  const { calendar } = options;
  const watched = sequences.filter(({ start, end }) => end > start);
  const from = watched.reduce((first, { start }) => Math.min(first, start), Infinity);
  const to = watched.reduce((last, { end }) => Math.max(last, end), -Infinity);
  const names = partsFor(to - from, options);
  const steps = Math.max(6, Math.min(48, Math.round(countScored(sequences) / 15)));
  const fine = calendar && names.includes("yearly") ? (to - from) / (4 * calendar.day) : 0;
  const cells = names.length > 0 ? steps * Math.ceil(Math.min(MOST_CELLS, Math.max(200, fine)) / steps) : 1;
  const sizes = { daily: 24, weekly: 7, weekend: 24, yearly: 2 * HARMONICS, level: steps + 2 };
  return {
    from,
    to,
    cells,
    calendar,
    parts: names.map((name) => ({ name, size: sizes[name], group: options.groups?.[name] })),
  };
}

/** The features that are not 0. */
interface Row {
  places: number[];
  values: number[];
}

interface Part {
  name: PartName;
  /** Where its weights begin. */
  at: number;
  size: number;
  priors: Prior[];
}

export interface Design {
  size: number;
  parts: Part[];
  /** The features of each cell, then of each hour of the week. */
  rows: Row[];
  /** The two rows of each scored event. */
  cellRow: Int32Array;
  hourRow: Int32Array;
  /** As of the last `integral`: each row's factor, and its share of the integral. */
  factors: Float64Array;
  areas: Float64Array;
  /** Of the background over the time watched. Without `hourly`, no hour may differ, and the hours' areas are skipped. */
  integral(weights: Float64Array, power: number, hourly: boolean): number;
  /** Whether any of these priors, one for each part, lets the hours of the week differ. */
  isHourly(priors: Prior[]): boolean;
  /** Σ amount · features over the rows. */
  project(amounts: Float64Array): Float64Array;
  /** `priors` has one for each part. `whole` keeps a level that is absent, so that all draws have one shape. */
  settingsAt(weights: Float64Array, power: number, priors: Prior[], whole: boolean): BackgroundSettings | undefined;
}

function rowsOf(frame: Frame, parts: Part[], hours: number): Row[] {
  const rows = range(frame.cells + hours).map((): Row => ({ places: [], values: [] }));
  const add = (row: number, place: number, value = 1): void => {
    rows[row].places.push(place);
    rows[row].values.push(value);
  };
  // The level goes first, so that the trend is the first feature of a cell.
  for (const { name, at, size } of parts.toSorted((a, b) => Number(b.name === "level") - Number(a.name === "level"))) {
    for (let cell = 0; cell < frame.cells; cell++) {
      const place = ((cell + 0.5) / frame.cells) * (size - 2);
      const middle = frame.from + (cell + 0.5) * cellWidth(frame);
      if (name === "level") {
        add(cell, at);
        add(cell, at + 1 + Math.floor(place), 1 - (place % 1));
        add(cell, at + 2 + Math.floor(place), place % 1);
      } else if (name === "yearly")
        for (const [j, value] of yearlyBasis(frame.calendar as Calendar, middle, size / 2).entries())
          add(cell, at + j, value);
    }
    for (let h = 0; h < hours; h++) {
      if (name === "daily" || (name === "weekend" && h >= WEEKEND)) add(frame.cells + h, at + (h % 24));
      if (name === "weekly") add(frame.cells + h, at + Math.floor(h / 24));
    }
  }
  return rows;
}

/** The time watched in each cell and hour of the week, as [cell][hour]. */
function exposuresOf(sequences: readonly EventSequence[], frame: Frame, calendar?: Calendar): Float64Array {
  const width = cellWidth(frame);
  const watched = new Float64Array(frame.cells * (calendar ? WEEK_HOURS : 1));
  const edges = sequences
    .flatMap((sequence) => [
      [waitBegan(sequence, sequence.given ?? 0), 1],
      [sequence.end, -1],
    ])
    .sort((a, b) => a[0] - b[0]);
  // Between two neighbouring edges, the same number of sequences is watched.
  for (let i = 1, open = edges[0][1]; i < edges.length; open += edges[i++][1]) {
    const last = Math.min(frame.cells - 1, cellAt(frame, edges[i][0]));
    for (let cell = Math.max(0, cellAt(frame, edges[i - 1][0])); cell <= last && open > 0; cell++) {
      const from = Math.max(edges[i - 1][0], frame.from + cell * width);
      const to = Math.min(edges[i][0], frame.from + (cell + 1) * width);
      if (!calendar) watched[cell] += open * Math.max(0, to - from);
      else
        eachLocalStretch(calendar, from, to, (first, end) => {
          for (let h = Math.floor(first); h < end; h++)
            watched[cell * WEEK_HOURS + hourOfWeek(h)] +=
              (open * (Math.min(end, h + 1) - Math.max(first, h)) * calendar.day) / 24;
        });
    }
  }
  return watched;
}

export function designOf(sequences: readonly EventSequence[], frame: Frame): Design {
  const { from, to, cells } = frame;
  const sizes = frame.parts.map(({ size }) => size);
  const parts = frame.parts.map(({ name, size, group }, i) => ({
    name,
    size,
    at: sum(sizes.slice(0, i)),
    priors: PRIORS[name](size).map((prior) =>
      (group ?? prior.group) === prior.group ? prior : { ...prior, logOdds: -Infinity },
    ),
  }));
  const level = parts.find(({ name }) => name === "level");
  const clock = parts.some(({ name }) => name === "daily" || name === "weekly") ? frame.calendar : undefined;
  const hours = clock ? WEEK_HOURS : 1;
  const rows = rowsOf(frame, parts, hours);
  const watched = exposuresOf(sequences, frame, clock);
  const filledTime = watched.filter((time) => time > 0);
  const filledCell = new Int32Array(filledTime.length);
  const filledHour = new Int32Array(filledTime.length);
  const cellTime = new Float64Array(cells);
  for (let j = 0, count = 0; j < watched.length; j++) {
    if (!(watched[j] > 0)) continue;
    filledCell[count] = Math.floor(j / hours);
    cellTime[filledCell[count]] += watched[j];
    filledHour[count++] = cells + (j % hours);
  }
  const cellRow = new Int32Array(countScored(sequences));
  const hourRow = new Int32Array(cellRow.length);
  let n = 0;
  for (const { times, given = 0 } of sequences) {
    for (let i = given; i < times.length; i++, n++) {
      cellRow[n] = Math.max(0, Math.min(cells - 1, cellAt(frame, times[i])));
      hourRow[n] = cells + (clock ? hourOfWeek(localHours(clock, times[i])) : 0);
    }
  }
  const factors = new Float64Array(rows.length);
  const areas = new Float64Array(rows.length);

  return {
    ...{ size: sum(sizes), parts, rows, cellRow, hourRow, factors, areas },
    isHourly: (priors) => parts.some(({ name }, i) => priors[i].size > 0 && name !== "level" && name !== "yearly"),
    integral(weights, power, hourly) {
      const trend = { slope: level ? weights[level.at] : 0, power };
      const rise = power * Math.tanh(trend.slope);
      for (let row = 0; row < rows.length; row++) {
        const { places, values } = rows[row];
        const first = Number(level !== undefined && row < cells);
        let log = 0;
        if (first) {
          // A linear trend is not linear in its log, so its feature is its derivative.
          const place = (2 * row + 1) / cells - 1;
          log = power === 0 ? trend.slope * place : logTrend(trend, (row + 0.5) / cells);
          values[0] = (place * (1 - rise * rise)) / (1 + rise * place);
        }
        for (let j = first; j < places.length; j++) log += weights[places[j]] * values[j];
        factors[row] = Math.exp(log);
      }
      areas.fill(0);
      let total = 0;
      for (let cell = 0; cell < cells && !hourly; cell++) {
        areas[cell] = cellTime[cell] * factors[cell];
        total += areas[cell];
      }
      for (let j = 0; hourly && j < filledTime.length; j++) {
        const area = filledTime[j] * factors[filledCell[j]] * factors[filledHour[j]];
        areas[filledCell[j]] += area;
        areas[filledHour[j]] += area;
        total += area;
      }
      return total;
    },
    project(amounts) {
      const totals = new Float64Array(sum(sizes));
      for (let row = 0; row < rows.length; row++) {
        const { places, values } = rows[row];
        for (let j = 0; j < places.length; j++) totals[places[j]] += amounts[row] * values[j];
      }
      return totals;
    },
    settingsAt(weights, power, priors, whole) {
      const found: Partial<BackgroundSettings> = {};
      parts.forEach(({ name, at, size }, i) => {
        const own = Array.from(weights.subarray(at, at + size));
        const { from: first, size: count, sd = 0, memory = 1 } = priors[i];
        if (name === "level") {
          if (whole || (count > 0 && first === 0)) found.trend = { slope: own[0], power };
          if (whole || sd > 0) found.wander = { knots: own.slice(1), sd, time: memory * (to - from) };
        } else if (count > 0) {
          found[name] = name === "yearly" ? own : own.map(Math.exp);
          found.calendar = frame.calendar;
        }
      });
      return Object.keys(found).length > 0 ? { from, to, cells, ...found } : undefined;
    },
  };
}
