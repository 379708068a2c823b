import { InputError } from "../../errors";
import {
  countDropped,
  locate,
  MOST_ROWS,
  placesOf,
  quoted,
  type RawTable,
  tooManyRows,
  type Wanted,
} from "./raw-table";

// Text files and spreadsheets are both grids of cells, with a header somewhere near the top.

/** A header is looked for in this many lines. */
export const TOP_LINES = 200;

export interface Header {
  /** The line that holds it, counted from 0; −1 if there is none. */
  line: number;
  names: string[];
  /** Higher for a better reading. It is 2 or more if all the required columns are there. */
  score: number;
}

const isEmpty = (cell: unknown): boolean =>
  cell === undefined || cell === null || (typeof cell === "string" && cell.trim() === "");
const isComment = (cells: readonly unknown[]): boolean =>
  typeof cells[0] === "string" && /^\s*#(\s|#|$)/.test(cells[0]);

/** The first line that names the wanted columns and is as wide as the lines below it. A title does neither. */
export function findHeader(top: readonly unknown[][], { required }: Wanted): Header {
  const filled = top.map((cells, line) => ({ cells, line })).filter(({ cells }) => !cells.every(isEmpty));
  const headers = filled.slice(0, TOP_LINES / 2).map(({ cells, line }, k): Header => {
    const names = Array.from(cells, (cell) => String(cell ?? ""));
    const below = filled.slice(k + 1, k + 30).filter((row) => !isComment(row.cells));
    const alike = below.filter((row) => row.cells.length === cells.length).length / (below.length || 1);
    const named = required.every((name) => placesOf(names, name).length > 0);
    // Failing that, the likeliest header is wanted for the message that lists the columns.
    return {
      line,
      names,
      score: named ? 2 + alike : (Math.round(2 * alike) / 2) * (names.filter(Boolean).length > 1 ? 1 : 0.4),
    };
  });
  const best = headers.reduce(
    (a, b) => (b.score > a.score + 0.2 ? b : a),
    headers[0] ?? { line: -1, names: [], score: 0 },
  );
  if (!required.every((name) => /^[1-9]\d*$/.test(name)) || (best.score >= 2 && best.line === filled[0]?.line))
    return best;
  // Columns are wanted by number. A first line of words is still a header.
  const first = filled[0];
  const names = Array.from(first?.cells ?? [], (_, i) => String(i + 1));
  const numeric = first?.cells.some((cell) => /^\s*[-+.]?\d/.test(String(cell)));
  return { line: numeric ? -1 : (first?.line ?? -1), names, score: Math.min(1, names.length / 2) };
}

export interface GridReader {
  /** Takes the cells of each line below the header, in order. `line` counts from 1. */
  add(cells: readonly unknown[], line: number): void;
  finish(): RawTable;
}

export function gridReader(source: string, header: Header, wanted: Wanted): GridReader {
  if (header.names.length === 0) throw new InputError(`${source} is empty; give a table with a header and some rows.`);
  const places = [...locate(source, header.names, wanted)];
  const columns = places.map((): unknown[] => []);
  const lines: number[] = [];
  const dropped: RawTable["dropped"] = [];
  const width = header.names.length;
  const placeOf = (line: number): string => `row ${line - header.line - 1} (line ${line})`;
  let blanks = 0;
  return {
    add(cells, line) {
      if (isEmpty(cells[0]) && cells.every(isEmpty)) {
        blanks++;
        return;
      }
      // Empty lines count only once a row follows them: those that end a file were never rows.
      if (blanks > 0) countDropped(dropped, "empty row", blanks);
      blanks = 0;
      if (isComment(cells) && cells.length !== width) return countDropped(dropped, "comment");
      if (
        header.line >= 0 &&
        cells[0] === header.names[0] &&
        header.names.every((name, i) => (cells[i] ?? "") === name)
      ) {
        return countDropped(dropped, "repeated header");
      }
      if (cells.length > width && !cells.slice(width).every(isEmpty)) {
        throw new InputError(
          `In ${source}, ${placeOf(line)} has ${cells.length} values for ${width} columns, the last of them ${quoted(cells.at(-1))}; put quotes around a value that holds the separator.`,
        );
      }
      for (let k = 0; k < places.length; k++) columns[k].push(cells[places[k][1]]);
      if (lines.push(line) > MOST_ROWS) throw tooManyRows(source);
    },
    finish: () => ({
      source,
      columns: new Map(places.map(([name], k) => [name, columns[k]])),
      length: lines.length,
      place: (row) => placeOf(lines[row]),
      rowNumber: (row) => lines[row] - header.line - 1,
      dropped,
      notes: [],
    }),
  };
}
