import { formatEstimate, type Table } from "../plot/table";
import { type Measured, summarised } from "./summary";

export { formatEstimate };

export interface Cell {
  row: string;
  column: string;
  /** Null where the number is only quoted. */
  value: number | null;
  standardError: number | null;
  published: number | null;
  /** With its divisor, as in "nats per gap". */
  unit: string;
  /** It has no standard error: a count, a constant, a p-value, or a yes or no. */
  exact?: true;
}

export interface ResultTable {
  /** The name of its files. */
  id: string;
  title: string;
  /** What the rows are, as in "model". */
  rowName: string;
  /** What the standard errors are over, as in "3 splits". */
  errorOver?: string;
  notes?: string[];
  cells: Cell[];
}

export interface CellGrid {
  rows: readonly string[];
  columns: readonly string[];
  unit: string | ((column: string) => string);
  /** Nothing leaves only the published value. */
  measured(row: string, column: string): Measured;
  published?(row: string, column: string): number | undefined;
}

/** Cells by their labels, for a table that is no `pivot` of measurements. */
export function cellsOf({ rows, columns, unit, measured, published }: CellGrid): Cell[] {
  const summarise = (given: Measured): Pick<Cell, "value" | "standardError" | "exact"> => {
    const { value = null, standardError = null, exact } = summarised(given) ?? {};
    return { value, standardError, ...(exact && { exact }) };
  };
  return rows
    .flatMap((row) =>
      columns.map((column) => ({
        row,
        column,
        ...summarise(measured(row, column)),
        published: published?.(row, column) ?? null,
        unit: typeof unit === "string" ? unit : unit(column),
      })),
    )
    .filter((cell) => cell.value !== null || cell.published !== null);
}

/** A unit whose values, 1 and 0, are shown as words. */
export const YES_OR_NO = "yes or no";

export function formatCell({ value, standardError, published, unit }: Cell): string {
  const word = (number: number): string | undefined => (unit === YES_OR_NO ? (number ? "yes" : "no") : undefined);
  const ours = value === null ? "" : (word(value) ?? formatEstimate({ value, standardError }));
  return published === null ? ours : `${ours} [${word(published) ?? published}]`.trim();
}

/** The table as people read it, with each published number in brackets beside ours. */
export function readable({ title, rowName, errorOver, notes = [], cells }: ResultTable, setting: string[] = []): Table {
  const distinct = (field: "row" | "column" | "unit"): string[] => [...new Set(cells.map((cell) => cell[field]))];
  // Columns that are only quoted come last, apart from the numbers that they cannot be compared with.
  const isQuoted = (column: string): number => Number(!cells.some((c) => c.column === column && c.value !== null));
  const columns = distinct("column").sort((a, b) => isQuoted(a) - isQuoted(b));
  const find = (row: string, column: string): Cell | undefined =>
    cells.find((cell) => cell.row === row && cell.column === column);
  const units = distinct("unit").filter((unit) => unit !== YES_OR_NO);
  // A header has room for a unit, but not for the words that qualify it.
  const shortUnit = (column: string): string | undefined => {
    const [unit, other] = new Set(cells.filter((cell) => cell.column === column).map((cell) => cell.unit));
    return other === undefined && unit !== YES_OR_NO ? unit.match(/^[^,;(]{1,30}?(?= ?[,;(]|$)/)?.[0] : undefined;
  };
  const headed = (column: string): string => {
    const unit = shortUnit(column);
    return unit && !column.includes(unit) ? `${column} (${unit})` : column;
  };
  const unsaid = units.filter((unit) => units.length === 1 || !columns.some((column) => shortUnit(column) === unit));
  const key = [
    unsaid.length > 0 && `Unit: ${unsaid.join("; ")}.`,
    errorOver &&
      cells.some(({ standardError }) => standardError !== null) &&
      `± is the standard error over ${errorOver}.`,
    cells.some(({ published }) => published !== null) && "[Brackets] hold the published value.",
  ];
  return {
    title,
    header: [rowName, ...columns.map(headed)],
    rows: distinct("row").map((row) => [
      row,
      ...columns.map((column) => find(row, column)).map((cell) => (cell ? formatCell(cell) : "")),
    ]),
    notes: [key.filter(Boolean).join(" ")].filter(Boolean),
    details: [...notes, ...setting],
  };
}
