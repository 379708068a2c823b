import { createRequire } from "node:module";
import type * as Arquero from "arquero";
import { packagePath } from "../io/folders";
import { warn } from "../io/progress";
import { parseClock, parseDate } from "../io/tables/date-text";
import { labelsOf } from "../io/tables/labels";
import { isMissing, isNumber } from "../io/tables/numbers";
import { cellsOf, type RawTable } from "../io/tables/raw-table";
import { type FileOptions, readColumns, type TableSource } from "../io/tables/read";
import { timesOf, type ValueOptions } from "../io/tables/times";
import { counted } from "../io/text";

export type Value = number | string | boolean | Date | null;

/** A code that a number would change: 007, or one with more digits than a number keeps. */
const isCode = (cell: unknown): boolean => /^\s*(0\d+|\d{16,})\s*$/.test(String(cell)) && typeof cell !== "number";

function valuesOf(table: RawTable, name: string, options: ValueOptions): Value[] {
  const cells = cellsOf(table, name);
  const all = (test: (cell: unknown) => boolean): boolean => cells.every((cell) => isMissing(cell) || test(cell));
  const orNull = <T>(read: (cell: unknown) => T): (T | null)[] =>
    cells.map((cell) => (isMissing(cell) ? null : read(cell)));
  if (all((cell) => /^\s*(true|false)\s*$/i.test(String(cell)))) return orNull((cell) => /t/i.test(String(cell)));
  const isDate = (cell: unknown): boolean => cell instanceof Date || (!isNumber(cell) && !!parseDate(String(cell)));
  if (all((cell) => isNumber(cell) && !isCode(cell)) || (options.dateFormat !== "number" && all(isDate))) {
    const { values, dates } = timesOf(table, name, options, options.dateFormat?.startsWith("unix") ?? false);
    return Array.from(values, (value) =>
      Number.isNaN(value) ? null : dates ? new Date(Math.round(1000 * value)) : value,
    );
  }
  if (cells.some((cell) => typeof cell === "object" && cell !== null && !(cell instanceof Date)))
    return cells as Value[];
  const odd = cells.findIndex((cell) => !isMissing(cell) && !isNumber(cell));
  if (odd > 20 && !cells.some(isCode) && parseClock(String(cells[odd])) === undefined)
    table.notes.push(`The column ${JSON.stringify(name)} stays text, because ${table.place(odd)} is not a number.`);
  const { names, codes } = labelsOf(table, name, { exact: true });
  return Array.from(codes, (code) => names[code] ?? null);
}

/** Every column of a table, as numbers, dates, truth values or text, with null where a value is missing. */
export function typedColumns(source: TableSource, options: FileOptions & ValueOptions = {}): Record<string, Value[]> {
  const table = readColumns(source, { required: [], every: true }, options);
  const columns = Object.fromEntries([...table.columns.keys()].map((name) => [name, valuesOf(table, name, options)]));
  for (const { reason, count } of table.dropped) warn(`Dropped ${counted(count, "row")}: ${reason}.`);
  for (const note of table.notes) warn(note);
  return columns;
}

/** A file, read as `fit` reads it, as an arquero table. */
export async function readTable(
  source: TableSource,
  options: FileOptions & ValueOptions = {},
): Promise<Arquero.ColumnTable> {
  const arquero: typeof Arquero = createRequire(packagePath("package.json"))("arquero");
  const columns = typedColumns(source, options);
  return arquero.table(columns, Object.keys(columns));
}
