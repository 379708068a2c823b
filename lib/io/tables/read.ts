import { isAscii } from "node:buffer";
import { basename } from "node:path";
import { InputError, oneOf } from "../../errors";
import { bytesOf, startsWith, unpacked } from "./formats/containers";
import { readDelimited } from "./formats/delimited";
import { isJson, readJson } from "./formats/json";
import { readParquet } from "./formats/parquet";
import { readPickledData } from "./formats/pickle";
import { readSpreadsheet } from "./formats/spreadsheet";
import { decode, detectEncoding, piecesOf } from "./formats/text";
import { refuseUnsupported } from "./formats/unsupported";
import { MissingColumnError } from "./names";
import { MOST_ROWS, type RawTable, type Reading, tooManyRows, type Wanted } from "./raw-table";
import { readRecords } from "./records";

/** An arquero table. */
interface ColumnSource {
  columnNames(): string[];
  array(name: string): ArrayLike<unknown>;
}

/** A danfo DataFrame. */
interface FrameSource {
  columns: string[];
  values: unknown;
}

/** The path of a file or `-` for standard input, an array of objects, an object of columns, an arquero table or a danfo DataFrame. */
export type TableSource = string | readonly object[] | ColumnSource | FrameSource | Record<string, ArrayLike<unknown>>;

export interface FileOptions {
  /** Of a text file that does not mark its own, such as `windows-1251`. */
  encoding?: string;
  /** What splits the columns of a text file. */
  delimiter?: string;
  /** Of a workbook, or the file in a zip that holds several. */
  sheet?: string;
}

function countLines(bytes: Buffer): number {
  let count = 0;
  for (let i = 0; i < bytes.length; i++) if (bytes[i] === 10) count++;
  return count;
}

function readText(source: string, bytes: Buffer, wanted: Wanted, given: Reading, usual: Reading = {}): RawTable {
  if (bytes.length > MOST_ROWS && countLines(bytes) > MOST_ROWS + 1) throw tooManyRows(source);
  const detected = given.encoding ?? detectEncoding(bytes);
  // Unicode shows itself. A code page is a guess, and the fitted file's is a better one.
  const isGuess = given.encoding === undefined && !detected.startsWith("UTF") && !isAscii(bytes);
  const encoding = (isGuess && usual.encoding) || detected;
  const start = decode(bytes.subarray(0, 4000), encoding);
  if (start.split("\0").length > 4)
    throw new InputError(
      `${source} is not text, JSON, Parquet or a workbook; save the table as CSV, or if it is UTF-16 with no byte-order mark, give --encoding utf-16le or utf-16be.`,
    );
  const guess = `${source} is not UTF-8, and was read as ${encoding}; if its text looks wrong, name the right one with --encoding.`;
  const lines = given.layout === "lines";
  try {
    const table = isJson(start)
      ? readJson(source, bytes, encoding, wanted, lines)
      : readDelimited(source, piecesOf(source, bytes, encoding, lines ? 32e6 : 2e6), wanted, given, usual);
    if (isGuess) table.notes.push(guess);
    if (isGuess || given.encoding) table.reading.encoding = encoding;
    return table;
  } catch (error) {
    throw isGuess && error instanceof MissingColumnError ? new MissingColumnError(`${error.message} ${guess}`) : error;
  }
}

/** The format is told from the content, because names such as .txt and .xls often mislead. */
function readFile(path: string, wanted: Wanted, given: Reading, usual?: Reading): RawTable {
  const source = path === "-" ? "standard input" : basename(path);
  const bytes = unpacked(source, unpacked(source, bytesOf(path), given.sheet ?? usual?.sheet), given.sheet);
  if (bytes.length === 0) throw new InputError(`${source} is empty; give a table with a header and some rows.`);
  refuseUnsupported(source, bytes);
  if (startsWith(bytes, "PK\x03\x04") || startsWith(bytes, "\xd0\xcf\x11\xe0"))
    return readSpreadsheet(source, bytes, wanted, given, usual);
  if (startsWith(bytes, "PAR1\x15")) return readParquet(source, bytes, wanted);
  if (bytes[0] === 0x80 && bytes[1] >= 2 && bytes[1] <= 5)
    return readRecords(source, readPickledData(source, bytes), wanted, given.layout === "lines");
  return readText(source, bytes, wanted, given, usual);
}

function columnsOf(source: TableSource): unknown {
  const table = source as ColumnSource | undefined;
  if (typeof table?.columnNames !== "function") return source;
  return Object.fromEntries(table.columnNames().map((name) => [name, table.array(name)]));
}

/** The wanted columns of a user's table, not yet interpreted. `usual` is how the table of an earlier fit was read. */
export function readColumns(
  source: TableSource,
  wanted: Wanted,
  { encoding, delimiter, sheet, layout }: FileOptions & Pick<Reading, "layout"> = {},
  usual?: Reading,
): RawTable {
  if (layout !== undefined) oneOf("layout", layout, ["table", "lines"]);
  const given = { encoding, sheet, layout, delimiter: delimiter?.replace(/^(tab|\\t)$/, "\t").replace(/^space$/, " ") };
  if (given.delimiter !== undefined && !/^[^"\r\n]+$/.test(given.delimiter))
    throw new InputError(`--delimiter cannot be ${JSON.stringify(delimiter)}; give a character, tab or space.`);
  const table =
    typeof source === "string"
      ? readFile(source, wanted, given, usual)
      : readRecords("the table", columnsOf(source), wanted, layout === "lines");
  return { ...table, usual, reading: { sheet, layout, ...table.reading } };
}
