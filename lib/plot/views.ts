import { inspect } from "node:util";
import { counted, formatCount } from "../io/text";
import { product, significant } from "../math/arrays";
import { type Module, namedParameters } from "../nn/module";
import { formatValue, type Table, type TableValue, tableOf } from "./table";

// Short views of any value. Each says what it left out.

const MOST_ROWS = 100;
const MOST_COLUMNS = 30;
const MOST_LETTERS = 300;
const MOST_TEXT = 5000;

function shortText(text: string, most: number = MOST_TEXT): string {
  return text.length > most ? `${text.slice(0, most)}… (${formatCount(text.length - most)} more characters)` : text;
}

export function briefly(value: unknown, most: number = MOST_TEXT): string {
  const small = most < MOST_TEXT;
  const options = {
    depth: small ? 1 : 2,
    maxArrayLength: small ? 6 : 20,
    maxStringLength: 200,
    breakLength: small ? Infinity : 100,
  };
  return shortText(typeof value === "string" ? value : inspect(value, options), most);
}

export const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);

/** A list of numbers, or any other that is not of rows. */
export function listText(list: ArrayLike<unknown>): string {
  const values = Array.prototype.every.call(list, (value) => typeof value === "number") && (list as ArrayLike<number>);
  if (!values) return briefly(list);
  const { length } = values;
  const ends = length > 30 ? [0, 1, 2, 3, 4, -1, length - 3, length - 2, length - 1] : Array.from(values, (_, i) => i);
  const text = `[${ends.map((i) => (i < 0 ? "…" : formatValue(Number.isInteger(values[i]) ? values[i] : String(significant(values[i], 6))))).join(", ")}]`;
  const isRounded = ends.some((i) => i >= 0 && values[i] % 1 && significant(values[i], 6) !== values[i]);
  let least = Infinity;
  let most = -Infinity;
  for (let i = 0; i < length; i++) {
    if (values[i] < least) least = values[i];
    if (values[i] > most) most = values[i];
  }
  const notes = [
    length > 30 &&
      `8 of ${counted(length, "number")}, which run from ${significant(least, 6)} to ${significant(most, 6)}`,
    isRounded && "rounded to 6 digits",
  ].filter(Boolean);
  return notes.length > 0 ? `${text} (${notes.join("; ")})` : text;
}

function cellOf(value: unknown): TableValue {
  if (value instanceof Date) return value.toJSON()?.replace("T00:00:00.000Z", "");
  if (typeof value === "number" || typeof value === "boolean" || value === null || value === undefined) return value;
  return isList(value) ? shortText(listText(value), MOST_LETTERS) : briefly(value, MOST_LETTERS);
}

/** The top left of a table of `total` rows. */
export function shortTable(
  table: Omit<Table, "rows"> & { rows: readonly (readonly unknown[])[] },
  total: number = table.rows.length,
): Table {
  const { header, notes = [] } = table;
  const rows = table.rows.slice(0, MOST_ROWS).map((row) => row.slice(0, MOST_COLUMNS).map(cellOf));
  const isRounded = rows
    .flat()
    .some((value) => typeof value === "number" && value % 1 && Number(formatValue(value)) !== value);
  const cuts = [
    total > MOST_ROWS && `The first ${MOST_ROWS} of ${formatCount(total)} rows.`,
    header.length > MOST_COLUMNS && `The first ${MOST_COLUMNS} of ${formatCount(header.length)} columns.`,
    isRounded && "Numbers are rounded.",
  ].filter(Boolean);
  return {
    ...table,
    header: header.slice(0, MOST_COLUMNS).map(String),
    rows,
    notes: [cuts.join(" "), ...notes].filter(Boolean),
  };
}

export function rowsTable(records: readonly object[], total: number = records.length): Table {
  const some = records.slice(0, MOST_ROWS);
  const { header } = tableOf(some.map((record) => Object.fromEntries(Object.keys(record).map((name) => [name, 0]))));
  return shortTable({ header, rows: some.map((record) => header.map((name) => Reflect.get(record, name))) }, total);
}

const isPlain = (value: unknown): value is object =>
  typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;

/** A record in an object gets a row for each field, and a list of records says only what it holds. */
function fieldRows(name: string, value: unknown): unknown[][] {
  if (Array.isArray(value) && value.length > 0 && value.every(isPlain))
    return [[name, `${counted(value.length, "record")} of ${Object.keys(value[0]).join(", ")}`]];
  const inner = isPlain(value) ? Object.entries(value) : [];
  if (inner.length === 0 || inner.length > 12) return [[name, value]];
  const functions = inner.flatMap(([key, each]) => (typeof each === "function" ? [`${key}()`] : []));
  const rows = inner.flatMap(([key, each]) => (typeof each === "function" ? [] : [[`${name}.${key}`, each]]));
  return functions.length > 0 ? [...rows, [name, functions.join(", ")]] : rows;
}

/** One row if its fields are single values, and otherwise a row for each field. */
export function objectTable(object: object): Table {
  const fields = Object.entries(object).filter(([, value]) => typeof value !== "function");
  if (fields.every(([, value]) => typeof value !== "object" || value === null))
    return rowsTable([Object.fromEntries(fields)]);
  return shortTable({ header: ["field", "value"], rows: fields.flatMap(([name, value]) => fieldRows(name, value)) });
}

/** A model's parts with their sizes, and its settings. */
export function modelTable(model: Partial<Module> & { kind?: string; settings?: object }): Table {
  const { kind = "A module", settings = {} } = model;
  if (!model.parts)
    return { ...shortTable({ header: ["setting", "value"], rows: Object.entries(settings) }), title: kind };
  const parts = new Map<string, number[][]>();
  for (const [name, { shape }] of namedParameters(model as Module)) {
    const part = name
      .split(".")
      .slice(0, 2)
      .join(".")
      .replace(/\.(weight|bias)$/, "");
    parts.set(part, [...(parts.get(part) ?? []), shape]);
  }
  const rows = Array.from(
    parts,
    ([part, shapes]) =>
      [
        part,
        shapes.length > 4 ? counted(shapes.length, "array") : shapes.map((shape) => shape.join("×") || "1").join(", "),
        shapes.reduce((total, shape) => total + product(shape), 0),
      ] as const,
  );
  const title = `${kind}, with ${counted(
    rows.reduce((total, row) => total + row[2], 0),
    "parameter",
  )}`;
  return shortTable({
    title,
    header: ["part", "shapes", "parameters"],
    rows,
    details: [`Settings: ${briefly(settings, 1000)}`],
  });
}
