import { InputError } from "../errors";
import { parseClock, parseDate } from "../io/tables/date-text";
import type { Labels } from "../io/tables/labels";
import { parseNumber } from "../io/tables/numbers";
import { badCell, quoted, type RawTable, rawTable } from "../io/tables/raw-table";
import { type DateFormat, type Times, timesOf, type ValueOptions } from "../io/tables/times";
import { type Clock, clockFor, lengthOf, toModelTime } from "./clock";

/** A number in the column's own terms, or a date. */
export type Moment = number | string | Date;

export interface PeriodOptions {
  /** Rows before this are dropped. */
  start?: Moment;
  /** Rows after this are dropped. */
  end?: Moment;
}

/** The value of `--start` or `--end`, as the column's values are. For dates, a number is a Unix time like the column's. */
function momentOf(
  name: string,
  given: Moment,
  column: Times,
  { timeZone, dateFormat = column.format }: ValueOptions,
  perNumber: number,
): number {
  if (!column.dates) {
    const number = parseNumber(given, "point") ?? parseNumber(given, "comma") ?? Number.NaN;
    const value = (column.clocks ? parseClock(String(given)) : undefined) ?? number * perNumber;
    if (Number.isFinite(value)) return value;
    const wanted = column.clocks ? "a time such as 14:30" : "a number";
    throw new InputError(`${name} must be ${wanted}, as the times are, but it is ${quoted(given)}.`);
  }
  const text = /^\d{4}$/.test(String(given)) && !dateFormat?.startsWith("unix") ? `${given}-01-01` : given;
  const table = rawTable("the options", new Map([[name, [text]]]), () => "the window");
  // A date that is written year first needs no order.
  const date = parseDate(String(text))?.day;
  const format = given instanceof Date || (date && date.dmy === date.ymd) ? undefined : dateFormat;
  const { values, dates } = timesOf(table, name, { timeZone, dateFormat: format }, true);
  if (dates && !Number.isNaN(values[0])) return values[0];
  throw new InputError(
    `${name} must be a date such as 2021-04-03T14:30:00Z, as the times are, but it is ${quoted(given)}.`,
  );
}

/**
 * The nearest value beyond the top of some sorted ones that is far from all the rest: one of at most ten, after a gap
 * ten times any other. A mistyped year makes a gap of half a `year` or more. Any other must be ten times the span.
 */
function strayAbove(sorted: Float64Array, year: number): number | undefined {
  const few = Math.min(10, Math.ceil(sorted.length / 20));
  let widest = 0;
  for (let i = few + 1; i < sorted.length; i++) {
    const gap = sorted[i] - sorted[i - 1];
    const span = sorted[i - 1] - sorted[few];
    const isFar = span > 0 && gap > 10 * widest && gap > (gap > year / 2 ? 0.5 : 10) * span;
    if (isFar && i >= sorted.length - few) return sorted[i];
    widest = Math.max(widest, gap);
  }
  return undefined;
}

/** The rows to keep lie from `start` to `end`, and have values from `first` to `last`. All are as the column's values are. */
export interface Period {
  start?: number;
  end?: number;
  first: number;
  last: number;
}

interface PeriodContext {
  /** A sequence that lies far off as a whole is no mistake. */
  groups?: Labels;
  /** The length of a year in plain numbers, if they have one. */
  year?: number;
  /** What a plain number in the options is worth. */
  perNumber?: number;
}

/** Reads `start` and `end`. Where one is not given, a row that is far from all the others on that side is refused. */
export function periodOf(
  table: RawTable,
  column: string,
  read: Times,
  options: PeriodOptions & ValueOptions,
  context: PeriodContext = {},
): Period {
  const { groups, year = read.dates ? 31_557_600 : Infinity, perNumber = 1 } = context;
  const [start, end] = (["start", "end"] as const).map((edge) =>
    options[edge] === undefined ? undefined : momentOf(`--${edge}`, options[edge], read, options, perNumber),
  );
  if (start !== undefined && end !== undefined && !(start < end))
    throw new InputError(`--start (${quoted(options.start)}) must come before --end (${quoted(options.end)}).`);
  const { values } = read;
  const sorted = values.filter((value) => value >= (start ?? -Infinity) && value <= (end ?? Infinity)).sort();
  for (const sign of sorted.length < 8 ? [] : [1, -1]) {
    if ((sign > 0 ? end : start) !== undefined) continue;
    const stray = strayAbove(sign > 0 ? sorted : sorted.map((value) => -value).reverse(), year);
    if (stray === undefined) continue;
    const near = new Set(groups?.codes.filter((_, row) => sign * values[row] < stray));
    const row = values.findIndex((value, at) => sign * value >= stray && (!groups || near.has(groups.codes[at])));
    if (row >= 0)
      throw badCell(
        table,
        column,
        row,
        `is far ${sign > 0 ? "after" : "before"} the other rows, as a mistyped year would be; correct it, or say which period counts with --start and --end`,
      );
  }
  return { start, end, first: sorted[0] ?? 0, last: sorted.at(-1) ?? 0 };
}

/** A column of times on a model's clock. */
export interface Timeline {
  /** NaN where a row has none. */
  times: Float64Array;
  clock: Clock;
  start?: number;
  end?: number;
  /** For a later table. */
  dateFormat?: DateFormat;
  isOutside(row: number): boolean;
}

/** With the clock of a fit, the times must be of the kind that it had. */
export function readTimeline(
  table: RawTable,
  column: string,
  options: PeriodOptions & ValueOptions & { timeUnit?: string },
  groups?: Labels,
  known?: Clock,
): Timeline {
  const read = timesOf(table, column, options, true);
  const row = read.values.findIndex(Number.isFinite);
  if (row < 0)
    throw new InputError(`${table.source} has no times in the column ${quoted(column)}; give at least a few rows.`);
  const kindOf = (dates?: boolean, clocks?: boolean): string =>
    dates ? "date" : clocks ? "clock time" : "plain number";
  if (known && (read.dates !== (known.origin !== undefined) || (known.clocks && !read.clocks))) {
    const fitted = kindOf(known.origin !== undefined, known.clocks);
    throw badCell(
      table,
      column,
      row,
      `is a ${kindOf(read.dates, read.clocks)}, but the model was fitted to ${fitted}s; write the times as they were then`,
    );
  }
  const provisional = known ?? clockFor(read, 0, 0, options.timeUnit);
  const perNumber = provisional.clocks ? 1 / (lengthOf("seconds", provisional) as number) : 1;
  const period = periodOf(table, column, read, options, { groups, perNumber });
  const clock = known ?? clockFor(read, period.first, period.last, options.timeUnit);
  const times = read.values.map((value) => toModelTime(clock, value));
  const [start, end] = [period.start, period.end].map((edge) => (edge === undefined ? edge : toModelTime(clock, edge)));
  const isOutside = (at: number): boolean => times[at] < (start ?? -Infinity) || times[at] > (end ?? Infinity);
  return { times, clock, start, end, dateFormat: options.dateFormat ?? read.format, isOutside };
}

/** The options for a later table: those given, and otherwise the fit's. Unix times say for themselves what they are. */
export function asFitted<Options extends ValueOptions>(fitted: ValueOptions, options: Options): Options {
  const { dateFormat = fitted.dateFormat?.startsWith("unix") ? undefined : fitted.dateFormat } = options;
  return { ...options, dateFormat, timeZone: options.timeZone ?? fitted.timeZone };
}
