import { argMax, distinct } from "../math/arrays";
import type { Bars, Series } from "../plot/charts";
import type { Measurements, Query } from "./measurements";
import type { Key } from "./rows";
import { type Measured, type Summary, summarised } from "./summary";
import { cellsOf, type ResultTable } from "./tables";

/** A row, column or line: its label, which is only for display, and the query that it stands for. */
export type Entry = readonly [label: string, query: Query];

/** A key, whose values are their own labels, or a list of entries, or queries by their labels. */
export type Dimension = string | readonly Entry[] | Record<string, Query>;

/** Published numbers, by the query of their cell. */
export type Quoted = (query: Query) => number | undefined;

/** A published table: the keys of its rows and columns, the columns' values, and each row's numbers. NaN is a gap. */
export function quoted(
  [rowKey, columnKey]: readonly [string, string],
  columns: readonly Key[],
  rows: Record<string, readonly number[]>,
): Quoted {
  return (query) => {
    const found = rows[String(query[rowKey])]?.[columns.indexOf(query[columnKey] as Key)];
    return Number.isNaN(found) ? undefined : found;
  };
}

/** Entries for some values of a key. With a record of labels and no values, they are all of its own. */
export function entries<K extends Key>(
  key: string,
  labels: Record<string, string> | ((value: K) => string),
  values: readonly K[] = Object.keys(labels) as K[],
): Entry[] {
  const labelOf = (value: K): string => (typeof labels === "function" ? labels(value) : labels[String(value)]);
  return values.map((value) => [labelOf(value) ?? String(value), { [key]: value }]);
}

/** Entries for the numbers that a key takes, in rising order. */
export function swept(all: Measurements, key: string, label: (value: number) => string = String): Entry[] {
  const values = all.levels<number>(key).sort((a, b) => a - b);
  return entries(key, label, values);
}

/** Like `entries`, for those of the values that were measured. */
export function present(
  all: Measurements,
  key: string,
  labels: Record<string, string> | ((value: string) => string),
  values: readonly string[] = Object.keys(labels),
): Entry[] {
  const measured = all.levels(key);
  return entries(
    key,
    labels,
    values.filter((value) => measured.includes(value)),
  );
}

/** The value of each key that most rows have. In sweeps of one key at a time, it is the point that they share. */
export function commonest(all: Measurements, keys: readonly string[]): Query {
  const modeOf = (key: string): Key => {
    const values = all.levels<Key>(key);
    return values[argMax(values.map((value) => all.where({ [key]: value }).rows.length))];
  };
  return Object.fromEntries(keys.map((key) => [key, modeOf(key)]));
}

/** An entry for each pair. The second changes fastest. */
export function crossed(first: readonly Entry[], second: readonly Entry[], separator: string = ", "): Entry[] {
  return first.flatMap(([a, ofA]) => second.map(([b, ofB]): Entry => [a + separator + b, { ...ofA, ...ofB }]));
}

function entriesOf(all: Measurements, dimension: Dimension): readonly Entry[] {
  if (typeof dimension === "string") return entries(dimension, String, all.levels(dimension));
  return Array.isArray(dimension) ? dimension : Object.entries(dimension);
}

export interface ViewOptions {
  metric?: string;
  /** Holds for every cell, unless its row or column says otherwise. */
  where?: Query;
  /** What a cell shows of its measurements. The default is their mean. */
  show?(found: Measurements, query: Query): Measured;
}

function cellReader(
  all: Measurements,
  { metric, where, show = (found) => found }: ViewOptions,
): { queryOf(...parts: Query[]): Query; read(query: Query): Summary | undefined } {
  return {
    queryOf: (...parts) => Object.assign({}, metric !== undefined && { metric }, where, ...parts),
    read: (query) => summarised(show(all.where(query), query)),
  };
}

export interface PivotOptions extends ViewOptions, Pick<ResultTable, "id" | "title" | "notes" | "errorOver"> {
  rows: Dimension;
  columns: Dimension;
  /** The default is the rows' key, or "model". */
  rowName?: string;
  /** With its divisor, as in "nats per event". */
  unit: string | ((query: Query) => string);
  published?: Quoted;
  /** Where it is false, as for stand-in data or other hardware, the published number gets a column of its own. */
  comparable?(query: Query): boolean;
}

/** A table whose cell is the measurements that match both its row and its column. Empty rows and columns are left out. */
export function pivot(all: Measurements, options: PivotOptions): ResultTable {
  const { id, title, notes, unit, published } = options;
  const { queryOf, read } = cellReader(all, options);
  const columns = entriesOf(all.where(queryOf()), options.columns);
  const errors: string[] = [];
  const cells = entriesOf(all.where(queryOf()), options.rows).flatMap(([row, ofRow]) =>
    columns.flatMap(([column, ofColumn]) => {
      const query = queryOf(ofRow, ofColumn);
      const found = read(query);
      if (found?.errorOver) errors.push(found.errorOver);
      const shared = { rows: [row], unit: typeof unit === "string" ? unit : unit(query) };
      const ours = { columns: [column], measured: () => found };
      const theirs = { published: () => published?.(query) };
      if (options.comparable?.(query) ?? true) return cellsOf({ ...shared, ...ours, ...theirs });
      const apart = { columns: [`${column}, published`], measured: () => undefined };
      return [...cellsOf({ ...shared, ...ours }), ...cellsOf({ ...shared, ...apart, ...theirs })];
    }),
  );
  const rowName = options.rowName ?? (typeof options.rows === "string" ? options.rows : "model");
  const errorOver = options.errorOver ?? (distinct(errors).join(", or ") || undefined);
  return { id, title, rowName, errorOver, notes, cells };
}

/** Estimates as the heights and error bars of a series. */
export function withErrors(measured: readonly Measured[]): { y: number[]; error: number[] } {
  const found = measured.map(summarised);
  return { y: found.map((each) => each?.value ?? Number.NaN), error: found.map((each) => each?.standardError ?? 0) };
}

/** A line with error bars for each entry, against a key whose values are numbers. Give them to `chart`. */
export function curves(all: Measurements, options: ViewOptions & { x: string; lines: Dimension }): Series[] {
  const { queryOf, read } = cellReader(all, options);
  return entriesOf(all.where(queryOf()), options.lines).flatMap(([name, ofLine]): Series[] => {
    const x = all
      .where(queryOf(ofLine))
      .levels<number>(options.x)
      .sort((a, b) => a - b);
    const heights = withErrors(x.map((at) => read(queryOf(ofLine, { [options.x]: at }))));
    return x.length > 0 ? [{ name, x, ...heights, style: "both" }] : [];
  });
}

/** The first two arguments of `barChart`. */
export function bars(
  all: Measurements,
  options: ViewOptions & Record<"categories" | "groups", Dimension>,
): [categories: string[], groups: Bars[]] {
  const { queryOf, read } = cellReader(all, options);
  const categories = entriesOf(all.where(queryOf()), options.categories);
  const groups = entriesOf(all.where(queryOf()), options.groups).map(([name, ofGroup]) => {
    const { y, error } = withErrors(categories.map(([, ofCategory]) => read(queryOf(ofGroup, ofCategory))));
    return { name, values: y, error };
  });
  return [categories.map(([label]) => label), groups];
}
