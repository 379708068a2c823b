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
  required: readonly string[];
  optional?: readonly string[];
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
  /** What split the columns of a text file. */
  delimiter?: string;
  /** Whether each record held a whole sequence, as in EasyTPP's layout. Its number is then in the column `seq_idx`. */
  nested?: boolean;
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

/** A value in a message: quoted, short, and with no control characters. */
export function quoted(value: unknown): string {
  const text = typeof value === "object" && !(value instanceof Date) ? JSON.stringify(value) : String(value);
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

export function badCell(table: RawTable, column: string, row: number, fault: string): InputError {
  return new InputError(
    `In ${table.source}, ${table.place(row)}, column ${quoted(column)}: ${quoted(table.columns.get(column)?.[row])} ${fault}.`,
  );
}

const loosely = (name: string): string =>
  name
    .normalize("NFKC")
    .toLowerCase()
    .replace(/^#|[\s_\-\u200b\ufeff]+/g, "");

/** The places of a name in a header. Case, spaces and underscores matter only if they tell columns apart. */
export function placesOf(header: readonly string[], name: string): number[] {
  const where = (same: (given: string) => boolean): number[] => header.flatMap((given, i) => (same(given) ? [i] : []));
  const exact = where((given) => given.trim() === name.trim());
  return exact.length > 0 ? exact : where((given) => loosely(given) === loosely(name));
}

/** The place of each wanted column that is there. */
export function locate(
  source: string,
  header: readonly string[],
  { required, optional = [] }: Wanted,
): Map<string, number> {
  const places = new Map<string, number>();
  for (const name of [...required, ...optional]) {
    const found = placesOf(header, name);
    if (found.length > 1)
      throw new InputError(`${source} has ${found.length} columns called ${quoted(name)}; rename all but one.`);
    if (found.length === 1) places.set(name, found[0]);
    else if (required.includes(name)) {
      const names = header.filter((given) => given.trim() !== "").map((given) => quoted(given.trim()));
      const listed =
        names.length > 60 ? `${names.slice(0, 60).join(", ")} and ${names.length - 60} more` : names.join(", ");
      const hint = header.every((given) => /^[\s\d.,:/+eET-]*$/.test(given))
        ? " If it has no header, name columns by number, from 1."
        : "";
      throw new InputError(`${source} has no column ${quoted(name)}; its columns are ${listed}.${hint}`);
    }
  }
  return places;
}
