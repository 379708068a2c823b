import { existsSync } from "node:fs";
import { basename } from "node:path";
import { InputError, messageOf } from "../../errors";
import { readBytes } from "../../io/files";
import { decode, detectEncoding } from "../../io/tables/formats/text";
import { MissingColumnError } from "../../io/tables/names";
import { numbersOf } from "../../io/tables/numbers";
import { badCell, quoted, type RawTable } from "../../io/tables/raw-table";
import { readColumns, type TableSource } from "../../io/tables/read";
import type { ValueOptions } from "../../io/tables/times";
import { range } from "../../math/arrays";
import { areaOf, type Rings, unionOf } from "../../spatial/rings";
import { box, polygon, type Region, type Sides, sphere } from "../../spatial/window";

/** X0, X1, Y0, Y1: as numbers, or as text with commas. */
export type BoxOption = string | readonly number[];

/** A box; or a polygon as GeoJSON, a table of corners, a file of either, a list of [x, y] or a list of rings. */
export type WindowOption = BoxOption | object;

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

interface GeoJson {
  type?: string;
  features?: GeoJson[];
  geometries?: GeoJson[];
  geometry?: GeoJson;
  coordinates?: unknown;
}

/** Points and lines, such as a map's labels, are passed over. */
function polygonsIn(item?: GeoJson): unknown[] {
  if (item?.type === "Polygon") return [item.coordinates];
  if (item?.type === "MultiPolygon") return Array.isArray(item.coordinates) ? item.coordinates : [item.coordinates];
  const inner = item?.features ?? item?.geometries ?? (item?.geometry && [item.geometry]);
  return Array.isArray(inner) ? inner.flatMap(polygonsIn) : [];
}

interface Columns extends Pick<ValueOptions, "decimal"> {
  x: string;
  y: string;
}

const USUAL_NAMES = ["x,y", "lon,lat", "long,lat", "lng,lat", "longitude,latitude", "easting,northing", "1,2"];
const RING_NAMES = ["ring", "part", "piece", "hole", "group", "polygon", "id"];

/** A ring ends where it comes back to its first corner, or where a column such as `ring` changes. */
function ringsIn(table: RawTable, names: string[], { decimal }: Columns): number[][][] {
  const [east, north] = names.map((name) => numbersOf(table, name, decimal));
  // An id may number the corners instead.
  const labels = RING_NAMES.map((name) => table.columns.get(name) ?? []).filter(
    (cells) => new Set(cells).size <= table.length / 3,
  );
  const rings: number[][][] = [[]];
  for (const row of range(table.length)) {
    const corner = [east[row], north[row]];
    const lacking = corner.filter(Number.isNaN).length;
    if (lacking === 1)
      throw badCell(
        table,
        names[corner.findIndex(Number.isNaN)],
        row,
        "is missing; give both coordinates of each corner",
      );
    if (lacking === 2 || labels.some((cells) => cells[row] !== cells[row - 1])) rings.push([]);
    const ring = rings[rings.length - 1];
    if (ring.length >= 3 && String(ring[0]) === String(corner)) rings.push([]);
    else if (lacking === 0) ring.push(corner);
  }
  return rings.filter((ring) => ring.length > 0);
}

function cornersIn(source: TableSource, name: string, columns: Columns): number[][][] {
  for (const names of [[columns.x, columns.y], ...USUAL_NAMES.map((pair) => pair.split(","))]) {
    try {
      return ringsIn(readColumns(source, { required: names, optional: RING_NAMES }), names, columns);
    } catch (error) {
      if (!(error instanceof MissingColumnError)) throw error;
    }
  }
  throw new InputError(
    `${name} has no columns of corners; call them ${quoted(columns.x)} and ${quoted(columns.y)}, or x and y.`,
  );
}

function polygonsFrom(given: string | object, name: string, columns: Columns): unknown[] {
  if (typeof given === "string") {
    const bytes = readBytes(given);
    const text = decode(bytes, detectEncoding(bytes));
    if (!/^\s*[[{]/.test(text)) return [cornersIn(given, name, columns)];
    let parsed: object;
    try {
      parsed = JSON.parse(text);
    } catch (error) {
      throw new InputError(`${name} is not valid JSON (${messageOf(error)}); export the polygon again as GeoJSON.`);
    }
    return polygonsFrom(parsed, name, columns);
  }
  if (Array.isArray(given) && Array.isArray(given[0])) return [Array.isArray(given[0][0]) ? given : [given]];
  if (!("type" in given)) return [cornersIn(given as TableSource, name, columns)];
  const polygons = polygonsIn(given as GeoJson);
  if (polygons.length === 0)
    throw new InputError(
      `${name} is a ${quoted(given.type)} with no Polygon or MultiPolygon; give GeoJSON that has one.`,
    );
  return polygons;
}

function checked(rings: unknown, name: string): Rings {
  const isCorner = (corner: unknown): boolean =>
    Array.isArray(corner) && Number.isFinite(corner[0]) && Number.isFinite(corner[1]);
  if (!Array.isArray(rings) || !rings.every((ring) => Array.isArray(ring) && ring.length >= 3 && ring.every(isCorner)))
    throw new InputError(`Each ring of ${name} must be three or more corners of two numbers each, in order around it.`);
  return rings.map((given: number[][]) => {
    const ring = given.map(([x, y]) => [x, y]);
    // A slight crossing is common in maps, but a large one means that the corners are out of order.
    if (Math.abs(Math.abs(areaOf([ring])) / areaOf(unionOf([[ring]])) - 1) > 0.05 && unionOf([[ring]]).length > 0)
      throw new InputError(
        `The ring of ${name} that starts at ${ring[0].join(", ")} crosses itself; list its corners in order, and number several rings in a column called ring.`,
      );
    return ring;
  });
}

export function readWindow(given: WindowOption, columns: Columns, round: boolean): Region {
  const isFile = typeof given === "string" && existsSync(given);
  if (typeof given === "string" && !isFile && /[a-df-z]/i.test(given))
    throw new InputError(`The window ${quoted(given)} is neither a file of a polygon nor four numbers X0,X1,Y0,Y1.`);
  if (typeof given === "string" ? !isFile : Array.isArray(given) && typeof given[0] !== "object") {
    const sides = sidesFrom("The window", given as BoxOption, round);
    return round ? sphere(sides) : box(...sides);
  }
  const name = typeof given === "string" ? basename(given) : "the window";
  return polygon(unionOf(polygonsFrom(given, name, columns).map((rings) => checked(rings, name))), { sphere: round });
}
