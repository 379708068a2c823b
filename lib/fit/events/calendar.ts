import { type Calendar, localHours } from "../../events/models/varying/calendar";
import type { EventSequence } from "../../events/sequence";
import { zoneNamed } from "../../io/tables/times";
import { type Clock, lengthOf, toAxis, toModelTime } from "../clock";

/** In milliseconds. Clocks change on a quarter of an hour, and never twice in a fortnight. */
const QUARTER_HOUR = 900_000;
const FORTNIGHT = 14 * 96 * QUARTER_HOUR;
const YEAR = 26 * FORTNIGHT;

/** A zone's changes from 5 years before the record to 30 after it. They are stored, so that a fit needs no database. */
function changesOf(name: string, clock: Clock, from: number, to: number): Calendar["zone"] {
  const zone = zoneNamed(name);
  const minute = lengthOf("minutes", clock) as number;
  let at = FORTNIGHT * Math.floor((toAxis(clock, from) - 5 * YEAR) / FORTNIGHT);
  const offsets = [zone.offset(at)];
  const changes: number[] = [];
  for (const last = toAxis(clock, to) + 30 * YEAR; at < last; at += FORTNIGHT) {
    const next = zone.offset(at + FORTNIGHT);
    if (next === offsets.at(-1)) continue;
    let before = at;
    let after = at + FORTNIGHT;
    while (after - before > QUARTER_HOUR) {
      const middle = before + QUARTER_HOUR * Math.floor((after - before) / (2 * QUARTER_HOUR));
      if (zone.offset(middle) === next) after = middle;
      else before = middle;
    }
    changes.push(toModelTime(clock, after / 1000));
    offsets.push(next);
  }
  return { changes, shifts: offsets.map((offset) => offset * minute) };
}

/** The local calendar around a record, if the unit of time is known. Plain numbers count from a Monday and a new year. */
export function calendarAround(
  sequences: readonly EventSequence[],
  clock: Clock,
  timeZone?: string,
): Calendar | undefined {
  const day = lengthOf("days", clock);
  if (day === undefined) return undefined;
  if (clock.origin === undefined) return { day, monday: 0, newYear: 0 };
  const from = sequences.reduce((first, { times }) => Math.min(first, times[0] ?? first), Infinity);
  const to = sequences.reduce((last, { times }) => Math.max(last, times[times.length - 1] ?? last), from);
  const newYear = toModelTime(clock, Date.UTC(new Date(1000 * clock.origin).getUTCFullYear(), 0) / 1000);
  return { day, monday: 0, newYear, ...(timeZone !== undefined && { zone: changesOf(timeZone, clock, from, to) }) };
}

/** If every time is a local midnight: the sequences by the local clock, on which all days are equally long. */
export function asWholeDays(sequences: readonly EventSequence[], calendar: Calendar): EventSequence[] | undefined {
  const daysAt = (time: number): number => localHours(calendar, time) / 24;
  const isMidnight = (time: number): boolean => Math.abs(daysAt(time) - Math.round(daysAt(time))) < 1e-7;
  if (!sequences.every(({ times }) => (times as Float64Array).every(isMidnight))) return undefined;
  return sequences.map((sequence) => ({
    ...sequence,
    times: Float64Array.from(sequence.times, (time) => Math.round(daysAt(time)) * calendar.day),
  }));
}
