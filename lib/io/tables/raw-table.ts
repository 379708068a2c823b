import { inspect } from "node:util";
import { InputError } from "../../errors";

/** Past these, a file is refused before it is parsed. */
export const MOST_ROWS = 20_000_000;
export const MOST_BYTES = 2_000_000_000;

/** Rows that were left out, by reason. */
export interface Dropped {
  reason: string;
  count: number;
}

export interface Wanted {
  /** Each may be a list with commas, and may join columns with `+`. */
  required: readonly string[];
  optional?: readonly string[];
  /** Set to get all the columns. */
  every?: boolean;
  /** Set if the table might hold a sequence of times on each line, and nobody has said whether it does. */
  mayBeLines?: boolean;
}

export type DecimalMark = "point" | "comma";

/** How a table was read. A fit keeps it, and it settles what the next table leaves open. */
export interface Reading {
  decimal?: DecimalMark;
  delimiter?: string;
  encoding?: string;
  sheet?: string;
  layout?: "table" | "lines";
  /** The sign, such as $ or %, on the numbers of each column. It is empty for bare numbers. */
  signs?: Record<string, string>;
}

/** The wanted columns of a user's table, as they were written. */
export interface RawTable {
  /** The file's name, or "the table". */
  source: string;
  /** By the name that they were asked for under. An optional column that is absent is not here. */
  columns: Map<string, unknown[]>;
  length: number;
  /** Where a row is, in the words that would find it, such as "row 12 (line 13)". */
  place(row: number): string;
  /** Its number below the header, counted from 1, where skipped lines make that more than its index tells. */
  rowNumber?(row: number): number;
  dropped: Dropped[];
  /** What was assumed in reading it. */
  notes: string[];
  /** It grows as columns are interpreted. */
  reading: Reading;
  /** That of the table that was fitted, if this is a later one. */
  usual?: Reading;
  /** Whether each record held a whole sequence, as in EasyTPP's layout. Its number is then in the column `seq_idx`. */
  nested?: boolean;
}

export function rawTable(source: string, columns: RawTable["columns"], place?: RawTable["place"]): RawTable {
  const [first = []] = columns.values();
  place ??= (row) => `row ${row + 1}`;
  return { source, columns, length: first.length, place, dropped: [], notes: [], reading: {} };
}

export function cellsOf({ source, columns }: RawTable, column: string): unknown[] {
  const cells = columns.get(column);
  if (!cells) throw new InputError(`${quoted(column)} names several columns of ${source}; name only one there.`);
  return cells;
}

export function countDropped(dropped: Dropped[], reason: string, count = 1): void {
  const entry = dropped.find((candidate) => candidate.reason === reason);
  if (entry) entry.count += count;
  else if (count > 0) dropped.push({ reason, count });
}

export function tooManyRows(source: string): InputError {
  return new InputError(
    `${source} has more than the limit of 20 million rows; fit a part of it, such as one period or some of the sequences.`,
  );
}

export function tooLarge(source: string): InputError {
  return new InputError(
    `${source} is larger than the limit of 2 GB and 20 million rows; keep only the columns and the rows that you need.`,
  );
}

/** A value in a message: quoted, short, and with no control characters. */
export function quoted(value: unknown): string {
  const text = typeof value === "object" ? inspect(value, { maxArrayLength: 9, breakLength: Infinity }) : String(value);
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

export function badCell(table: RawTable, column: string, row: number, fault: string): InputError {
  return new InputError(
    `In ${table.source}, ${table.place(row)}, column ${quoted(column)}: ${quoted(table.columns.get(column)?.[row])} ${fault}.`,
  );
}
