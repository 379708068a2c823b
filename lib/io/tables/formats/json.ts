import { InputError, messageOf } from "../../../errors";
import { countDropped, MOST_ROWS, type RawTable, tooManyRows, type Wanted } from "../raw-table";
import { objectReader, readRecords } from "../records";
import { decode, piecesOf } from "./text";

const MOST_BYTES = 5e8;
const MOST_VALUES = 5e7;
const DEEPEST = 100;
const LONGEST_LINE = 32e6;
/** A comment or a Markdown fence. No line of JSON can start so. */
const REMARKS = /^[ \t]*(\/\/|#|```).*/gm;
/** Python writes NaN, which JSON does not have, and an id of 16 digits or more would be rounded. Both become text. */
const STRING_OR_ODD = /"[^"\\]*(?:\\.[^"\\]*)*"|-?Infinity|NaN|(?<![\d.])-?\d{16,}(?![\d.eE])/g;
const ODD = /Infinity|NaN|(?<![\d."])\d{16}/;

export const isJson = (start: string): boolean => /^\s*(\{\s*["}]|\[\s*[[{\]"\d-])/.test(start.replace(REMARKS, ""));

/** Counts before JSON.parse builds anything, since running out of memory cannot be caught. */
function checkSize(text: string, where: string): void {
  let depth = 0;
  let values = 0;
  for (let i = 0; i < text.length; i++) {
    const character = text[i];
    if (character === '"') for (i++; i < text.length && text[i] !== '"'; ) i += text[i] === "\\" ? 2 : 1;
    else if (character === "]" || character === "}") depth--;
    else if (character === "," || character === "[" || character === "{") {
      if (character !== "," && ++depth > DEEPEST)
        throw new InputError(`${where} is nested deeper than the limit of ${DEEPEST} levels; save the table as rows.`);
      if (++values > MOST_VALUES)
        throw new InputError(`${where} holds more than the limit of 50 million values; save it as JSON Lines or CSV.`);
    }
  }
}

function parse(text: string, where: () => string): unknown {
  if (text.length > 2 * DEEPEST) checkSize(text, where());
  try {
    return JSON.parse(ODD.test(text) ? text.replace(STRING_OR_ODD, (it) => (it[0] === '"' ? it : `"${it}"`)) : text);
  } catch (error) {
    throw new InputError(
      `${where()} is not valid JSON (${messageOf(error).replace(/\s+/g, " ")}); mend it, or save the table as CSV.`,
    );
  }
}

/** Only the wanted fields of each line are kept. */
function readLines(source: string, pieces: Iterable<string>, wanted: Wanted, lines: boolean): RawTable {
  const objects = objectReader(source, wanted);
  const arrays: unknown[] = [];
  const numbers: number[] = [];
  let number = 0;
  const where = (): string => `In ${source}, line ${number}`;
  for (const piece of pieces) {
    const records: unknown[] = [];
    for (const line of piece.replace(REMARKS, "").split("\n").slice(0, -1)) {
      number++;
      if (line.trim() === "") continue;
      if (numbers.push(number) > MOST_ROWS) throw tooManyRows(source);
      records.push(parse(line, where));
    }
    if (arrays.length > 0 || Array.isArray(records[0])) for (const record of records) arrays.push(record);
    else objects.add(records);
  }
  const table = arrays.length > 0 ? readRecords(source, arrays, wanted, lines) : objects.finish();
  countDropped(table.dropped, "empty row", numbers[numbers.length - 1] - numbers[0] + 1 - numbers.length);
  return table.nested || table.length !== numbers.length ? table : { ...table, place: (row) => `row ${numbers[row]}` };
}

/** One JSON value, or one on each line. With `lines`, each list is a sequence of times. */
export function readJson(source: string, bytes: Buffer, encoding: string, wanted: Wanted, lines: boolean): RawTable {
  const start = decode(bytes.subarray(0, LONGEST_LINE), encoding).replace(REMARKS, "").trim();
  const first = start.slice(0, Math.max(0, start.search(/[\r\n]/))).trim();
  if (["{}", "[]"].includes(first[0] + first.at(-1)) && /^\s*[[{]/.test(start.slice(first.length)))
    return readLines(source, piecesOf(source, bytes, encoding, LONGEST_LINE), wanted, lines);
  if (bytes.length > MOST_BYTES)
    throw new InputError(`${source} is one JSON value of more than the limit of 500 MB; save it as JSON Lines or CSV.`);
  const text = bytes.length > LONGEST_LINE ? decode(bytes, encoding).replace(REMARKS, "") : start;
  return readRecords(
    source,
    parse(text, () => source),
    wanted,
    lines,
  );
}
