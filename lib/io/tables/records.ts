import { InputError } from "../../errors";
import { distinct } from "../../math/arrays";
import { EASY_TPP, gridReader, linesReader } from "./grid";
import { findHeader, TOP_ROWS } from "./header";
import { locate, partsOf } from "./names";
import { MOST_ROWS, quoted, type RawTable, rawTable, tooManyRows, type Wanted } from "./raw-table";

type Fields = Record<string, unknown>;

const isFields = (value: unknown): value is Fields =>
  typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Date);
const isList = (value: unknown): value is ArrayLike<unknown> => Array.isArray(value) || ArrayBuffer.isView(value);

/** Each field's path, by its name. A nested one is named with dots, as in "properties.time". */
function addPaths(paths: Map<string, string[]>, records: readonly unknown[]): void {
  const visit = (fields: Fields, above: string[]): void => {
    for (const key in fields) {
      const value = fields[key];
      if (isFields(value) && above.length < 4) visit(value, [...above, key]);
      else if (above.length > 0 || !paths.has(key)) paths.set([...above, key].join("."), [...above, key]);
    }
  };
  for (const record of records) if (isFields(record)) visit(record, []);
}

/** One row for each item of the records' lists. An empty list leaves one row with no values, so its sequence is known. */
function fromNested(source: string, lists: Map<string, unknown[]>, count: number): RawTable {
  const columns = new Map([...lists.keys()].map((name): [string, unknown[]] => [name, []]));
  const [records, items]: number[][] = [[], []];
  for (let record = 0; record < count; record++) {
    const cells = [...lists].map(([name, values]) => ({ name, value: values[record] }));
    const lengths = distinct(cells.flatMap(({ value }) => (isList(value) ? [value.length] : [])));
    if (lengths.length > 1)
      throw new InputError(
        `In ${source}, record ${record + 1} has lists of ${lengths.join(" and ")} values; they must be of one length.`,
      );
    for (let item = 0; item < (lengths[0] || 1); item++) {
      for (const { name, value } of cells) columns.get(name)?.push(isList(value) ? value[item] : value);
      records.push(record);
      if (items.push(item) > MOST_ROWS) throw tooManyRows(source);
    }
  }
  if (!columns.has(EASY_TPP.sequence)) columns.set(EASY_TPP.sequence, records);
  const place = (row: number): string => `record ${records[row] + 1}, item ${items[row] + 1}`;
  return { ...rawTable(source, columns, place), nested: true };
}

/** A nested file may leave its sequences unnumbered. */
export function neededOf(wanted: Wanted, header: readonly string[]): Wanted {
  const isImplied = header.includes(EASY_TPP.time) && !header.includes(EASY_TPP.sequence);
  return { ...wanted, required: wanted.required.filter((name) => name !== EASY_TPP.sequence || !isImplied) };
}

/** The table as it is, unless each of its rows holds a whole sequence. */
export function withSequences(table: RawTable, header: readonly string[], wanted: Wanted): RawTable {
  const { source, columns, length } = table;
  if (!columns.get(wanted.required[0])?.some(isList)) {
    locate(source, header, wanted);
    return table;
  }
  // The parts of a benchmark each number their sequences from 0, so a record's place is the surer name.
  const numbers = columns.get(EASY_TPP.sequence);
  if (numbers && new Set(numbers).size < numbers.length) columns.delete(EASY_TPP.sequence);
  return fromNested(source, columns, length);
}

/** Takes rows that are objects, some at a time, and keeps only their wanted fields. A field may first appear late. */
export function objectReader(
  source: string,
  wanted: Wanted,
): { add(records: readonly unknown[]): void; finish(): RawTable } {
  const paths = new Map<string, string[]>();
  const byField = new Map<string, unknown[]>();
  let count = 0;
  return {
    add(records) {
      const stray = records.findIndex((record) => record !== null && record !== undefined && !isFields(record));
      if (stray >= 0)
        throw new InputError(
          `In ${source}, row ${count + stray + 1} is ${quoted(records[stray])}, but each row must be an object with named fields.`,
        );
      addPaths(paths, records);
      const header = [...paths.keys()];
      const optional = [...wanted.required.flatMap((name) => partsOf(header, name)), ...(wanted.optional ?? [])];
      for (const place of new Set(locate(source, header, { required: [], optional, every: wanted.every }).values())) {
        const path = paths.get(header[place]) as string[];
        const cells = byField.get(header[place]) ?? Array.from({ length: count });
        byField.set(header[place], cells);
        for (const record of records)
          cells.push(path.reduce((at, key) => (isFields(at) && Object.hasOwn(at, key) ? at[key] : undefined), record));
      }
      count += records.length;
    },
    finish() {
      const header = [...paths.keys()];
      const places = [...locate(source, header, neededOf(wanted, header))];
      const columns = new Map(places.map(([name, place]) => [name, byField.get(header[place]) as unknown[]]));
      return withSequences(rawTable(source, columns), header, wanted);
    },
  };
}

function fromObjects(source: string, records: readonly unknown[], wanted: Wanted): RawTable {
  const reader = objectReader(source, wanted);
  reader.add(records);
  return reader.finish();
}

function fromGrid(
  source: string,
  rows: readonly unknown[][],
  wanted: Wanted,
  lines: boolean,
  names?: unknown[],
): RawTable {
  const header = names
    ? { row: -1, names: names.map(String), score: 2, numbered: true }
    : findHeader(rows.slice(0, TOP_ROWS), wanted);
  const reader = lines ? linesReader(source, wanted) : gridReader(source, header, wanted);
  for (const row of rows) reader.add(row);
  return reader.finish();
}

/** EasyTPP's older layout holds each sequence as a list of events. */
function toLists(events: Fields[]): Fields {
  return Object.fromEntries(Object.keys(events[0] ?? {}).map((key) => [key, events.map((event) => event[key])]));
}

/** Data in memory: rows as objects or arrays, or columns, perhaps inside a wrapper such as `{ data: […] }`. */
export function readRecords(source: string, data: unknown, wanted: Wanted, lines = false): RawTable {
  if (Array.isArray(data)) {
    if (data.length === 0) throw new InputError(`${source} has no rows.`);
    if (data.length > MOST_ROWS) throw tooManyRows(source);
    if (!data.every(Array.isArray)) return fromObjects(source, data, wanted);
    return data.some((row) => isFields(row[0]))
      ? fromObjects(source, data.map(toLists), wanted)
      : fromGrid(source, data, wanted, lines);
  }
  if (!isFields(data))
    throw new InputError(
      `${source} is ${quoted(data)}, but a table is a path, an array of objects, an arquero table or a DataFrame.`,
    );
  // pandas' "split" layout, and danfo's own fields.
  const rows = data.data ?? data.values;
  if (Array.isArray(data.columns) && Array.isArray(rows)) return fromGrid(source, rows, wanted, lines, data.columns);
  const tables = Object.values(data).filter(
    (value) => Array.isArray(value) && value.some((row) => isFields(row) || Array.isArray(row)),
  );
  if (tables.length > 0 && !Object.hasOwn(data, wanted.required[0])) {
    const table = readRecords(source, (tables as unknown[][]).flat(), wanted, lines);
    if (tables.length > 1) table.notes.push(`Its ${tables.length} lists of rows were read as one.`);
    return table;
  }
  if (isList(data[EASY_TPP.time]) && !isList(data[EASY_TPP.sequence])) return fromObjects(source, [data], wanted);
  const header = Object.keys(data);
  // pandas writes a column as an object keyed by row.
  const listOf = (value: unknown): unknown[] =>
    isList(value) ? Array.from(value) : isFields(value) ? Object.values(value) : [value];
  const columns = new Map(
    [...locate(source, header, wanted)].map(([name, place]) => [name, listOf(data[header[place]])]),
  );
  const lengths = distinct([...columns.values()].map(({ length }) => length));
  if (lengths.length > 1)
    throw new InputError(`The columns of ${source} have ${lengths.join(" and ")} values; they must be of one length.`);
  if (lengths[0] > MOST_ROWS) throw tooManyRows(source);
  return rawTable(source, columns);
}
