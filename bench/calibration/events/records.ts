import { readFileSync } from "node:fs";
import { fitEvents } from "stochlab";
import type { EventFitOptions } from "stochlab/fit";
import { readDataFile, vegaDataPath } from "stochlab/io";
import { mean, minimise, range, sum } from "stochlab/math";

const DAY = 86_400_000;
const HORIZON = 28;
const QUIET: EventFitOptions = { time: "at", timeUnit: "days", jobs: 1, progress: false };

/** Times in milliseconds since 1970, in a record that covers whole days. */
interface Dated {
  times: number[];
  from: number;
  to: number;
  /** Whether the times are dates with no clock. */
  datesOnly?: boolean;
}

const linesOf = (text: Buffer | string): string[] => String(text).trim().split(/\r?\n/).slice(1);

export const RECORDS: Record<string, () => Promise<Dated>> = {
  async shootings() {
    const times: number[] = [];
    for (const year of [2022, 2023])
      for (const line of linesOf(await readDataFile("chicago-shootings", `Chicago_${year}_xyt.csv`)))
        times.push(Date.UTC(year, 0) + 60_000 * Math.round(1440 * (Number(line.split(",")[2]) - 1)));
    return { times, from: Date.UTC(2022, 0), to: Date.UTC(2023, 11, 31) };
  },
  async "bird-strikes"() {
    const lines = linesOf(readFileSync(vegaDataPath("birdstrikes.csv")));
    const times = lines.map((line) => Date.parse(/\d{4}-\d\d-\d\d/.exec(line)?.[0] ?? ""));
    return { times, from: Math.min(...times), to: Math.max(...times), datesOnly: true };
  },
};

/** The forecast of a Poisson regression of daily counts on a trend, two harmonics of the year and the weekday. */
function regression({ times, from }: Dated, origin: number): number {
  const days = (origin - from) / DAY;
  const features = range(days + HORIZON).map((day) => [
    day / days,
    ...[1, 2].flatMap((j) => [Math.cos, Math.sin].map((wave) => wave((2 * Math.PI * j * day) / 365.25))),
    ...range(7).map((weekday) => Number(day % 7 === weekday)),
  ]);
  const counts = range(days).fill(0);
  for (const time of times) if (time < origin) counts[Math.floor((time - from) / DAY)]++;
  const logRate = (x: Float64Array, day: number): number => sum(features[day].map((value, j) => value * x[j]));
  const loss = (x: Float64Array, gradient: Float64Array): number => {
    gradient.fill(0);
    return mean(
      counts.map((count, day) => {
        const log = logRate(x, day);
        for (const [j, value] of features[day].entries()) gradient[j] += ((Math.exp(log) - count) * value) / days;
        return Math.exp(log) - count * log;
      }),
    );
  };
  const { x } = minimise(loss, range(12).fill(0), { tolerance: 1e-5 });
  return sum(range(HORIZON).map((ahead) => Math.exp(logRate(x, days + ahead))));
}

export interface Rolling {
  /** Mean absolute errors. */
  ours: number;
  regression: number;
  coverage: number;
}

/**
 * Forecasts each of the record's last stretches of 28 days, from a fit to all that came before it. Folds only serve the
 * check, as the information criterion chooses among these models on all the data, so they are skipped.
 */
export async function rolling(name: string, origins: number): Promise<Rolling> {
  const record = await RECORDS[name]();
  const { times, from, to, datesOnly } = record;
  // A date stands for the half day to each side of its midnight.
  const shift = datesOnly ? DAY / 2 : 0;
  const rows = [];
  for (const origin of range(origins).map((i) => to - (origins - i) * HORIZON * DAY)) {
    const known = times.filter((time) => time < origin).map((time) => ({ at: new Date(time) }));
    const period = { start: new Date(from - shift), end: new Date(origin - shift) };
    const fit = await fitEvents(known, { ...QUIET, ...period, holdout: 0 });
    const { count } = fit.predict({ horizon: HORIZON });
    const seen = times.filter((time) => time >= origin && time < origin + HORIZON * DAY).length;
    rows.push({ seen, ...count, regression: regression(record, origin) });
    console.error(new Date(origin).toJSON().slice(0, 10), fit.best, JSON.stringify(rows.at(-1)));
  }
  return {
    ours: mean(rows.map((row) => Math.abs(row.mean - row.seen))),
    regression: mean(rows.map((row) => Math.abs(row.regression - row.seen))),
    coverage: mean(rows.map(({ seen, lower, upper }) => Number(lower <= seen && seen <= upper))),
  };
}

export const MAINSHOCKS: Record<string, string> = {
  ridgecrest: "2019-07-06T03:19:53Z",
  "el-mayor": "2010-04-04T22:40:42Z",
};

/** The week that begins a day after a mainshock, from Southern California's earthquakes of magnitude 3.5 and over. */
export async function weekAfter(
  name: string,
): Promise<{ best: string; seen: number; mean: number; lower: number; upper: number }> {
  const lines = linesOf(await readDataFile("socal-earthquakes", "SearchResults.txt"));
  const quakes = lines
    .filter((line) => /^\d{4}\//.test(line))
    .map((line) => line.split(/\s+/))
    .map(([date, time, , , size]) => ({ at: new Date(`${date.replaceAll("/", "-")}T${time}Z`), size: Number(size) }));
  const origin = Date.parse(MAINSHOCKS[name]) + DAY;
  const known = quakes.filter(({ at }) => +at <= origin);
  const fit = await fitEvents(known, { ...QUIET, magnitude: "size", end: new Date(origin) });
  const seen = quakes.filter(({ at }) => +at > origin && +at <= origin + 7 * DAY).length;
  return { best: fit.best, seen, ...fit.predict({ horizon: 7 }).count };
}
