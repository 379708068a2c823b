import { countUpTo } from "../../../math/arrays";

/** Where days, weeks and years lie on a model's time axis. */
export interface Calendar {
  /** The length of a day. */
  day: number;
  /** A Monday's midnight, on a clock that is not shifted. */
  monday: number;
  /** The start of some year. */
  newYear: number;
  /** The local clock runs ahead by `shifts[i]` until `changes[i]`, and by the last shift from then on. */
  zone?: { changes: number[]; shifts: number[] };
}

export const WEEK_HOURS = 168;
export const YEAR_DAYS = 365.25;
/** The hour of the week at which Saturday begins. */
export const WEEKEND = 120;

/** Hours since a Monday's midnight, by the local clock. */
export function localHours({ day, monday, zone }: Calendar, time: number): number {
  return (24 * (time - monday + (zone ? zone.shifts[countUpTo(zone.changes, time)] : 0))) / day;
}

export const hourOfWeek = (hours: number): number => ((Math.floor(hours) % WEEK_HOURS) + WEEK_HOURS) % WEEK_HOURS;

/** Cuts a stretch of time wherever the clock changes. `visit` gets the local hours at which each part begins and ends. */
export function eachLocalStretch(
  calendar: Calendar,
  from: number,
  to: number,
  visit: (first: number, last: number) => void,
): void {
  const changes = calendar.zone?.changes ?? [];
  for (let i = countUpTo(changes, from), time = from; time < to; i++) {
    const until = Math.min(to, changes[i] ?? to);
    const first = localHours(calendar, time);
    visit(first, first + (24 * (until - time)) / calendar.day);
    time = until;
  }
}

/** The cosine and the sine of each harmonic of the year. */
export function yearlyBasis({ day, newYear }: Calendar, time: number, harmonics: number): number[] {
  const angle = (2 * Math.PI * (time - newYear)) / (YEAR_DAYS * day);
  const basis = [Math.cos(angle), Math.sin(angle)];
  for (let j = 2; j < 2 * harmonics; j += 2)
    basis.push(basis[j - 2] * basis[0] - basis[j - 1] * basis[1], basis[j - 1] * basis[0] + basis[j - 2] * basis[1]);
  return basis;
}
