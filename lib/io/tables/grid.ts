import { InputError } from "../../errors";
import { type Cells, type Header, isComment, isEmpty } from "./header";
import { locate } from "./names";
import { countDropped, MOST_ROWS, quoted, type RawTable, rawTable, tooManyRows, type Wanted } from "./raw-table";
import { type Labelled, rowsOfSums, summaryWordIn } from "./sums";

/** The columns of EasyTPP's files. */
export const EASY_TPP = { time: "time_since_start", mark: "type_event", sequence: "seq_idx" } as const;

export interface GridReader {
  /** Takes the cells of each row of the grid in order, from its very top. */
  add(cells: Cells): void;
  finish(): RawTable;
}

/** Where a row of the grid, counted from 0, stands in its file. */
export type LineOf = (row: number) => number;

export function gridReader(source: string, header: Header, wanted: Wanted, lineOf?: LineOf): GridReader {
  if (header.names.length === 0) throw new InputError(`${source} is empty; give a table with a header and some rows.`);
  const places = [...locate(source, header.names, wanted)];
  const columns = places.map((): unknown[] => []);
  const numbers: number[] = [];
  const labelled: Labelled[] = [];
  const dropped: RawTable["dropped"] = [];
  const width = header.names.length;
  const placeOf = (number: number): string => `row ${number}${lineOf ? ` (line ${lineOf(header.row + number)})` : ""}`;
  const isHeader = (cells: Cells): boolean =>
    !header.numbered && cells[0] === header.names[0] && header.names.every((name, i) => (cells[i] ?? "") === name);
  let blanks = 0;
  let number = -header.row - 1;
  return {
    add(cells) {
      if (++number < 1) return;
      if (isEmpty(cells[0]) && cells.every(isEmpty)) {
        blanks++;
        return;
      }
      // Empty lines count only once a row follows them: those that end a file were never rows.
      if (blanks > 0) countDropped(dropped, "empty row", blanks);
      blanks = 0;
      if (isComment(cells) && (cells.length !== width || header.numbered)) return countDropped(dropped, "comment");
      if (number === 1 && header.units) return countDropped(dropped, "units below the header");
      if (isHeader(cells)) return countDropped(dropped, "repeated header");
      if (cells.length > width && !cells.slice(width).every(isEmpty)) {
        throw new InputError(
          `In ${source}, ${placeOf(number)} has ${cells.length} values for ${width} columns, the last of them ${quoted(cells.at(-1))}; put quotes around a value that holds the separator.`,
        );
      }
      const word = summaryWordIn(cells);
      if (word) labelled.push({ row: numbers.length, word });
      for (let k = 0; k < places.length; k++) columns[k].push(cells[places[k][1]]);
      if (numbers.push(number) > MOST_ROWS) throw tooManyRows(source);
    },
    finish() {
      const { sums, doubtful } = rowsOfSums(columns, labelled);
      const kept = <T>(values: T[]): T[] => (sums.size > 0 ? values.filter((_, row) => !sums.has(row)) : values);
      countDropped(dropped, "a sum or an average of other rows", sums.size);
      const left = kept(numbers);
      const named = new Map(places.map(([name], k) => [name, kept(columns[k])]));
      const notes = doubtful.map(
        ({ row, word }) =>
          `In ${source}, ${placeOf(numbers[row])} is called ${quoted(word)}, but does not sum up the others, so it was kept; delete it if it is not data.`,
      );
      return { ...rawTable(source, named, (row) => placeOf(left[row])), rowNumber: (row) => left[row], dropped, notes };
    },
  };
}

/** For a grid with a sequence of times on each row. Each is labelled with its line. */
export function linesReader(source: string, { required }: Wanted, lineOf: LineOf = (row) => row + 1): GridReader {
  const times: unknown[] = [];
  const lines: number[] = [];
  const place = (row: number): string => `line ${lines[row]}, item ${row - lines.indexOf(lines[row]) + 1}`;
  let row = -1;
  return {
    add(cells) {
      const line = lineOf(++row);
      if (isComment(cells)) return;
      for (const cell of cells) if (!isEmpty(cell)) lines[times.push(cell) - 1] = line;
      if (times.length > MOST_ROWS) throw tooManyRows(source);
    },
    finish() {
      const columns = new Map([[required[0], times]]).set(EASY_TPP.sequence, lines);
      return { ...rawTable(source, columns, place), nested: true };
    },
  };
}
