import { InputError } from "../../errors";
import { type Labels, labelsOf } from "../../io/tables/labels";
import { namesIn } from "../../io/tables/names";
import { numbersOf } from "../../io/tables/numbers";
import { badCell, countDropped, quoted, type RawTable, type Reading } from "../../io/tables/raw-table";
import { type FileOptions, readColumns, type TableSource } from "../../io/tables/read";
import { type DateFormat, type Times, timesOf, type ValueOptions } from "../../io/tables/times";
import { range } from "../../math/arrays";
import type { PointSet } from "../../regression/scaling";
import { type PeriodOptions, periodOf } from "../period";
import { readOutcomes, readText } from "./text";

export interface CurveColumns extends FileOptions, ValueOptions, PeriodOptions {
  /** The columns of inputs: numbers, dates or text. "date+time" joins two into one. */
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
  /** Which inputs are times of day. They become seconds. */
  clocks?: boolean[];
  /** For each input that is text, its levels. Its values are their places here. */
  levels?: (string[] | null)[];
  /** For each output that is written in two words, those for 0 and for 1. */
  outcomes?: (string[] | null)[];
  reading?: Reading;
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
  isOutside(row: number): boolean;
}

const isYears = ({ values }: Times): boolean =>
  values.filter((value) => value >= 1800 && value <= 2200).length > 0.85 * values.length &&
  !values.some((value) => value % 1);

/** `start` and `end` apply to the first input of dates or years, or else to the first of all. */
function outsideOf(table: RawTable, names: string[], inputs: Times[], options: CurveColumns): CurveRows["isOutside"] {
  const at = inputs.findIndex((input) => input.dates || isYears(input));
  if (at < 0 && (options.start ?? options.end) === undefined) return () => false;
  const read = inputs[Math.max(0, at)];
  const year = at >= 0 && !read.dates ? 1 : undefined;
  const { start = -Infinity, end = Infinity } = periodOf(table, names[Math.max(0, at)], read, options, { year });
  return (row) => read.values[row] < start || read.values[row] > end;
}

/** With `known`, the outputs may be absent. `prediction` is a last input, which may not be dates. */
export function readCurveRows(
  source: TableSource,
  options: CurveColumns & { prediction?: string },
  known?: CurveSchema,
): CurveRows {
  const { task, prediction } = options;
  const [xLists, yLists, others] = [options.x, options.y, [task, prediction]].map((given) =>
    [given].flat().filter((name): name is string => Boolean(name)),
  );
  if (xLists.length === 0 || yLists.length === 0)
    throw new InputError("A fit needs at least one column for x and one for y.");
  const wanted = known
    ? { required: [...xLists, ...others], optional: task === undefined ? [] : yLists }
    : { required: [...xLists, ...yLists, ...others] };
  const table = readColumns(source, wanted, options, known?.reading);
  const xNames = [...namesIn(table, options.x), ...(prediction ? [prediction] : [])];
  const yNames = namesIn(table, options.y);
  const names = [...xNames, ...yNames, task];
  const twice = names.find((name, i) => names.indexOf(name) < i);
  if (twice !== undefined)
    throw new InputError(`The column ${quoted(twice)} is named twice; give each column one role.`);
  if (prediction && yNames.length > 1) throw new InputError(`y must name one column, but it is ${quoted(options.y)}.`);
  let dateFormat: DateFormat | undefined = options.dateFormat;
  const texts = xNames.map((name, k) =>
    name === prediction || (known && !known.levels?.[k]) ? undefined : readText(table, name, known?.levels?.[k]),
  );
  const inputs = xNames.map((name, k): Times => {
    if (name === prediction) return { values: numbersOf(table, name, options.decimal), dates: false };
    if (texts[k]) return { values: texts[k].values, dates: false };
    const read = timesOf(
      table,
      name,
      known?.dates[k] === false ? { ...options, dateFormat: "number" } : options,
      false,
    );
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
  const outcomes = yNames.map((name, k) =>
    known && !known.outcomes?.[k] ? undefined : readOutcomes(table, name, known?.outcomes?.[k]),
  );
  const y = yNames.map((name, k) =>
    !known || table.columns.has(name)
      ? (outcomes[k]?.values ?? numbersOf(table, name, options.decimal))
      : new Float64Array(table.length).fill(Number.NaN),
  );
  const tasks = task === undefined ? undefined : labelsOf(table, task, { subjects: true });
  const schema = {
    x: xNames,
    y: yNames,
    task,
    dates: inputs.map(({ dates }) => dates),
    clocks: inputs.map(({ clocks = false }) => clocks),
    levels: texts.map((text) => text?.levels ?? null),
    outcomes: outcomes.map((outcome) => outcome?.levels ?? null),
    dateFormat,
    timeZone: options.timeZone,
    reading: table.reading,
  };
  const lacks: CurveRows["lacks"] = (row, sides) => {
    for (const side of sides) {
      const at = (side === "x" ? x : y).findIndex((values) => Number.isNaN(values[row]));
      if (at >= 0) return schema[side][at];
    }
    return tasks?.codes[row] === -1 ? task : undefined;
  };
  const isOutside = known ? () => false : outsideOf(table, xNames, inputs, options);
  return { table, schema, x, y, tasks, lacks, isOutside };
}

export function pointsAt({ x, y }: CurveRows, rows: readonly number[]): PointSet {
  return { x: rows.map((row) => x.map((values) => values[row])), y: rows.map((row) => y.map((values) => values[row])) };
}

/** The rows of each task that have all of `sides`. The others are counted as dropped. */
export function rowsByTask(read: CurveRows, sides: ("x" | "y")[]): { name: string; rows: number[] }[] {
  const groups = (read.tasks?.names ?? ["all"]).map((name) => ({ name, rows: [] as number[] }));
  for (const row of range(read.table.length)) {
    const column = read.lacks(row, sides);
    if (read.isOutside(row)) countDropped(read.table.dropped, "outside the window");
    else if (column === undefined) groups[read.tasks?.codes[row] ?? 0].rows.push(row);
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
