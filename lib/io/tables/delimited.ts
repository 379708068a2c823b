import { parse } from "csv-parse/sync";
import { InputError } from "../../errors";
import { findHeader, type GridReader, gridReader, type Header, TOP_LINES } from "./grid";
import { quoted, type RawTable, type Wanted } from "./raw-table";

const [SPACES, WIDE_SPACES] = [" ", "  "];
const DELIMITERS = [",", ";", "\t", "|", SPACES, WIDE_SPACES];
/** A quoted value may run over this many lines before we take its quote to be unclosed. */
const LONGEST_VALUE = 1000;

type Splitter = (line: string) => string[] | undefined;

/** Splits a line into cells, or gives nothing if it ends inside quotes. */
function splitter(delimiter: string): Splitter {
  const unquote = (cell: string): string => (/^".*"$/s.test(cell) ? cell.slice(1, -1).replaceAll('""', '"') : cell);
  if (delimiter === SPACES)
    return (line) => (line.replace(/^#\s+(?=\S)/, "#").match(/"(?:[^"]|"")*"|\S+/g) ?? []).map(unquote);
  if (delimiter === WIDE_SPACES)
    return (line) =>
      line
        .trim()
        .split(/\s{2,}|\t/)
        .map(unquote);
  return (line) => {
    const cells = line.split(delimiter);
    // Most lines have no quotes, or only around whole cells. The parser is many times slower, and takes the rest.
    if (!line.includes('"')) return cells;
    if (cells.every((cell) => /^("[^"]*"|[^"]*)$/.test(cell))) return cells.map(unquote);
    const options = { delimiter, relax_quotes: true, record_delimiter: "\0" };
    try {
      return parse(line, { ...options, ltrim: delimiter !== "\t" })[0];
    } catch (error) {
      return (error as { code?: string }).code === "CSV_QUOTE_NOT_CLOSED" ? undefined : cells;
    }
  };
}

/** The delimiter under which the top of the file makes most sense. */
function chooseLayout(top: string[], wanted: Wanted, chosen?: string): { delimiter: string; header: Header } {
  // Excel's way to name the delimiter.
  const declared = chosen ?? top[0]?.match(/^"?sep=(.)/i)?.[1];
  const layouts = (declared ? [declared] : DELIMITERS).map((delimiter) => {
    const split = splitter(delimiter);
    return {
      delimiter,
      header: findHeader(
        top.map((line) => split(line) ?? [line]),
        wanted,
      ),
    };
  });
  // A header of one column fits any delimiter, and the one that never occurs would hide a real one.
  const merit = ({ header }: (typeof layouts)[number]): number => header.score + (header.names.length > 1 ? 0.1 : 0);
  return layouts.reduce((best, layout) => (merit(layout) > merit(best) + 0.05 ? layout : best));
}

/** CSV, TSV, and columns split by semicolons, bars or spaces. */
export function readDelimited(source: string, pieces: Iterable<string[]>, wanted: Wanted, chosen?: string): RawTable {
  let layout: { delimiter: string; header: Header; split: Splitter; reader: GridReader } | undefined;
  let [waiting, number]: [string[], number] = [[], 0];
  let open: { text: string; line: number } | undefined;
  const unclosed = ({ text, line }: NonNullable<typeof open>): InputError =>
    new InputError(
      `In ${source}, line ${line} opens a quote that never closes, at ${quoted(text)}; close it or remove it.`,
    );

  const drain = (): NonNullable<typeof layout> => {
    if (!layout) {
      const { delimiter, header } = chooseLayout(waiting.slice(0, TOP_LINES), wanted, chosen);
      layout = { delimiter, header, split: splitter(delimiter), reader: gridReader(source, header, wanted) };
    }
    for (const line of waiting) {
      if (++number <= layout.header.line + 1) continue;
      const text = open ? `${open.text}\n${line}` : line;
      const first = open?.line ?? number;
      const cells = layout.split(text);
      open = cells ? undefined : { text, line: first };
      if (cells) layout.reader.add(cells, first);
      else if (open && number - first > LONGEST_VALUE) throw unclosed(open);
    }
    waiting = [];
    return layout;
  };
  for (const lines of pieces) {
    waiting = waiting.length > 0 ? waiting.concat(lines) : lines;
    if (layout || waiting.length >= TOP_LINES) drain();
  }
  const { reader, delimiter } = drain();
  if (open) throw unclosed(open);
  return { ...reader.finish(), delimiter };
}
