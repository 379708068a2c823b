import Papa from "papaparse";
import { InputError } from "../../../errors";
import { countUpTo } from "../../../math/arrays";
import { parseDate } from "../date-text";
import { type GridReader, gridReader, linesReader } from "../grid";
import { findHeader, type Header, looksLikeLines, TOP_ROWS } from "../header";
import { isNumber } from "../numbers";
import { quoted, type RawTable, type Reading, type Wanted } from "../raw-table";

/** Columns that are lined up with spaces are split once each run of them is one delimiter. */
const ALIGNED: Record<string, [run: RegExp, delimiter: string]> = {
  " ": [/[ \t]+/g, " "],
  "  ": [/[ \t]{2,}|\t/g, "\t"],
};
const DELIMITERS = [",", ";", "\t", "|", ...Object.keys(ALIGNED)];

/** The rows of some whole lines, and the `rest` from a row that ends inside quotes. */
function split(given: string, name: string): { rows: string[][]; rest: string } {
  const [run, delimiter = name] = ALIGNED[name] ?? [];
  const text = run ? given.replace(/^(#?)[ \t]+|(?<![ \t])[ \t]+$/gm, "$1").replace(run, delimiter) : given;
  const parse = (lines: string, fastMode?: boolean): Papa.ParseResult<string[]> =>
    new Papa.Parser({ delimiter, newline: "\n", fastMode }).parse(lines, 0, true);
  const { data, errors, meta } = parse(text);
  if (errors.length === 0) return { rows: data, rest: text.slice(meta.cursor) };
  // A value such as `"Big" deal` would swallow the lines below it. Its quotes are only text.
  const rows: string[][] = [];
  let rest = "";
  for (const line of text.split("\n").slice(0, -1)) {
    const own = parse(`${rest}${line}\n`);
    if (own.errors.length > 0 && rest) return { rows, rest: rest.padEnd(LONGEST_VALUE + 1) };
    rows.push(...(own.errors.length > 0 ? parse(`${line}\n`, true) : own).data);
    rest = own.errors.length + own.data.length > 0 ? "" : `${rest}${line}\n`;
  }
  return { rows, rest };
}

/** A quoted value may be this long before we take its quote to be unclosed. */
const LONGEST_VALUE = 1e6;

/** R and pandas write the names of rows under no heading, so that the header is one short. */
function withRowNames(rows: string[][], text: string, delimiter: string): string[][] {
  const [header, ...below] = rows.filter((cells) => cells.join("") !== "");
  const isNumbered = delimiter !== "," && below.every(([name], i) => Number(name) === Number(below[0][0]) + i);
  const isNamed = new Set(below.map(([name]) => name)).size === below.length && /^"[^\n]*\n"/.test(text);
  const isShort = below.every((cells) => cells.length === header.length + 1) && below.some((cells) => cells.at(-1));
  return isShort && (isNumbered || isNamed) ? rows.map((cells) => (cells === header ? ["", ...cells] : cells)) : rows;
}

/** The delimiter under which the top of the file makes most sense. The earlier one wins a tie. */
function chooseLayout(
  source: string,
  top: string,
  wanted: Wanted,
  { delimiter, layout }: Reading,
  usual?: string,
): { delimiter: string; header?: Header } {
  // The first is Excel's way to name the delimiter. A quote counts as one only straight after it.
  const declared = delimiter ?? top.match(/^"?sep=(.)/i)?.[1];
  const candidates = declared ? [declared] : [usual ?? [], top.match(/[,;] (?=")/) ?? [], DELIMITERS].flat();
  const layouts = candidates.map((each) => {
    const rows = withRowNames(split(top, each).rows.slice(0, TOP_ROWS), top, each);
    if (layout === "lines") {
      const cells = rows.flatMap((row) => row.slice(0, 20)).filter((cell) => cell.trim() !== "");
      return {
        delimiter: each,
        rows,
        merit: cells.filter((cell) => isNumber(cell) || parseDate(cell)).length / cells.length,
      };
    }
    const header = findHeader(rows, wanted);
    // With no names to go by, spaces may only be those inside the values of one column.
    const isSplit = header.names.length > 1 && !(wanted.every && each in ALIGNED && header.row > 0);
    // A header of one column fits any delimiter, and the one that never occurs would hide a real one.
    return { delimiter: each, rows, header, merit: header.score + (isSplit ? 0.1 : 0) };
  });
  const best = layouts.reduce((a, b) => (b.merit > a.merit + 0.05 ? b : a));
  if (wanted.mayBeLines && layouts.some(({ rows }) => looksLikeLines(rows)))
    throw new InputError(
      `Each line of ${source} looks like a sequence of times; read it so with --layout lines, or as columns with --layout table.`,
    );
  return best;
}

/** CSV, TSV, and columns split by semicolons, bars or spaces. */
export function readDelimited(
  source: string,
  pieces: Iterable<string>,
  wanted: Wanted,
  given: Reading,
  usual: Reading = {},
): RawTable {
  let reader: GridReader | undefined;
  let delimiter = ",";
  let open = "";
  let count = 0;
  /** For each line break inside a value, its row. */
  const breaks: number[] = [];
  const lineOf = (row: number): number => row + 1 + countUpTo(breaks, row - 1);
  for (const piece of pieces) {
    if (!reader) {
      const top = `${piece.split("\n", 2 * TOP_ROWS).join("\n")}\n`;
      const { header, ...chosen } = chooseLayout(source, top, wanted, given, usual.delimiter);
      delimiter = chosen.delimiter;
      reader = header ? gridReader(source, header, wanted, lineOf) : linesReader(source, wanted, lineOf);
    }
    const { rows, rest } = split(open + piece, delimiter);
    const hasQuotes = open !== "" || piece.includes('"');
    for (const cells of rows) {
      reader.add(cells);
      if (hasQuotes)
        for (const cell of cells)
          for (let at = cell.indexOf("\n"); at >= 0; at = cell.indexOf("\n", at + 1)) breaks.push(count);
      count++;
    }
    open = rest;
    if (open.length > LONGEST_VALUE) break;
  }
  if (open || !reader)
    throw new InputError(
      `In ${source}, line ${lineOf(count)} opens a quote that never closes, at ${quoted(open.trim())}; close it or remove it.`,
    );
  return { ...reader.finish(), reading: { delimiter } };
}
