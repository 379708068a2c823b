import { DateTime, Info, type Zone } from "luxon";
import { InputError, lookUp } from "../../errors";
import { type DateOrder, parseDate } from "./date-text";
import { joinTimeColumns } from "./joined-times";
import { clocksOf, isMissing, isNumber, mostly, numbersOf } from "./numbers";
import { badCell, cellsOf, type DecimalMark, quoted, type RawTable } from "./raw-table";

export type DateFormat = DateOrder | "unix-s" | "unix-ms" | "unix-us" | "unix-ns" | "number";

export interface ValueOptions {
  decimal?: DecimalMark;
  /** How to read dates such as 03/04/2021, or numbers that may be dates. `number` says that they are not. */
  dateFormat?: DateFormat;
  /** The zone of dates that name none, such as `Europe/Paris`. The default is UTC. */
  timeZone?: string;
}

export interface Times {
  /** Seconds since 1970 for dates, seconds for clock times, or else the numbers as written. NaN where missing. */
  values: Float64Array;
  /** How they were read, which later values for the same column should follow. Dates that fit any order have none. */
  format?: DateFormat;
  dates: boolean;
  /** Whether they are times of day or durations. */
  clocks?: boolean;
}

/** Units in a second. */
const UNIX = { "unix-s": 1, "unix-ms": 1e3, "unix-us": 1e6, "unix-ns": 1e9 };
const FORMATS: Record<DateFormat, number> = { dmy: 0, mdy: 0, ymd: 0, ...UNIX, number: 0 };
const ORDERS: DateOrder[] = ["dmy", "mdy", "ymd"];
/** Numbers are taken for Unix times only if they all lie between 1979 and 2103. */
const EARLIEST = 3e8;
const LATEST = 4.2e9;
/** Dates that pass for numbers: from 202103 to 20210304143000, and 03.2021. */
const DIGITS = /^\s*((18|19|20|21)(\d\d){2,6}(\.0)?|(0\d|1[0-2])\.(19|20)\d\d)\s*$/;

export function zoneNamed(timeZone: string): Zone {
  const zone = Info.normalizeZone(timeZone.replace(/^[-+]/, "UTC$&"));
  if (!zone.isValid || zone.type === "system")
    throw new InputError(`There is no time zone called ${quoted(timeZone)}; give one such as UTC or Europe/Paris.`);
  return zone;
}

/** From a wall clock in a zone to UTC. An hour that the clocks repeat is read as its first time. */
function zoneReader(timeZone: string): (wall: number) => number {
  const zone = zoneNamed(timeZone);
  const shifts = new Map<number, number>();
  return (wall) => {
    const slot = 1800 * Math.floor(wall / 1800);
    if (!shifts.has(slot)) {
      const local = DateTime.fromSeconds(slot, { zone: "utc" }).setZone(zone, { keepLocalTime: true });
      shifts.set(slot, Math.min(...local.getPossibleOffsets().map((each) => each.toSeconds())) - slot);
    }
    return wall + (shifts.get(slot) as number);
  };
}

function datesOf(table: RawTable, column: string, { dateFormat, timeZone }: ValueOptions): Times {
  const cells = cellsOf(table, column);
  const refuse = (row: number, fault: string): InputError => badCell(table, column, row, fault);
  const local = timeZone === undefined ? (wall: number): number => wall : zoneReader(timeZone);
  const given = ORDERS.find((order) => order === dateFormat);
  let readings = (given ? [given] : ORDERS).map((order) => ({ order, values: new Float64Array(cells.length) }));
  const first: { zoned?: number; plain?: number } = {};
  cells.forEach((cell, row) => {
    if (cell instanceof Date || isMissing(cell)) {
      for (const { values } of readings) values[row] = cell instanceof Date ? cell.getTime() / 1000 : Number.NaN;
      return;
    }
    const date = parseDate(String(cell).replace(/^(\d+)\.0$/, "$1"));
    if (!date)
      throw refuse(row, "is not a date that can be read; write it as 2021-04-03T14:30:00Z, or leave the cell empty");
    const { day, clock, offset } = date;
    const left = readings.filter(({ order }) => day[order] !== undefined);
    if (left.length === 0) {
      const orders = readings.map(({ order }) => order).join(" or ");
      throw refuse(
        row,
        `is not a date in the order (${orders}) of ${given ? "--date-format" : "the rows above it"}; write them all alike`,
      );
    }
    readings = left;
    first[offset === undefined ? "plain" : "zoned"] ??= row;
    for (const { order, values } of readings) {
      const wall = (day[order] as number) + clock;
      values[row] = offset === undefined ? local(wall) : wall - offset;
    }
  });
  // A short year comes first only when nothing else fits, or when asked.
  if (readings.length > 1 && cells.some((cell) => /^\s*\d\d?[/.]\d+[/.]/.test(String(cell))))
    readings = readings.filter(({ order }) => order !== "ymd");
  const [{ values, order }] = readings;
  const differing = values.findIndex((value, row) => readings.some((other) => !Object.is(other.values[row], value)));
  if (differing >= 0) {
    const flags = readings.map((other) => `--date-format ${other.order}`).join(" or ");
    throw refuse(
      differing,
      `is ambiguous, because no row shows whether the day or the month comes first; say which with ${flags}`,
    );
  }
  if (first.plain !== undefined && first.zoned !== undefined && timeZone === undefined)
    throw refuse(
      first.plain,
      `names no time zone, though ${table.place(first.zoned)} does; give its zone with --time-zone, such as UTC or Europe/Paris`,
    );
  // Jan-21, Feb-21 are months of one year. Jan-21, Jan-22 may be days.
  const short = [...new Set(cells.slice(0, 1000))].map((cell) =>
    /^\s*(\p{L}+)\.?[ /-]([0-2]\d|3[01])\s*$/u.exec(String(cell)),
  );
  const kinds = (part: number): number => new Set(short.map((match) => match?.[part])).size;
  if (short[0] && kinds(2) > kinds(1) && short[0][1] === short[1]?.[1])
    throw refuse(0, "could end in a day or in a year; write the year in full");
  return { values, dates: true, format: readings.length === 1 ? order : undefined };
}

/**
 * A column of numbers, dates, or clock times, whichever most of its first values are. With `unix`, numbers of the size
 * of Unix times are dates too.
 */
export function timesOf(table: RawTable, column: string, options: ValueOptions, unix: boolean): Times {
  const { dateFormat } = options;
  const perSecond = dateFormat === undefined ? 0 : lookUp("date format", dateFormat, FORMATS);
  if (joinTimeColumns(table, column)) return datesOf(table, column, options);
  const cells = cellsOf(table, column);
  const clocks = clocksOf(table, column);
  if (clocks) return { values: clocks, dates: false, clocks: true, format: "number" };
  const isWritten = (cell: unknown): boolean => cell instanceof Date || (!isNumber(cell) && !!parseDate(String(cell)));
  if (dateFormat !== "number" && mostly(cells, isWritten)) return datesOf(table, column, options);
  const isDigits = (cell: unknown): boolean =>
    DIGITS.test(String(cell)) && !!parseDate(String(cell).replace(/\.0$/, ""));
  const mayBeDigits = dateFormat !== "number" && perSecond === 0 && mostly(cells, isDigits);
  if (mayBeDigits && cells.every((cell) => isDigits(cell) || isMissing(cell))) {
    table.notes.push(
      `The numbers in ${quoted(column)} were read as dates, such as YYYYMMDD; if they are not, give --date-format number.`,
    );
    return datesOf(table, column, options);
  }
  const values = numbersOf(table, column, options.decimal);
  const fits = ([, size]: [string, number]): boolean =>
    values.some(Number.isFinite) && !values.some((value) => value < EARLIEST * size || value > LATEST * size);
  const format = (perSecond > 0 ? dateFormat : Object.entries(UNIX).find(fits)?.[0]) as keyof typeof UNIX | undefined;
  if (!format || !unix || dateFormat === "number") return { values, dates: false, format: "number" };
  if (!dateFormat)
    table.notes.push(
      `The numbers in ${quoted(column)} were read as Unix times (${format}); if they are not dates, give --date-format number.`,
    );
  return { values: values.map((value) => value / UNIX[format]), dates: true, format };
}
