import { InputError } from "../../errors";
import { numbersOf } from "../../io/tables/numbers";
import { badCell, countDropped, quoted, type RawTable, type Reading } from "../../io/tables/raw-table";
import { type FileOptions, readColumns, type TableSource } from "../../io/tables/read";
import type { ValueOptions } from "../../io/tables/times";
import { range, significant } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { box, contains, type Region, type Sides, sphere } from "../../spatial/window";
import type { Clock } from "../clock";
import { type PeriodOptions, readTimeline } from "../period";

/** X0, X1, Y0, Y1: as numbers, or as text with commas. */
export type BoxOption = string | readonly number[];

export interface PointColumns extends FileOptions, ValueOptions, PeriodOptions {
  /** On the sphere, the longitude and the latitude in degrees. */
  x: string;
  y: string;
  time?: string;
  /** Where points were looked for. The default is the smallest box that holds them all, or the whole sphere. */
  window?: BoxOption;
  sphere?: boolean;
  /** Of rates and horizons. The default for dates is seconds. */
  timeUnit?: string;
}

/** How a table's columns became points. */
export interface PointSchema extends Pick<PointColumns, "x" | "y" | "time"> {
  region: Region;
  clock?: Clock;
  /** The clock's time at which the record starts, from which models count. */
  start?: number;
  reading?: Reading;
}

export interface PointData {
  places: number[][];
  /** In order, from 0 to `end`. */
  times?: number[];
  end?: number;
}

/** On the sphere, a box may run east across the date line, as in 170,-170. */
export function sidesFrom(name: string, given: BoxOption, round: boolean): Sides {
  const numbers =
    typeof given === "string"
      ? given.split(",").map((text) => (text.trim() === "" ? Number.NaN : Number(text)))
      : given;
  const [west, far, south, north] = numbers;
  const east = round && far < west ? far + 360 : far;
  if (numbers.length !== 4 || !numbers.every(Number.isFinite) || !(west < east && south < north))
    throw new InputError(
      `${name} must be four numbers X0,X1,Y0,Y1 with X0 < X1 and Y0 < Y1, but it is ${quoted(String(given))}.`,
    );
  const sides = [
    [west, east],
    [south, north],
  ];
  return round ? sphere(sides).sides : sides;
}

/** Each row's place, or why it has none. Longitudes are turned into the region's range. */
export function placesIn(
  table: RawTable,
  columns: Pick<PointColumns, "x" | "y" | "decimal">,
  round: boolean,
  region?: Region,
): (number[] | string)[] {
  const names = [columns.x, columns.y];
  const [east, north] = names.map((name) => numbersOf(table, name, columns.decimal));
  for (const [k, values] of round ? [east, north].entries() : []) {
    const row = values.findIndex((value) => Math.abs(value) > (k ? 90 : 360));
    if (row >= 0)
      throw badCell(
        table,
        names[k],
        row,
        `is not a ${k ? "latitude" : "longitude"} in degrees; with --sphere, x is the longitude and y the latitude`,
      );
  }
  const west = region?.sides[0][0] ?? 0;
  return range(table.length).map((row) => {
    const place = [round ? east[row] - 360 * Math.floor((east[row] - west) / 360) : east[row], north[row]];
    const lacking = place.findIndex(Number.isNaN);
    if (lacking >= 0) return `no value in ${quoted(names[lacking])}`;
    return region && !contains(region, place) ? "outside the window" : place;
  });
}

/** The least step between different values. */
function stepOf(values: readonly number[]): number {
  const sorted = Float64Array.from(values).sort();
  return sorted.reduce(
    (least, value, i) => (value > sorted[i - 1] ? Math.min(least, value - sorted[i - 1]) : least),
    Infinity,
  );
}

const FEWEST = 3;

export function readPoints(
  rng: Rng,
  source: TableSource,
  options: PointColumns,
): { table: RawTable; schema: PointSchema; data: PointData; resolution: number } {
  const { x, y, time, window, sphere: round = false } = options;
  const names = [x, y, ...(time === undefined ? [] : [time])];
  if (names.some((name) => typeof name !== "string"))
    throw new InputError("Points need one column for x and one for y.");
  const twice = names.find((name, i) => names.indexOf(name) < i);
  if (twice !== undefined)
    throw new InputError(`The column ${quoted(twice)} is named twice; give each column one role.`);
  if (time === undefined && (options.start ?? options.end) !== undefined)
    throw new InputError("--start and --end need a column of times; name it with --time.");
  const sides = window === undefined ? undefined : sidesFrom("The window", window, round);
  const given = round ? sphere(sides) : sides && box(...sides);
  const table = readColumns(source, { required: names }, options);
  const found = placesIn(table, options, round, given);
  const read = time === undefined ? undefined : readTimeline(table, time, options);
  const rows = found.flatMap((given, row) => {
    const at = read?.times[row] ?? 0;
    const place = read?.isOutside(row) ? "outside the window" : given;
    if (typeof place !== "string" && !Number.isNaN(at)) return [{ place, at }];
    countDropped(table.dropped, typeof place === "string" ? place : `no value in ${quoted(time)}`);
    return [];
  });
  if (rows.length < FEWEST) {
    const lost = table.dropped.map(({ reason, count }) => `; ${count} dropped: ${reason}`).join("");
    throw new InputError(`A fit needs at least ${FEWEST} points, but ${table.source} has ${rows.length}${lost}.`);
  }
  // The order of the file changes nothing.
  rows.sort((a, b) => a.at - b.at || a.place[0] - b.place[0] || a.place[1] - b.place[1]);
  const coordinates = [0, 1].map((k) => rows.map(({ place }) => place[k]));
  const around = coordinates.map((values) => [Math.min, Math.max].map((end) => values.reduce((a, b) => end(a, b))));
  const flat = around.findIndex(([low, high]) => low === high);
  if (!given && flat >= 0)
    throw new InputError(
      `Every point has ${names[flat]} = ${around[flat][0]}, so they cover no area; give the window with --window.`,
    );
  const region = given ?? box(...around);
  const repeats = new Set(rows.map(({ place }) => String(place))).size < rows.length;
  const resolution = repeats ? Math.min(...coordinates.map(stepOf)) : 0;
  const schema = { x, y, region, reading: table.reading };
  if (!read) return { table, schema, data: { places: rows.map(({ place }) => place) }, resolution };

  const { clock, start = rows[0].at } = read;
  for (const row of rows) row.at -= start;
  const step = stepOf(rows.map(({ at }) => at));
  if (step === Infinity) throw new InputError(`Every point has the same ${time}; leave --time out.`);
  let end = rows[rows.length - 1].at;
  if (rows.some(({ at }, i) => at === rows[i - 1]?.at)) {
    table.notes.push(
      `Some times are tied, so all were spread at random over their step of ${significant(step, 3)} ${clock.unit ?? "units"}.`,
    );
    for (const row of rows) row.at += rng.uniform(0, step);
    rows.sort((a, b) => a.at - b.at);
    end += step;
  }
  end = Math.max(end, (read.end ?? start) - start);
  return {
    table,
    schema: { ...schema, time, clock, start },
    data: { places: rows.map(({ place }) => place), times: rows.map(({ at }) => at), end },
    resolution,
  };
}
