import { InputError, lookUp } from "../../errors";
import { type DateOrder, parseDate } from "./date-text";
import { badCell, quoted, type RawTable } from "./raw-table";
import { type DecimalMark, isMissing, numbersOf, parseNumber } from "./values";

export type DateFormat = DateOrder | "unix-s" | "unix-ms" | "unix-us" | "unix-ns" | "number";

export interface ValueOptions {
  decimal?: DecimalMark;
  /** How to read dates such as 03/04/2021, or numbers that may be Unix times. `number` says that they are not. */
  dateFormat?: DateFormat;
  /** The zone of dates that name none, such as `Europe/Paris`. The default is UTC. */
  timeZone?: string;
}

export interface Times {
  /** Seconds since 1970 for dates, or else the numbers as written. NaN where missing. */
  values: Float64Array;
  /** How they were read, which later values for the same column should follow. Dates that fit any order have none. */
  format?: DateFormat;
  dates: boolean;
}

/** Units in a second. */
const UNIX = { "unix-s": 1, "unix-ms": 1e3, "unix-us": 1e6, "unix-ns": 1e9 };
const FORMATS: Record<DateFormat, number> = { dmy: 0, mdy: 0, ymd: 0, ...UNIX, number: 0 };
/** Numbers are taken for Unix times only if they all lie between 1979 and 2103. */
const [EARLIEST, LATEST] = [3e8, 4.2e9];
const DURATION = /^\s*(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*$/;

/** From a wall clock in a zone to UTC. An hour that the clocks repeat is read as its first time. */
function zoneReader(timeZone: string): (wall: number) => number {
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
  } catch {
    throw new InputError(`There is no time zone called ${quoted(timeZone)}; give one such as UTC or Europe/Paris.`);
  }
  const offsetAt = (instant: number): number => {
    const [, sign = "+", hours = 0, minutes = 0] = format.format(1000 * instant).match(/GMT([-+])(\d\d):(\d\d)/) ?? [];
    return Number(`${sign}1`) * (3600 * Number(hours) + 60 * Number(minutes));
  };
  const offsets = new Map<number, number>();
  return (wall) => {
    const slot = 1800 * Math.floor(wall / 1800);
    if (!offsets.has(slot)) {
      const around = [offsetAt(slot - 86_400), offsetAt(slot + 86_400)];
      offsets.set(slot, around.find((offset) => offsetAt(slot - offset) === offset) ?? around[0]);
    }
    return wall - (offsets.get(slot) as number);
  };
}

function datesOf(table: RawTable, column: string, { dateFormat, timeZone }: ValueOptions): Times {
  const cells = table.columns.get(column) ?? [];
  const local = timeZone === undefined ? (wall: number): number => wall : zoneReader(timeZone);
  let orders = (["dmy", "mdy", "ymd"] as DateOrder[]).filter(
    (order) => order === dateFormat || !dateFormat || FORMATS[dateFormat] > 0,
  );
  const readings = {
    dmy: new Float64Array(cells.length),
    mdy: new Float64Array(cells.length),
    ymd: new Float64Array(cells.length),
  };
  const first: { zoned?: number; plain?: number } = {};
  cells.forEach((cell, row) => {
    if (isMissing(cell) || cell instanceof Date) {
      for (const order of orders) readings[order][row] = cell instanceof Date ? cell.getTime() / 1000 : Number.NaN;
      return;
    }
    const date = parseDate(String(cell));
    if (!date)
      throw badCell(
        table,
        column,
        row,
        "is not a date that can be read; write it as 2021-04-03T14:30:00Z, or leave the cell empty",
      );
    const { wall, offset } = date;
    if (!orders.every((order) => wall[order] !== undefined)) {
      const left = orders.filter((order) => wall[order] !== undefined);
      if (left.length === 0)
        throw badCell(
          table,
          column,
          row,
          `is not a date in the order (${orders.join(" or ")}) of ${dateFormat ? "--date-format" : "the rows above it"}; write them all alike`,
        );
      orders = left;
    }
    first[offset === undefined ? "plain" : "zoned"] ??= row;
    for (const order of orders)
      readings[order][row] = offset === undefined ? local(wall[order] as number) : (wall[order] as number) - offset;
  });
  // A short year comes first only when nothing else fits, or when asked.
  const rivals =
    orders.length > 1 && orders.includes("ymd") && cells.some((cell) => /^\s*\d\d?[/.]/.test(String(cell)))
      ? orders.slice(0, -1)
      : orders;
  const values = readings[rivals[0]];
  const differing = values.findIndex((value, row) => rivals.some((order) => !Object.is(readings[order][row], value)));
  if (differing >= 0) {
    throw badCell(
      table,
      column,
      differing,
      `is ambiguous, because no row shows whether the day or the month comes first; say which with ${rivals.map((order) => `--date-format ${order}`).join(" or ")}`,
    );
  }
  if (first.plain !== undefined && first.zoned !== undefined && timeZone === undefined) {
    throw badCell(
      table,
      column,
      first.plain,
      `names no time zone, though ${table.place(first.zoned)} does; give its zone with --time-zone, such as UTC or Europe/Paris`,
    );
  }
  return { values, dates: true, format: rivals.length === 1 ? rivals[0] : undefined };
}

/**
 * A column of numbers, dates, or durations such as 1:30:05, whichever most of its first values are. With `unix`,
 * numbers of the size of Unix times are dates too.
 */
export function timesOf(table: RawTable, column: string, options: ValueOptions, unix: boolean): Times {
  const { dateFormat } = options;
  if (dateFormat !== undefined) lookUp("date format", dateFormat, FORMATS);
  const cells = table.columns.get(column) ?? [];
  const sample: unknown[] = [];
  for (let row = 0; row < cells.length && sample.length < 25; row++)
    if (!isMissing(cells[row])) sample.push(cells[row]);
  const mostly = (test: (cell: unknown) => boolean): boolean => sample.filter(test).length > sample.length / 2;
  if (mostly((cell) => DURATION.test(String(cell)))) {
    const seconds = (cell: unknown, row: number): number => {
      const [, hours, minutes, rest = "0"] = DURATION.exec(String(cell)) ?? [];
      if (!hours && !isMissing(cell))
        throw badCell(table, column, row, "is not a time such as 14:30:05; correct it, or leave the cell empty");
      return 3600 * Number(hours) + 60 * Number(minutes) + Number(rest.replace(",", "."));
    };
    table.notes.push(`The clock times in ${quoted(column)} were read as seconds.`);
    return { values: Float64Array.from(cells, seconds), dates: false, format: "number" };
  }
  const isNumber = (cell: unknown): boolean => (parseNumber(cell, "point") ?? parseNumber(cell, "comma")) !== undefined;
  const isCompact = (cell: unknown): boolean =>
    isMissing(cell) || (/^(19|20)\d{6}(\d{6})?$/.test(String(cell)) && parseDate(String(cell)) !== undefined);
  const compact = unix && !dateFormat?.match(/^(unix|number)/) && sample.length > 0 && cells.every(isCompact);
  if (compact)
    table.notes.push(
      `The numbers in ${quoted(column)} were read as dates written YYYYMMDD; if they are not, give --date-format number.`,
    );
  if (
    compact ||
    (dateFormat !== "number" &&
      mostly((cell) => cell instanceof Date || (!isNumber(cell) && parseDate(String(cell)) !== undefined)))
  ) {
    return datesOf(table, column, options);
  }
  const values = numbersOf(table, column, options.decimal);
  const fits = (name: string): boolean => {
    const perSecond = FORMATS[name as DateFormat];
    return sample.length > 0 && !values.some((value) => value < EARLIEST * perSecond || value > LATEST * perSecond);
  };
  const format = (
    dateFormat && FORMATS[dateFormat] > 0
      ? dateFormat
      : dateFormat === "number"
        ? undefined
        : Object.keys(UNIX).find(fits)
  ) as keyof typeof UNIX | undefined;
  if (!format || !unix) return { values, dates: false, format: "number" };
  if (!dateFormat)
    table.notes.push(
      `The numbers in ${quoted(column)} were read as Unix times (${format}); if they are not dates, give --date-format number.`,
    );
  return { values: values.map((value) => value / UNIX[format]), dates: true, format };
}
