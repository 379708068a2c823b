import { InputError, lookUp, requireCount } from "../../errors";
import { concatenate, type Numbers, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { mean, standardDeviation } from "../../math/statistics";
import { contextSizes } from "../simulators/spatial-fields";
import type { Task, TaskSource } from "../task";
import type { WeatherFields } from "./weather";

// The weather tasks of Ashman et al. (2025, sections 5.2 and 5.3). The last input of a point is its source's number.

/** Its outputs are standardised. */
export interface WeatherTask extends Task {
  context: { x: number[][]; y: number[][] };
  target: { x: number[][]; y: number[][] };
  /** Each variable's sd, which takes an error back to its own units. */
  spreads: number[];
}

export interface WeatherTaskOptions {
  /** The first frame that tasks may use, and one past the last. */
  times: readonly number[];
  /** The frames whose means and sds standardise everything. Give the training period. */
  scaledBy: readonly number[];
  /** The least and the greatest share of the places that is observed. */
  share?: readonly number[];
  batchSize?: number;
}

interface Period {
  spreads: number[];
  /** A time at which the frames at each of the offsets are whole. */
  draw(rng: Rng): number;
  /** Every variable at one time and pixel, standardised. */
  read(time: number, pixel: number): number[];
}

function periodOf({ frames, variables }: WeatherFields, options: WeatherTaskOptions, offsets: number[]): Period {
  const whole = (name: "times" | "scaledBy", needed: number[]): number[] => {
    const [from, to] = options[name];
    const found = range(frames.length).filter((t) => needed.every((k) => t + k >= from && t + k < to && frames[t + k]));
    if (found.length > 0 && from >= 0 && to <= frames.length) return found;
    throw new InputError(
      `${name} runs from ${from} to ${to}; give frames within 0 to ${frames.length}, enough for one task with no gap.`,
    );
  };
  const at = (time: number): Float64Array[] => frames[time] as Float64Array[];
  const known = variables.map((_, k) => concatenate(whole("scaledBy", [0]).map((time) => at(time)[k])));
  const [centres, spreads] = [known.map(mean), known.map((values) => standardDeviation(values) || 1)];
  const times = whole("times", offsets);
  return {
    spreads,
    draw: (rng) => times[rng.integer(0, times.length - 1)],
    read: (time, pixel) => at(time).map((field, k) => (field[pixel] - centres[k]) / spreads[k]),
  };
}

function countsWithin(share: readonly number[], places: number): (rng: Rng) => number {
  if (!(share[0] >= 0 && share[0] <= share[1] && share[1] <= 1))
    throw new InputError(`share is [${share}]; give the least and then the greatest, from 0 to 1.`);
  return contextSizes(share.map((part) => Math.round(part * places)));
}

/** Every `every`th pixel along both axes, with its longitude from −180 up to 180. */
function pixelsOf({ longitudes, latitudes }: WeatherFields, every: readonly number[]): Site[] {
  const [columns, rows] = [longitudes, latitudes].map(({ length }, d) =>
    range(length).filter((i) => i % requireCount("every", every[d]) === 0),
  );
  return rows.flatMap((i) =>
    columns.map((j) => ({
      pixel: i * longitudes.length + j,
      place: [((longitudes[j] + 540) % 360) - 180, latitudes[i]],
    })),
  );
}

/** A place, and the pixel that gives its values. */
export interface Site {
  place: number[];
  pixel: number;
}

/** The distinct stations that lie on the fields, each with its nearest pixel. */
export function stationsWithin({ longitudes, latitudes }: WeatherFields, stations: readonly Numbers[]): Site[] {
  const [east, north] = [longitudes[1] - longitudes[0], latitudes[1] - latitudes[0]];
  const around = Math.round(360 / Math.abs(east));
  const distinct = new Map(stations.map((station) => [`${station[0]} ${station[1]}`, [station[0], station[1]]]));
  return [...distinct.values()].flatMap((place) => {
    const column = ((Math.round((place[0] - longitudes[0]) / east) % around) + around) % around;
    const row = Math.round((place[1] - latitudes[0]) / north);
    const inside = column < longitudes.length && row >= 0 && row < latitudes.length;
    return inside ? [{ place, pixel: row * longitudes.length + column }] : [];
  });
}

export interface StationTaskOptions extends WeatherTaskOptions {
  /** The gridded source has every so many pixels along both axes. The default is 4. */
  every?: number;
  /** How many frames older than the stations the gridded source is. The default is 3. */
  lag?: number;
  /** Which sources the context holds. The tasks are otherwise the same. The default is `both`. */
  use?: "both" | "stations" | "grid";
  /**
   * Reverses longitude, latitude and the outputs' sign, each in half the tasks. For training on a record so short that a
   * network would learn it by heart. The default is false.
   */
  mirror?: boolean;
}

/**
 * Every station at one time, from a share of them (source 0; by default 0 to 0.3) and a coarse, older copy of the
 * fields (source 1). Inputs are longitude, latitude and the source.
 */
export function stationTasks(
  fields: WeatherFields,
  stations: readonly Numbers[],
  options: StationTaskOptions,
): TaskSource<WeatherTask> {
  const { share = [0, 0.3], every = 4, lag = 3, use = "both", mirror = false, batchSize = 8 } = options;
  const kept = lookUp("choice of sources", use, { both: [0, 1], stations: [0], grid: [1] });
  const { spreads, draw, read } = periodOf(fields, options, [0, -requireCount("lag", lag, 0)]);
  const [sites, coarse] = [stationsWithin(fields, stations), pixelsOf(fields, [every, every])];
  if (sites.length === 0)
    throw new InputError(
      `None of the ${stations.length} stations is on the fields; give each as [longitude, latitude].`,
    );
  const count = countsWithin(share, sites.length);
  requireCount("batchSize", batchSize);
  const pixels = pixelsOf(fields, [1, 1]);
  const ends = range(2).map((d) => {
    const places = pixels.map(({ place }) => place[d]);
    return places.reduce((a, b) => Math.min(a, b)) + places.reduce((a, b) => Math.max(a, b));
  });
  return (rng) =>
    range(batchSize).map(() => {
      const time = draw(rng);
      const reversed = range(3).map(() => mirror && rng.uniform() < 0.5);
      const observe = (chosen: Site[], frame: number, source: number): WeatherTask["context"] => ({
        x: chosen.map(({ place }) => [...place.map((at, d) => (reversed[d] ? ends[d] - at : at)), source]),
        y: chosen.map(({ pixel }) => read(frame, pixel).map((value) => (reversed[2] ? -value : value))),
      });
      const both = [observe(rng.shuffled(sites).slice(0, count(rng)), time, 0), observe(coarse, time - lag, 1)];
      const context = { x: kept.flatMap((s) => both[s].x), y: kept.flatMap((s) => both[s].y) };
      return { context, target: observe(sites, time, 0), spreads };
    });
}

export interface ScatteredTaskOptions extends WeatherTaskOptions {
  /** Consecutive frames in a task. The default is 4. */
  frames?: number;
  /** Keeps every so many longitudes, and latitudes. The default is all. */
  every?: readonly number[];
  /** The share of the places that are targets. The default is 0.25. */
  targetShare?: number;
  /**
   * Reverses longitude, latitude, time and the outputs' sign, each in half the tasks. For training on a record so short
   * that a network would learn it by heart. The default is false.
   */
  mirror?: boolean;
}

/**
 * Each variable is a source, observed at its own random places and times (by default 5% to 25% of them), and targets
 * ask for all the variables. Inputs are longitude, latitude, hours since the task's first frame, and the source.
 */
export function scatteredWeatherTasks(fields: WeatherFields, options: ScatteredTaskOptions): TaskSource<WeatherTask> {
  const {
    share = [0.05, 0.25],
    frames = 4,
    every = [1, 1],
    targetShare = 0.25,
    mirror = false,
    batchSize = 8,
  } = options;
  const offsets = range(requireCount("frames", frames));
  const { spreads, draw, read } = periodOf(fields, options, offsets);
  const pixels = pixelsOf(fields, every);
  const sites = offsets.flatMap((offset) =>
    pixels.map(({ pixel, place }) => ({ pixel, offset, place: [...place, offset * fields.hoursApart] })),
  );
  const ends = sites[0].place.map((first, d) => first + sites[sites.length - 1].place[d]);
  const [seen, asked] = [share, [targetShare, targetShare]].map((part) => countsWithin(part, sites.length));
  requireCount("batchSize", batchSize);
  return (rng) =>
    range(batchSize).map(() => {
      const [time, count] = [draw(rng), seen(rng)];
      const reversed = range(4).map(() => mirror && rng.uniform() < 0.5);
      const observe = (points: number, source: number): WeatherTask["context"] => {
        const chosen = rng.shuffled(sites).slice(0, points);
        return {
          x: chosen.map(({ place }) => [...place.map((at, d) => (reversed[d] ? ends[d] - at : at)), source]),
          y: chosen.map(({ pixel, offset }) =>
            read(time + offset, pixel).map((value) => (reversed[3] ? -value : value)),
          ),
        };
      };
      const each = spreads.map((_, source) => observe(count, source));
      const y = each.flatMap((own, source) => own.y.map((row) => row.map((value, k) => (k === source ? value : 0))));
      return { context: { x: each.flatMap(({ x }) => x), y }, target: observe(asked(rng), 0), spreads };
    });
}
