import { InputError, messageOf } from "../../errors";
import { distinct } from "../../math/arrays";
import { findHeader, gridReader, TOP_LINES } from "./grid";
import { countDropped, locate, MOST_ROWS, quoted, type RawTable, tooManyRows, type Wanted } from "./raw-table";

type Fields = Record<string, unknown>;

/** The columns of EasyTPP's files. */
export const EASY_TPP = { time: "time_since_start", mark: "type_event", sequence: "seq_idx" } as const;

const isFields = (value: unknown): value is Fields =>
  typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Date);
const isList = (value: unknown): value is ArrayLike<unknown> => Array.isArray(value) || ArrayBuffer.isView(value);

/** Each field's path, by its name. A nested one is named with dots, as in "properties.time". */
function pathsOf(records: readonly unknown[]): Map<string, string[]> {
  const paths = new Map<string, string[]>();
  const visit = (fields: Fields, above: string[]): void => {
    for (const key in fields) {
      const value = fields[key];
      if (isFields(value) && above.length < 4) visit(value, [...above, key]);
      else if (above.length > 0 || !paths.has(key)) paths.set([...above, key].join("."), [...above, key]);
    }
  };
  for (const record of records) if (isFields(record)) visit(record, []);
  return paths;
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
  return {
    source,
    columns,
    length: records.length,
    place: (row) => `record ${records[row] + 1}, item ${items[row] + 1}`,
    dropped: [],
    notes: [],
    nested: true,
  };
}

function fromObjects(source: string, all: readonly unknown[], wanted: Wanted): RawTable {
  const stray = all.findIndex((record) => record !== null && record !== undefined && !isFields(record));
  if (stray >= 0)
    throw new InputError(
      `In ${source}, row ${stray + 1} is ${quoted(all[stray])}, but each row must be an object with named fields.`,
    );
  const paths = pathsOf(all);
  const header = [...paths.keys()];
  const read = (path: string[]): unknown[] =>
    all.map((record) =>
      path.reduce((at, key) => (isFields(at) && Object.hasOwn(at, key) ? at[key] : undefined), record),
    );
  // A nested file may leave its sequences unnumbered.
  const required = wanted.required.filter(
    (name) => name !== EASY_TPP.sequence || paths.has(name) || !paths.has(EASY_TPP.time),
  );
  const places = locate(source, header, { ...wanted, required });
  const columns = new Map([...places].map(([name, place]) => [name, read(paths.get(header[place]) as string[])]));
  if (columns.get(wanted.required[0])?.some(isList)) {
    // The parts of a benchmark each number their sequences from 0, so a record's place is the surer name.
    const numbers = columns.get(EASY_TPP.sequence);
    if (numbers && new Set(numbers).size < numbers.length) columns.delete(EASY_TPP.sequence);
    return fromNested(source, columns, all.length);
  }
  locate(source, header, wanted);
  return { source, columns, length: all.length, place: (row) => `row ${row + 1}`, dropped: [], notes: [] };
}

function fromGrid(source: string, rows: readonly unknown[][], wanted: Wanted, names?: unknown[]): RawTable {
  const header = names
    ? { line: -1, names: names.map(String), score: 2 }
    : findHeader(rows.slice(0, TOP_LINES), wanted);
  const reader = gridReader(source, header, wanted);
  for (let i = header.line + 1; i < rows.length; i++) reader.add(rows[i], i + 1);
  const table = reader.finish();
  return { ...table, place: (row) => table.place(row).replace(/ \(.*/, "") };
}

/** EasyTPP's older layout holds each sequence as a list of events. */
function toLists(events: Fields[]): Fields {
  return Object.fromEntries(Object.keys(events[0] ?? {}).map((key) => [key, events.map((event) => event[key])]));
}

/** Data in memory: rows as objects or arrays, or columns, perhaps inside a wrapper such as `{ data: […] }`. */
export function readRecords(source: string, data: unknown, wanted: Wanted): RawTable {
  if (Array.isArray(data)) {
    if (data.length === 0) throw new InputError(`${source} has no rows.`);
    if (data.length > MOST_ROWS) throw tooManyRows(source);
    if (!data.every(Array.isArray)) return fromObjects(source, data, wanted);
    return data.some((row) => isFields(row[0]))
      ? fromObjects(source, data.map(toLists), wanted)
      : fromGrid(source, data, wanted);
  }
  if (!isFields(data))
    throw new InputError(
      `${source} is ${quoted(data)}, but a table is a path, an array of objects, an arquero table or a DataFrame.`,
    );
  // pandas' "split" layout, and danfo's own fields.
  const rows = data.data ?? data.values;
  if (Array.isArray(data.columns) && Array.isArray(rows)) return fromGrid(source, rows, wanted, data.columns);
  const tables = Object.values(data).filter(
    (value) => Array.isArray(value) && value.some((row) => isFields(row) || Array.isArray(row)),
  );
  if (tables.length > 0 && !Object.hasOwn(data, wanted.required[0])) {
    const table = readRecords(source, (tables as unknown[][]).flat(), wanted);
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
  return { source, columns, length: lengths[0], place: (row) => `row ${row + 1}`, dropped: [], notes: [] };
}

/** Python writes NaN, which JSON does not have. */
function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return JSON.parse(
      text.replace(/"(?:[^"\\]|\\.)*"|-?Infinity|NaN/g, (token) => (token.startsWith('"') ? token : `"${token}"`)),
    );
  }
}

/** A comment or a Markdown fence. No line of JSON can start so. */
export const isRemark = (line: string): boolean => /^\s*(\/\/|#|```)/.test(line);

/** One JSON value, or one on each line. */
export function readJson(source: string, pieces: Iterable<string[]>, wanted: Wanted): RawTable {
  const lines = [...pieces].flat().map((line) => (isRemark(line) ? "" : line));
  const filled = lines.filter((line) => line.trim() !== "");
  const parsed = (text: string, where: string): unknown => {
    try {
      return parseJson(text);
    } catch (error) {
      throw new InputError(
        `${where} is not valid JSON (${messageOf(error).replace(/\s+/g, " ")}); mend it, or save the table as CSV.`,
      );
    }
  };
  const isLines = filled.length > 1 && /^\s*(\{.*\}|\[.*\])\s*$/.test(filled[0]);
  if (!isLines && filled.reduce((length, line) => length + line.length + 1, 0) > 5e8) {
    throw new InputError(`${source} is one JSON value of more than the limit of 500 MB; save it as JSON Lines or CSV.`);
  }
  if (!isLines) return readRecords(source, parsed(filled.join("\n"), source), wanted);
  const numbers = lines.flatMap((line, i) => (line.trim() === "" ? [] : [i + 1]));
  const table = readRecords(
    source,
    filled.map((line, i) => parsed(line, `In ${source}, line ${numbers[i]}`)),
    wanted,
  );
  countDropped(table.dropped, "empty row", numbers[numbers.length - 1] - numbers[0] + 1 - numbers.length);
  return table.nested || table.length !== filled.length ? table : { ...table, place: (row) => `row ${numbers[row]}` };
}
