import { DateTime } from "luxon";
import { InputError } from "../../errors";
import { formatCount } from "../../io/text";
import { range } from "../../math/arrays";
import { quantiles } from "../../math/statistics";
import { formatValue } from "../../plot/table";
import type { Cycle } from "../../regression/latent/seasons";
import type { PointSet } from "../../regression/scaling";
import { inWords } from "../clock";
import type { InputFacts, Series } from "./facts";

export const DAY = 86_400_000;
const MONTH = 365.25 / 12;
const MOST_STEPS = 100_000;

const dateOf = (days: number, zone = "utc"): DateTime =>
  DateTime.fromMillis(Math.round(days * DAY), { zone: zone.replace(/^[-+]/, "UTC$&") });

/** Nothing unless one input varies, and it is a date, a time or a year, or is evenly spaced but for some gaps. */
export function seriesIn(sets: readonly PointSet[], inputs: readonly InputFacts[], zone?: string): Series | undefined {
  const varying = range(inputs.length).filter((k) => inputs[k].varies);
  const [input] = varying;
  if (varying.length !== 1 || inputs[input].levels) return undefined;
  const { unit } = inputs[input];
  const all = sets.flatMap(({ x }) => x.slice(1).map((row, i) => row[input] - x[i][input]));
  const gaps = all.filter((gap) => gap > 0);
  if (gaps.length < 2) return undefined;
  const [least, step, longGap] = quantiles(gaps, [0.1, 0.5, 0.99]);
  const onGrid = gaps.filter((gap) => Math.abs(gap / least - Math.round(gap / least)) < 0.12 && gap > least / 2);
  const isEven =
    gaps.length >= Math.max(7, 0.8 * all.length) && onGrid.length >= 0.95 * gaps.length && step < 2.2 * least;
  if (!unit && !isEven) return undefined;
  const series = {
    input,
    unit,
    step: isEven && step > 1.5 * least ? least : step,
    longGap,
    tied: gaps.length < all.length,
  };
  if (unit !== "days") return series;
  const dates = sets
    .flatMap(({ x }) => x.slice(-60))
    .slice(-200)
    .map((row) => dateOf(row[input], zone));
  const months = Math.round(series.step / MONTH);
  if (months > 0 && Math.abs(series.step - months * MONTH) < 2.5)
    return { ...series, step: months * MONTH, months, monthEnds: dates.every((date) => date.day === date.daysInMonth) };
  const skips = Math.abs(series.step - 1) < 0.05 && dates.length >= 10 && dates.every(({ weekday }) => weekday < 6);
  return { ...series, weekdays: skips };
}

/** A day comes before a week, which then leaves it the harmonics that they share. */
export function cyclesOf({ unit }: Pick<InputFacts, "unit">): Cycle[] {
  const year = { period: 365.25, harmonics: 6 };
  const calendars: Record<string, Cycle[]> = {
    days: [{ period: 1, harmonics: 8 }, { period: 7, harmonics: 10 }, year],
    seconds: [{ period: 86_400, harmonics: 8 }],
    years: [{ ...year, period: 1 }],
  };
  return calendars[unit ?? ""] ?? [];
}

/** A length of an input, for people. */
export const lengthInWords = (length: number, { unit }: Pick<InputFacts, "unit">): string =>
  unit ? inWords(length, { unit }) : formatValue(length);

/** The times at the series' own spacing, from after `last` to `horizon` past it. */
export function timesAfter(series: Series, last: number, horizon: number, zone?: string): number[] {
  const { unit, step, months, monthEnds, weekdays } = series;
  const count = Math.floor(horizon / step + 0.1);
  const steps = `${formatCount(count)} of the data's steps of ${lengthInWords(step, series)}`;
  if (count < 1 || count > MOST_STEPS)
    throw new InputError(
      `The horizon of ${lengthInWords(horizon, series)} holds ${steps}; give one that holds from 1 to ${formatCount(MOST_STEPS)}, or a FILE of times.`,
    );
  const days = Math.round(step);
  if (unit !== "days" || (!months && (days < 1 || Math.abs(step - days) > 0.05)))
    return range(count).map((k) => Number((last + (k + 1) * step).toPrecision(15)));
  const from = dateOf(last, zone);
  return range(count)
    .map((k) => from.plus(months ? { months: (k + 1) * months } : { days: (k + 1) * days }))
    .map((date) => (monthEnds ? date.set({ day: date.daysInMonth }) : date))
    .filter(({ weekday }) => !weekdays || weekday < 6)
    .map((date) => date.toMillis() / DAY);
}
