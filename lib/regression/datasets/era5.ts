import { InputError, requireCount } from "../../errors";
import { readDataFile } from "../../io/catalogue/catalogue";
import { loadElevation } from "../../io/catalogue/elevation";
import { linspace, range } from "../../math/arrays";
import { mean, standardDeviation } from "../../math/statistics";
import type { ForecastTask } from "../metrics/point-scores";
import { contextSizes } from "../simulators/spatial-fields";
import type { TaskSource } from "../task";

/** Hourly temperatures on a grid. Each frame, and the elevation, runs row by row, one row for each latitude. */
export interface TemperatureField {
  longitudes: number[];
  latitudes: number[];
  /** One frame for each hour, from a midnight. */
  kelvin: Float64Array[];
  elevation: number[];
}

const [MESSAGE_BYTES, COLUMNS, ROWS] = [3360, 49, 33];

/** One GRIB 1 message with simple packing, R + X · 2^E. The file's checksum vouches for these offsets. */
function unpack(message: Buffer): Float64Array {
  const signed = (at: number, magnitude: number): number => (message[at] & 0x80 ? -magnitude : magnitude);
  const step = 2 ** signed(96, message.readUInt16BE(96) & 0x7fff);
  const reference = signed(98, (message.readUIntBE(99, 3) / 2 ** 24) * 16 ** ((message[98] & 0x7f) - 64)); // an IBM float
  return new Float64Array(COLUMNS * ROWS).map((_, i) => reference + step * message.readUInt16BE(103 + 2 * i));
}

/** ERA5 over Britain and Ireland in March 2019, at a quarter of a degree, with ETOPO5's elevation. */
export async function loadEra5(): Promise<TemperatureField> {
  const bytes = await readDataFile("era5-uk-t2m", "era5-2mt-2019-03-uk.grib");
  const [longitudes, latitudes, heightAt] = [linspace(-10, 2, COLUMNS), linspace(58, 50, ROWS), await loadElevation()];
  return {
    longitudes,
    latitudes,
    kelvin: range(bytes.length / MESSAGE_BYTES).map((k) => unpack(bytes.subarray(k * MESSAGE_BYTES))),
    elevation: latitudes.flatMap((latitude) => longitudes.map((longitude) => heightAt(longitude, latitude))),
  };
}

/** Part of a field. Each is a first index, and one past the last. */
export type FieldRegion = Record<"rows" | "columns" | "hours", readonly [number, number]>;

/** Refuses a region that leaves the field, or has fewer than `pixels` along a side or fewer than `hours`. */
export function requireRegion(field: TemperatureField, region: FieldRegion, pixels: number, hours: number): void {
  const limits = { rows: field.latitudes.length, columns: field.longitudes.length, hours: field.kelvin.length };
  for (const axis of ["rows", "columns", "hours"] as const) {
    const [[from, to], needed] = [region[axis], axis === "hours" ? hours : pixels];
    if (!(from >= 0 && to <= limits[axis] && to - from >= needed))
      throw new InputError(
        `The region has ${axis} ${from} to ${to}; give at least ${needed}, within 0 to ${limits[axis]}.`,
      );
  }
}

export interface TemperatureTaskOptions {
  region: FieldRegion;
  /** The region whose means and sds standardise everything. Give the training region. */
  scaledBy: FieldRegion;
  /** Pixels along each side of a task. */
  patch: number;
  batchSize?: number;
}

const [FRAMES, HOURS_APART] = [4, 6];

/**
 * A patch six hours ahead, from 5% to 25% of its pixels in four frames six hours apart (Jenson et al., 2025, section
 * 5.3). Inputs are elevation, hour / 23, longitude, latitude, and days from the target's time.
 */
export function temperatureTasks(field: TemperatureField, options: TemperatureTaskOptions): TaskSource<ForecastTask> {
  const { region, scaledBy, patch, batchSize = 8 } = options;
  const width = field.longitudes.length;
  requireRegion(field, region, requireCount("patch", patch), FRAMES * HOURS_APART + 1);
  const span = ([from, to]: readonly [number, number]): number[] => range(to - from).map((i) => from + i);
  const pixelsOf = (rows: number[], columns: number[]): number[] =>
    rows.flatMap((i) => columns.map((j) => i * width + j));
  const known = pixelsOf(span(scaledBy.rows), span(scaledBy.columns));
  const standardiser = (values: number[]): ((value: number) => number) => {
    const [centre, spread] = [mean(values), standardDeviation(values) || 1];
    return (value) => (value - centre) / spread;
  };
  const [elevation, longitude, latitude] = [
    field.elevation,
    field.latitudes.flatMap(() => field.longitudes),
    field.latitudes.flatMap((north) => field.longitudes.map(() => north)),
  ].map((values) => values.map(standardiser(known.map((at) => values[at]))));
  const standard = standardiser(span(scaledBy.hours).flatMap((hour) => known.map((at) => field.kelvin[hour][at])));
  const size = contextSizes([0.05, 0.25].map((share) => Math.round(share * patch * patch)));
  return (rng) => {
    const seen = size(rng);
    return range(batchSize).map(() => {
      const [rows, columns] = [region.rows, region.columns].map(([from, to]) => {
        const first = rng.integer(from, to - patch);
        return span([first, first + patch]);
      });
      const pixels = pixelsOf(rows, columns);
      const now = rng.integer(region.hours[0] + FRAMES * HOURS_APART, region.hours[1] - 1);
      const observe = (hour: number, chosen: number[]): { x: number[][]; y: number[] } => ({
        x: chosen.map((at) => [elevation[at], (hour % 24) / 23, longitude[at], latitude[at], (hour - now) / 24]),
        y: chosen.map((at) => standard(field.kelvin[hour][at])),
      });
      const past = range(FRAMES).map((k) => observe(now - (k + 1) * HOURS_APART, rng.shuffled(pixels).slice(0, seen)));
      return {
        context: { x: past.flatMap(({ x }) => x), y: past.flatMap(({ y }) => y) },
        target: observe(now, pixels),
        persistence: observe(now - HOURS_APART, pixels).y,
      };
    });
  };
}
