import { statSync } from "node:fs";
import { basename } from "node:path";
import { gunzipSync } from "node:zlib";
import { InputError, messageOf } from "../../errors";
import { readBytes } from "../files";
import { readPickle } from "../numpy";
import { readDelimited } from "./delimited";
import { detectEncoding, linesOf } from "./encoding";
import { MOST_BYTES, MOST_ROWS, type RawTable, tooManyRows, type Wanted } from "./raw-table";
import { isRemark, readJson, readRecords } from "./records";
import { readSpreadsheet } from "./spreadsheet";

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

/** The path of a file, an array of objects, an object of columns, an arquero table or a danfo DataFrame. */
export type TableSource = string | readonly object[] | ColumnSource | FrameSource | Record<string, ArrayLike<unknown>>;

export interface FileOptions {
  /** Of a text file that does not mark its own, such as `windows-1251`. */
  encoding?: string;
  /** What splits the columns of a text file. */
  delimiter?: string;
  /** Of a workbook. */
  sheet?: string;
}

const startsWith = (bytes: Buffer, ...start: number[]): boolean => start.every((byte, i) => bytes[i] === byte);

function unpacked(path: string): Buffer {
  const tooLarge = new InputError(
    `${path} is larger than the limit of 2 GB and 20 million rows; keep only the columns and the rows that you need.`,
  );
  if ((statSync(path, { throwIfNoEntry: false })?.size ?? 0) > MOST_BYTES) throw tooLarge;
  const bytes = readBytes(path);
  try {
    return startsWith(bytes, 0x1f, 0x8b) ? gunzipSync(bytes, { maxOutputLength: MOST_BYTES }) : bytes;
  } catch (error) {
    throw error instanceof RangeError
      ? tooLarge
      : new InputError(`${path} cannot be unpacked (${messageOf(error)}); get a whole copy of it.`);
  }
}

function countLines(bytes: Buffer): number {
  let count = 0;
  for (let i = 0; i < bytes.length; i++) if (bytes[i] === 10) count++;
  return count;
}

/** The format is told from the content, because names such as .txt and .xls often mislead. */
function readFile(path: string, wanted: Wanted, options: FileOptions): RawTable {
  const [source, bytes] = [basename(path), unpacked(path)];
  if (startsWith(bytes, 0x50, 0x4b, 3, 4) || startsWith(bytes, 0xd0, 0xcf, 0x11, 0xe0))
    return readSpreadsheet(source, bytes, wanted, options.sheet);
  if (bytes[0] === 0x80 && bytes[1] >= 2 && bytes[1] <= 5) {
    let content: unknown;
    try {
      content = readPickle(bytes);
    } catch (error) {
      throw new InputError(`${source} is a pickle that cannot be read (${messageOf(error)}); save the table as CSV.`);
    }
    return readRecords(source, content, wanted);
  }
  if (bytes.length > MOST_ROWS && countLines(bytes) > MOST_ROWS + 1) throw tooManyRows(source);
  const { encoding, guessed } = detectEncoding(bytes, wanted.required, options.encoding);
  const start = [...linesOf(bytes.subarray(0, 4000), encoding)].flat().join("\n");
  if (start.includes("\0")) throw new InputError(`${source} is not text, JSON or a workbook; save the table as CSV.`);
  const delimiter = options.delimiter?.replace(/^(tab|\\t)$/, "\t").replace(/^space$/, " ");
  const isJson = /^\s*(\{\s*["}]|\[\s*[[{\]"\d-])/.test(
    start
      .split("\n")
      .filter((line) => !isRemark(line))
      .join("\n"),
  );
  const table = isJson
    ? readJson(source, linesOf(bytes, encoding), wanted)
    : readDelimited(source, linesOf(bytes, encoding), wanted, delimiter);
  if (guessed)
    table.notes.push(
      `${source} is not valid UTF-8 throughout, and was read as ${encoding}; if its labels look wrong, name the right one with --encoding.`,
    );
  return table;
}

/** The wanted columns of a user's table, not yet interpreted. */
export function readColumns(source: TableSource, wanted: Wanted, options: FileOptions = {}): RawTable {
  if (typeof source === "string") return readFile(source, wanted, options);
  const { columnNames } = (source ?? {}) as Partial<ColumnSource>;
  if (typeof columnNames !== "function") return readRecords("the table", source, wanted);
  const table = source as ColumnSource;
  return readRecords(
    "the table",
    Object.fromEntries(table.columnNames().map((name) => [name, table.array(name)])),
    wanted,
  );
}
