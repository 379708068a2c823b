import { Duration } from "luxon";
import { InputError, lookUp, requirePositive } from "../errors";
import { quoted } from "../io/tables/raw-table";
import type { Times } from "../io/tables/times";
import { formatValue } from "../plot/table";

/** How the user's times map to a model's. */
export interface Clock {
  /** The unit of every rate and horizon, such as "seconds". Plain numbers may have none. */
  unit?: string;
  /** For dates, the model's time 0 in Unix seconds. It is the start of a Monday in UTC. */
  origin?: number;
  /** Whether the times were written as 14:30:05, and so were read in seconds. */
  clocks?: boolean;
  /** Whether the data span months, so that "6m" might mean six of them. */
  spansMonths?: boolean;
}

const SECONDS: Record<string, number> = {
  nanoseconds: 1e-9,
  microseconds: 1e-6,
  milliseconds: 1e-3,
  seconds: 1,
  minutes: 60,
  hours: 3600,
  days: 86_400,
  weeks: 604_800,
  months: 2_629_800,
  quarters: 7_889_400,
  years: 31_557_600,
};
const SHORT: Record<string, RegExp> = {
  nanoseconds: /^ns$/,
  microseconds: /^[uµμ]s$/,
  milliseconds: /^(ms|msecs?)$/,
  seconds: /^(s|secs?)$/,
  minutes: /^(m|mins?)$/,
  hours: /^(h|hrs?)$/,
  days: /^d$/,
  weeks: /^(w|wks?)$/,
  months: /^(mos?|mons?|mths?)$/,
  quarters: /^(q|qtrs?)$/,
  years: /^(y|yrs?)$/,
};
/** 1970 began on a Thursday. */
const FIRST_MONDAY = 4 * SECONDS.days;

function unitNamed(given: string, spansMonths?: boolean): string {
  if (given === "M" || given === "MS" || (given === "m" && spansMonths))
    throw new InputError(`The unit ${quoted(given)} is ambiguous; write min for minutes, or mo for months.`);
  const name = given.toLowerCase();
  const full = Object.keys(SECONDS).find((unit) => unit === `${name}s` || SHORT[unit].test(name)) ?? name;
  lookUp("unit of time", full, SECONDS);
  return full;
}

/** The length of a unit, such as "days", on this clock. */
export function lengthOf(name: string, { unit }: Clock): number | undefined {
  return unit === undefined ? undefined : SECONDS[name] / SECONDS[unit];
}

/** `first` and `last` are the extremes of the values that are used. */
export function clockFor({ dates, clocks }: Times, first: number, last: number, timeUnit?: string): Clock {
  const named = timeUnit === undefined ? undefined : unitNamed(timeUnit);
  const unit = named ?? (dates || clocks ? "seconds" : undefined);
  const seconds = (last - first) * (dates || clocks ? 1 : SECONDS[unit ?? ""]);
  const origin = FIRST_MONDAY + SECONDS.weeks * Math.floor((first - FIRST_MONDAY) / SECONDS.weeks);
  return {
    unit,
    ...(dates && { origin }),
    ...(clocks && { clocks }),
    ...(seconds > 6 * SECONDS.months && { spansMonths: true }),
  };
}

/** Dates are kept to the microsecond, so that every spelling of one gives the same number. */
export function toModelTime({ unit = "seconds", origin, clocks }: Clock, value: number): number {
  if (origin === undefined) return clocks ? value / SECONDS[unit] : value;
  return Math.round((value - origin) * 1e6) / 1e6 / SECONDS[unit];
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

const AMOUNT = /\s*([-+]?(?:\d+(?:\.\d*|,\d\d?)?|\.\d+)(?:e[-+]?\d+)?)(?![\d.,])\s*(\p{L}*)\s*/giu;

/** A length of time: a number in the clock's unit, or text such as "7d", "6 months", "1h 30min" or ISO's "P6M". */
export function durationOf(name: string, given: number | string, clock: Clock): number {
  const text = String(given);
  const parts = [...text.matchAll(AMOUNT)].map(([, amount, unit]) => [unit, Number(amount.replace(",", "."))] as const);
  const isPlain = text.replace(AMOUNT, "") === "" && (parts.length === 1 || parts.every(([unit]) => unit));
  const terms = isPlain ? parts : Object.entries(Duration.fromISO(text).toObject());
  if (terms.length === 0)
    throw new InputError(
      `${name} must be a length of time above 0, such as 100, 7d or 6mo, but it is ${quoted(given)}.`,
    );
  const total = terms.reduce((sum, [unit, amount]) => {
    const length = unit ? lengthOf(unitNamed(unit, clock.spansMonths && terms.length === 1), clock) : 1;
    if (length !== undefined) return sum + amount * length;
    throw new InputError(
      `${name} is ${quoted(given)}, but the times have no unit; give a plain number, or fit with --time-unit.`,
    );
  }, 0);
  return requirePositive(name, total);
}

/** A length of time in the unit that suits it, such as "6 months" or "1.5 days". */
export function inWords(length: number, { unit }: Pick<Clock, "unit">): string {
  if (unit === undefined) return `${formatValue(length)} of the data's units of time`;
  const amounts = ["years", "months", "days", "hours", "minutes", "seconds", "milliseconds"].map((name) => ({
    name,
    amount: Number(((length * SECONDS[unit]) / SECONDS[name]).toPrecision(12)),
  }));
  // Months and years are averages, so they are used only when they come out whole, or are many.
  const { name, amount } = amounts.find(
    ({ amount }, i) => amount >= (Number.isInteger(amount) || i > 1 ? 1 : 3 + 9 * i),
  ) ?? { name: unit, amount: length };
  // Leap days would make three years 3.001.
  const shown = ["years", "months"].includes(name) ? Number(amount.toFixed(1)) : amount;
  return `${formatValue(shown)} ${shown === 1 ? name.slice(0, -1) : name}`;
}

/** A unit of time to show results in. */
export interface ShownUnit {
  /** As in "per day" and "3 days". */
  name: string;
  plural: string;
  /** On the model's clock. */
  length: number;
}

/** The largest everyday unit that is no longer than `length`, or with `keep` the clock's own. */
export function unitFor(length: number, clock: Clock, keep = false): ShownUnit {
  if (clock.unit === undefined) return { name: "unit of time", plural: "units of time", length: 1 };
  const fitting = ["years", "days", "hours", "minutes"].find((name) => (lengthOf(name, clock) as number) <= length);
  const plural = keep ? clock.unit : (fitting ?? clock.unit);
  return { name: plural.slice(0, -1), plural, length: lengthOf(plural, clock) as number };
}
