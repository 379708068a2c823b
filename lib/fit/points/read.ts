import { InputError } from "../../errors";
import { numbersOf } from "../../io/tables/numbers";
import { badCell, countDropped, quoted, type RawTable, type Reading } from "../../io/tables/raw-table";
import { type FileOptions, readColumns, type TableSource } from "../../io/tables/read";
import type { ValueOptions } from "../../io/tables/times";
import { formatCount } from "../../io/text";
import { range, significant } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { contains, type Region, sphere } from "../../spatial/window";
import type { Clock } from "../clock";
import { type PeriodOptions, readTimeline } from "../period";
import { settlePlaces, stepOf } from "./places";
import { readWindow, type WindowOption } from "./window";

export interface PointColumns extends FileOptions, ValueOptions, PeriodOptions {
  /** On the sphere, the longitude and the latitude in degrees. */
  x: string;
  y: string;
  time?: string;
  /** The size of each point, for `etas`. */
  magnitude?: string;
  /** Where points were looked for. The default is estimated from them. */
  window?: WindowOption;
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
  /** How many points were fitted, which says how sure the map is. Fits that were saved by version 0.1.0 have none. */
  count?: number;
  /** Where rows were merged into incidents: each number of rows, with how many incidents had it. */
  batches?: number[][];
}

export interface PointData {
  places: number[][];
  /** In order, from 0 to `end`. */
  times?: number[];
  magnitudes?: number[];
  end?: number;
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

interface Row {
  place: number[];
  at: number;
  magnitude: number;
}

/**
 * Whether rows that share both their time and their place are too many for chance, which would as often put them one
 * step of time apart. They are then one incident with several rows.
 */
function hasBatches(rows: readonly Row[], step: number): boolean {
  const latest = new Map<string, number>();
  let together = 0;
  let apart = 0;
  for (const { place, at } of rows) {
    const lag = at - (latest.get(String(place)) ?? -Infinity);
    if (lag === 0) together++;
    else if (lag < 1.5 * step) apart++;
    latest.set(String(place), at);
  }
  return together > 2 * apart && rows.length - together >= FEWEST;
}

/** Keeps the last of each run of rows with one time and place, and counts the runs of each length. */
function mergeBatches(rows: Row[]): number[][] {
  const lengths = new Map<number, number>();
  let kept = 0;
  for (let first = 0, i = 0; i < rows.length; i++) {
    if (rows[i + 1]?.at === rows[i].at && String(rows[i + 1].place) === String(rows[i].place)) continue;
    lengths.set(i + 1 - first, (lengths.get(i + 1 - first) ?? 0) + 1);
    rows[kept++] = rows[i];
    first = i + 1;
  }
  rows.length = kept;
  return [...lengths];
}

const FEWEST = 3;

export function readPoints(
  rng: Rng,
  source: TableSource,
  options: PointColumns,
): { table: RawTable; schema: PointSchema; data: PointData; used: number } {
  const { x, y, time, magnitude, window, sphere: round = false } = options;
  const names = [x, y, ...[time, magnitude].filter((name) => name !== undefined)];
  if (names.some((name) => typeof name !== "string"))
    throw new InputError("Points need one column for x and one for y.");
  const twice = names.find((name, i) => names.indexOf(name) < i);
  if (twice !== undefined)
    throw new InputError(`The column ${quoted(twice)} is named twice; give each column one role.`);
  if (time === undefined && (options.start ?? options.end) !== undefined)
    throw new InputError("--start and --end need a column of times; name it with --time.");
  if (time === undefined && magnitude !== undefined)
    throw new InputError("--magnitude needs a column of times; name it with --time.");
  const given = window === undefined ? undefined : readWindow(window, options, round);
  const table = readColumns(source, { required: names }, options);
  const found = placesIn(table, options, round, given ?? (round ? sphere() : undefined));
  const read = time === undefined ? undefined : readTimeline(table, time, options);
  const sizes = magnitude === undefined ? undefined : numbersOf(table, magnitude, options.decimal);
  const rows = found.flatMap((own, row): Row[] => {
    const at = read?.times[row] ?? 0;
    const size = sizes?.[row] ?? 0;
    const place = read?.isOutside(row) ? "outside the window" : own;
    if (typeof place !== "string" && !Number.isNaN(at + size)) return [{ place, at, magnitude: size }];
    countDropped(
      table.dropped,
      typeof place === "string" ? place : `no value in ${quoted(Number.isNaN(at) ? time : magnitude)}`,
    );
    return [];
  });
  if (rows.length < FEWEST) {
    const lost = table.dropped.map(({ reason, count }) => `; ${count} dropped: ${reason}`).join("");
    throw new InputError(`A fit needs at least ${FEWEST} points, but ${table.source} has ${rows.length}${lost}.`);
  }
  // The order of the file changes nothing.
  rows.sort((a, b) => a.at - b.at || a.place[0] - b.place[0] || a.place[1] - b.place[1] || a.magnitude - b.magnitude);
  const step = stepOf(rows.map(({ at }) => at));
  if (read && step === Infinity) throw new InputError(`Every point has the same ${time}; leave --time out.`);
  const used = rows.length;
  const batches = read && hasBatches(rows, step) ? mergeBatches(rows) : undefined;
  if (batches)
    table.notes.push(
      `Rows with the same time and place are taken as one incident, and not as contagion. The model is of the ${formatCount(rows.length)} incidents, and predictions count their rows again.`,
    );
  const isTied = read !== undefined && rows.some(({ at }, i) => at === rows[i - 1]?.at);
  const { region, places } = settlePlaces(
    rng.split("places"),
    rows.map(({ place }) => place),
    { given, round, names, notes: table.notes },
  );
  const schema = { x, y, region, reading: table.reading, count: rows.length };
  if (!read) return { table, schema, data: { places }, used };

  const { clock, start = rows[0].at } = read;
  const events = rows.map((row, i) => ({ ...row, place: places[i], at: row.at - start }));
  let end = events[events.length - 1].at;
  if (isTied) {
    table.notes.push(
      `Some times are tied, so all were spread at random over their step of ${significant(step, 3)} ${clock.unit ?? "units"}.`,
    );
    for (const event of events) event.at += rng.uniform(0, step);
    events.sort((a, b) => a.at - b.at);
    end += step;
  }
  end = Math.max(end, (read.end ?? start) - start);
  if (sizes && events.every((event) => event.magnitude === events[0].magnitude))
    throw new InputError(`Every point has ${magnitude} = ${events[0].magnitude}; leave --magnitude out.`);
  return {
    table,
    schema: { ...schema, time, clock, start, batches },
    data: {
      places: events.map(({ place }) => place),
      times: events.map(({ at }) => at),
      ...(sizes && { magnitudes: events.map((event) => event.magnitude) }),
      end,
    },
    used,
  };
}
