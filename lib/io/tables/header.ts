import { hasColumns } from "./names";
import { isMissing, parseNumber } from "./numbers";
import type { Wanted } from "./raw-table";

// Text files and spreadsheets are both grids of cells, with a header somewhere near the top.

/** A header is looked for in this many rows. */
export const TOP_ROWS = 200;

export type Cells = readonly unknown[];

export interface Header {
  /** The row that holds it, counted from 0. With no header, the last row above the data. */
  row: number;
  names: string[];
  /** Higher for a better reading. It is 2 or more if all the required columns are there by name. */
  score: number;
  /** Whether the columns have only their numbers. */
  numbered?: boolean;
  /** Whether the row below it holds units. */
  units?: boolean;
}

export const isEmpty = (cell: unknown): boolean =>
  cell === undefined || cell === null || (typeof cell === "string" && cell.trim() === "");
export const isComment = (cells: Cells): boolean =>
  typeof cells[0] === "string" && /^\s*(#(\s|#|$)|```)/.test(cells[0]);
/** A row such as "s, kg, [°C]" below the header: no cell starts with a digit, where those of the next row do. */
function isUnits(cells: Cells, next: Cells): boolean {
  const numeric = next.flatMap((cell, k) => (startsWithDigit(cell) ? [cells[k]] : []));
  const isUnit = (cell: unknown): boolean => !isMissing(cell) && /^\s*([[(].*[\])]|\D{1,6}\d?)\s*$/.test(String(cell));
  return (
    numeric.some(isUnit) && !cells.some(startsWithDigit) && (numeric.length > 1 || /^\s*[[(]/.test(String(numeric[0])))
  );
}

const startsWithDigit = (cell: unknown): boolean => /^\s*[-+.]?\d/.test(String(cell));

/** The first row that names the wanted columns and is as wide as the rows below it. A title does neither. */
export function findHeader(top: readonly Cells[], { required, every }: Wanted): Header {
  const filled = top.map((cells, row) => ({ cells, row })).filter(({ cells }) => !cells.every(isEmpty));
  const headers = filled.slice(0, TOP_ROWS / 2).map(({ cells, row }, k) => {
    const names = Array.from(cells, (cell) => String(cell ?? ""));
    const below = filled.slice(k + 1, k + 30).filter((other) => !isComment(other.cells));
    const alike = below.filter((other) => other.cells.length === cells.length).length / (below.length || 1);
    // Failing the names, the likeliest header is wanted for the message that lists the columns.
    const shape = (Math.round(2 * alike) / 2) * (names.filter(Boolean).length > 1 ? 1 : 0.4);
    const units = isUnits(top[row + 1] ?? [], top[row + 2] ?? []);
    return {
      row,
      names,
      shape,
      units,
      score: hasColumns(names, required) && !(every && names.every(startsWithDigit)) ? 2 + alike : shape,
    };
  });
  const firstBest = (merit: "score" | "shape"): Header =>
    headers.reduce<(typeof headers)[number]>(
      (a, b) => (b[merit] > a[merit] + 0.2 ? b : a),
      headers[0] ?? { row: -1, names: [], score: 0, shape: 0, units: false },
    );
  const best = firstBest("score");
  const first = firstBest("shape");
  const places = first.names.map((_, i) => String(i + 1));
  // Numbers are places, unless the table is too narrow for them, as it is for years, or they head it.
  const heads = best.row === first.row && (!best.names.every(startsWithDigit) || best.names[0] === "0");
  if (!hasColumns(places, required) || (best.score >= 2 && heads)) return best;
  const hasWords = !first.names.some(startsWithDigit) && !isComment(first.names);
  const row = hasWords ? first.row : first.row - 1;
  return { row, names: places, score: Math.min(1, places.length / 2), numbered: true };
}

/** Whether the rows look like sequences of times: only numbers, rising along each row or of uneven lengths. */
export function looksLikeLines(top: readonly Cells[]): boolean {
  const rows = top
    .filter((cells) => !isComment(cells))
    .map((cells) => cells.filter((cell) => !isEmpty(cell)).map((cell) => parseNumber(cell, "point") ?? Number.NaN))
    .filter((row) => row.length > 0);
  const rises = (row: number[]): boolean => row.every((value, i) => value >= (row[i - 1] ?? -Infinity));
  const isUneven = new Set(rows.map(({ length }) => length)).size > 2;
  return rows.some(({ length }) => length > 2) && (rows.every(rises) || (isUneven && !rows.flat().some(Number.isNaN)));
}
