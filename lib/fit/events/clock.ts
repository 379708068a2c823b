import { InputError, lookUp, requirePositive } from "../../errors";
import { parseDate } from "../../io/tables/date-text";
import { quoted, type RawTable } from "../../io/tables/raw-table";
import { type Times, timesOf, type ValueOptions } from "../../io/tables/times";
import { parseNumber } from "../../io/tables/values";

/** How the user's times map to a model's. */
export interface Clock {
  /** The unit of every rate and horizon, such as "seconds". Plain numbers may have none. */
  unit?: string;
  /** For dates, the model's time 0 in Unix seconds. It is the start of a Monday in UTC. */
  origin?: number;
}

/** A number in the column's own terms, or a date. */
export type Moment = number | string | Date;

const SECONDS: Record<string, number> = {
  nanoseconds: 1e-9,
  microseconds: 1e-6,
  milliseconds: 1e-3,
  seconds: 1,
  minutes: 60,
  hours: 3600,
  days: 86_400,
  weeks: 604_800,
  years: 31_557_600,
};
const SHORT: Record<string, string> = {
  ns: "nanoseconds",
  us: "microseconds",
  ms: "milliseconds",
  s: "seconds",
  sec: "seconds",
  m: "minutes",
  min: "minutes",
  h: "hours",
  hr: "hours",
  d: "days",
  w: "weeks",
  y: "years",
};
/** 1970 began on a Thursday. */
const FIRST_MONDAY = 4 * SECONDS.days;

function unitNamed(given: string): string {
  const name = given.toLowerCase();
  const full = Object.hasOwn(SHORT, name) ? SHORT[name] : Object.hasOwn(SECONDS, `${name}s`) ? `${name}s` : name;
  lookUp("unit of time", full, SECONDS);
  return full;
}

/** The length of a unit, such as "days", on this clock. */
export function lengthOf(name: string, { unit }: Clock): number | undefined {
  return unit === undefined ? undefined : SECONDS[name] / SECONDS[unit];
}

export function clockFor({ values, dates }: Times, timeUnit?: string): Clock {
  const unit = timeUnit === undefined ? undefined : unitNamed(timeUnit);
  if (!dates) return { unit };
  const first = values.reduce((least, value) => (Number.isNaN(value) ? least : Math.min(least, value)), Infinity);
  return {
    unit: unit ?? "seconds",
    origin: FIRST_MONDAY + SECONDS.weeks * Math.floor((first - FIRST_MONDAY) / SECONDS.weeks),
  };
}

/** Dates are kept to the microsecond, so that every spelling of one gives the same number. */
export function toModelTime({ unit = "seconds", origin }: Clock, value: number): number {
  return origin === undefined ? value : Math.round((value - origin) * 1e6) / 1e6 / SECONDS[unit];
}

/** Milliseconds since 1970 for dates, as plots take them, or else the number itself. */
export function toAxis({ unit = "seconds", origin }: Clock, time: number): number {
  return origin === undefined ? time : 1000 * (origin + time * SECONDS[unit]);
}

/** An ISO date in UTC, or the number itself. A time that never comes is null. */
export function toUserTime(clock: Clock, time: number): number | string | null {
  if (!Number.isFinite(time)) return null;
  return clock.origin === undefined ? time : new Date(Math.round(toAxis(clock, time))).toJSON();
}

/** The value of `--start` or `--end`. For dates, a number is a Unix time like the column's. */
export function momentOf(name: string, given: Moment, clock: Clock, options: ValueOptions): number {
  const dated = clock.origin !== undefined;
  const number = parseNumber(given, "point") ?? parseNumber(given, "comma");
  if (!dated && !Number.isFinite(number))
    throw new InputError(`${name} must be a number, as the times are, but it is ${quoted(given)}.`);
  if (!dated) return number as number;
  const { dateFormat, timeZone } = options;
  const table: RawTable = {
    source: "the options",
    columns: new Map([[name, [given]]]),
    length: 1,
    place: () => "the window",
    dropped: [],
    notes: [],
  };
  const isWritten = given instanceof Date || parseDate(String(given)) !== undefined;
  const { values, dates } = timesOf(
    table,
    name,
    { timeZone, dateFormat: isWritten && dateFormat?.startsWith("unix") ? undefined : dateFormat },
    true,
  );
  if (!dates || Number.isNaN(values[0]))
    throw new InputError(
      `${name} must be a date such as 2021-04-03T14:30:00Z, as the times are, but it is ${quoted(given)}.`,
    );
  return toModelTime(clock, values[0]);
}

/** A length of time: a number in the clock's unit, or one with a unit of its own, such as "7d". */
export function durationOf(name: string, given: number | string, clock: Clock): number {
  const [, amount, unit] = String(given).match(/^\s*([-+]?[\d.]+(?:e[-+]?\d+)?)\s*([a-z]*)\s*$/i) ?? [];
  if (!amount)
    throw new InputError(`${name} must be a length of time above 0, such as 100 or 7d, but it is ${quoted(given)}.`);
  const length = unit ? lengthOf(unitNamed(unit), clock) : 1;
  if (length === undefined)
    throw new InputError(
      `${name} is ${quoted(given)}, but the times have no unit; give a plain number, or fit with --time-unit.`,
    );
  return requirePositive(name, Number(amount)) * length;
}
