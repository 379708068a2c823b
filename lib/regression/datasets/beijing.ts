import Papa from "papaparse";
import { InputError, lookUp, requireCount } from "../../errors";
import { readDataFile } from "../../io/catalogue/catalogue";
import { range } from "../../math/arrays";
import type { ForecastTask } from "../metrics/point-scores";
import type { TaskSource } from "../task";

/** [longitude, latitude], as Jenson et al. (2025) place them. */
const SITES: Record<string, number[]> = {
  Dingling: [116.22, 40.292],
  Dongsi: [116.417, 39.929],
  Gucheng: [116.184, 39.914],
  Huairou: [116.628, 40.328],
  Shunyi: [116.655, 40.127],
};
const WINDS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split(" ");

export interface AirReading {
  site: string;
  /** Days since 1970, by the local clock. */
  day: number;
  /** Longitude, latitude, six of the calendar, five of the weather, and the wind's direction one-hot. */
  x: number[];
  /** PM2.5 and PM10, in µg/m³. */
  y: number[];
}

/** The hours at which a site measured everything, for five sites in Beijing, in order of time. */
export async function loadBeijingAir(): Promise<AirReading[]> {
  const bySite: AirReading[][] = [];
  for (const [site, place] of Object.entries(SITES)) {
    const bytes = await readDataFile("beijing-air-quality", `PRSA_Data_${site}_20130301-20170228.csv`);
    const [header, ...rows] = Papa.parse<string[]>(Buffer.from(bytes).toString(), { skipEmptyLines: true }).data;
    const read = (row: string[]): AirReading => {
      const numbers = (...names: string[]): number[] => names.map((name) => Number(row[header.indexOf(name)]));
      const [year, month, day, hour] = numbers("year", "month", "day", "hour");
      const time = new Date(Date.UTC(year, month - 1, day, hour));
      const weekday = (time.getUTCDay() + 6) % 7;
      const wind = WINDS.map((name) => Number(name === row[header.indexOf("wd")]));
      const weather = numbers("TEMP", "PRES", "DEWP", "RAIN", "WSPM");
      const x = [...place, year, month, day, hour, weekday, Number(weekday >= 5), ...weather, ...wind];
      return { site, day: time.getTime() / 864e5, x, y: numbers("PM2.5", "PM10") };
    };
    bySite.push(rows.filter((row) => !row.includes("NA")).map(read));
  }
  return bySite.flat().sort((a, b) => a.day - b.day);
}

export interface AirTaskOptions {
  /** The readings are split 80/10/10 in time. */
  part: "training" | "validation" | "test";
  /** Consecutive readings. The defaults are 52 hours and 7 hours of five sites. */
  context?: number;
  targets?: number;
  batchSize?: number;
}

function minMax(rows: number[][]): (row: number[]) => number[] {
  const [low, high] = [Math.min, Math.max].map((extreme) =>
    rows[0].map((first, k) => rows.reduce((found, row) => extreme(found, row[k]), first)),
  );
  return (row) => row.map((value, k) => (value - low[k]) / (high[k] - low[k] || 1));
}

/**
 * The next readings from the last ones (Jenson et al., 2025, section 5.4), min-max scaled by the training part. Inputs
 * are the days since the context's end, then the reading's own.
 */
export function airQualityTasks(readings: readonly AirReading[], options: AirTaskOptions): TaskSource<ForecastTask> {
  const { part, context = 260, targets = 35, batchSize = 32 } = options;
  const shares = lookUp("part", part, { training: [0, 0.8], validation: [0.8, 0.9], test: [0.9, 1] });
  const [from, to] = shares.map((share) => Math.round(share * readings.length));
  const length = requireCount("context", context) + requireCount("targets", targets);
  if (to - from < length)
    throw new InputError(`The ${part} part has ${to - from} readings, but a task takes ${length}; ask for fewer.`);
  const training = readings.slice(0, Math.round(0.8 * readings.length));
  const [scaleX, scaleY] = [minMax(training.map(({ x }) => x)), minMax(training.map(({ y }) => y))];
  return (rng) =>
    range(batchSize).map(() => {
      const start = rng.integer(from, to - length);
      const [past, future] = [readings.slice(start, start + context), readings.slice(start + context, start + length)];
      const last = past[context - 1];
      const observe = (some: AirReading[]): { x: number[][]; y: number[][] } => ({
        x: some.map(({ day, x }) => [day - last.day, ...scaleX(x)]),
        y: some.map(({ y }) => scaleY(y)),
      });
      const latest = new Map(past.map((reading) => [reading.site, reading]));
      const persistence = future.flatMap(({ site }) => scaleY((latest.get(site) ?? last).y));
      return { context: observe(past), target: observe(future), persistence };
    });
}
