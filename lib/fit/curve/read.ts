import { InputError } from "../../errors";
import { badCell, countDropped, quoted, type RawTable } from "../../io/tables/raw-table";
import { type FileOptions, readColumns, type TableSource } from "../../io/tables/read";
import { type DateFormat, timesOf, type ValueOptions } from "../../io/tables/times";
import { type Labels, labelsOf, numbersOf } from "../../io/tables/values";
import { range } from "../../math/arrays";
import { namesIn } from "../compare";
import type { PointSet } from "./scaling";

export interface CurveColumns extends FileOptions, ValueOptions {
  /** The columns of inputs: numbers or dates. */
  x: string | readonly string[];
  /** The columns of outputs. */
  y: string | readonly string[];
  /** The column that says which curve each row belongs to. */
  task?: string;
}

/** How a table's columns became points. A later table is read in the same way. */
export interface CurveSchema extends Pick<CurveColumns, "task" | "dateFormat" | "timeZone"> {
  x: string[];
  y: string[];
  /** Which inputs are dates. They become days since 1970. */
  dates: boolean[];
}

export interface CurveRows {
  table: RawTable;
  schema: CurveSchema;
  /** By column, with NaN where a value is missing. An output that the table lacks is all NaN. */
  x: Float64Array[];
  y: Float64Array[];
  tasks?: Labels;
  /** The first of these columns in which a row has no value. */
  lacks(row: number, sides: ("x" | "y")[]): string | undefined;
}

/** With `known`, the outputs may be absent. The inputs in `numeric` may not be dates. */
export function readCurveRows(
  source: TableSource,
  options: CurveColumns & { numeric?: string[] },
  known?: CurveSchema,
): CurveRows {
  const [xNames, yNames, { task }] = [namesIn(options.x), namesIn(options.y), options];
  const taskNames = task === undefined ? [] : [task];
  const names = [...xNames, ...yNames, ...taskNames];
  if (xNames.length === 0 || yNames.length === 0)
    throw new InputError("A fit needs at least one column for x and one for y.");
  const twice = names.find((name, i) => names.indexOf(name) < i);
  if (twice !== undefined)
    throw new InputError(`The column ${quoted(twice)} is named twice; give each column one role.`);
  const table = readColumns(
    source,
    known ? { required: [...xNames, ...taskNames], optional: task === undefined ? [] : yNames } : { required: names },
    options,
  );
  let dateFormat: DateFormat | undefined = options.dateFormat;
  const inputs = xNames.map((name, k) => {
    if (options.numeric?.includes(name)) return { values: numbersOf(table, name, options.decimal), dates: false };
    const read = timesOf(table, name, options, false);
    const first = read.values.findIndex(Number.isFinite);
    if (known && first >= 0 && read.dates !== known.dates[k])
      throw badCell(
        table,
        name,
        first,
        `is not ${known.dates[k] ? "a date" : "a number"}, as that column was in the fit; write it as it was then`,
      );
    if (read.dates) dateFormat ??= read.format;
    return read;
  });
  const x = inputs.map(({ values, dates }) => (dates ? values.map((seconds) => seconds / 86_400) : values));
  const y = yNames.map((name) =>
    table.columns.has(name) ? numbersOf(table, name, options.decimal) : new Float64Array(table.length).fill(Number.NaN),
  );
  const tasks = task === undefined ? undefined : labelsOf(table, task);
  const schema = {
    x: xNames,
    y: yNames,
    task,
    dates: inputs.map(({ dates }) => dates),
    dateFormat,
    timeZone: options.timeZone,
  };
  const lacks: CurveRows["lacks"] = (row, sides) => {
    for (const side of sides) {
      const at = (side === "x" ? x : y).findIndex((values) => Number.isNaN(values[row]));
      if (at >= 0) return schema[side][at];
    }
    return tasks?.codes[row] === -1 ? task : undefined;
  };
  return { table, schema, x, y, tasks, lacks };
}

export function pointsAt({ x, y }: CurveRows, rows: readonly number[]): PointSet {
  return { x: rows.map((row) => x.map((values) => values[row])), y: rows.map((row) => y.map((values) => values[row])) };
}

/** The rows of each task that have all of `sides`. The others are counted as dropped. */
export function rowsByTask(read: CurveRows, sides: ("x" | "y")[]): { name: string; rows: number[] }[] {
  const groups = (read.tasks?.names ?? ["all"]).map((name) => ({ name, rows: [] as number[] }));
  for (const row of range(read.table.length)) {
    const column = read.lacks(row, sides);
    if (column === undefined) groups[read.tasks?.codes[row] ?? 0].rows.push(row);
    else countDropped(read.table.dropped, `no value in ${quoted(column)}`);
  }
  return groups.filter(({ rows }) => rows.length > 0);
}

/** Sorts rows by their values, so that the order of the file changes nothing. */
export function inOrder({ x, y }: CurveRows, rows: number[]): number[] {
  const columns = [...x, ...y];
  return rows.sort((a, b) => {
    for (const values of columns) if (values[a] !== values[b]) return values[a] - values[b];
    return 0;
  });
}
