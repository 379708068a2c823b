import { InputError } from "../../errors";
import { badCell, quoted, type RawTable } from "./raw-table";

export type DecimalMark = "point" | "comma";

const NO_LABEL = /^(|na|n\/a|#n\/a|nan|null|<na>|\\n)$/i;
const NO_NUMBER = /^(|na|n\/a|#n\/a|#nv|n\.a\.|nan|-nan|nat|null|none|nil|missing|<na>|\\n|\?|\.|-+|–|—)$/i;

export function isMissing(cell: unknown): boolean {
  if (typeof cell === "string") return cell.length < 12 && NO_NUMBER.test(cell.trim()) ? true : cell.trim() === "";
  return (
    cell === null || cell === undefined || Number.isNaN(cell) || (cell instanceof Date && Number.isNaN(cell.getTime()))
  );
}

const PLAIN = /^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$/;
/** Numbers under each decimal mark, with thousands grouped or not. Indian grouping has twos. */
const SPELLINGS: Record<DecimalMark, RegExp> = {
  point: /^[-+]?((\d+|[1-9]\d{0,2}([,' ]\d{2,3})*[,' ]\d{3})(\.\d*)?|\.\d+)([eE][-+]?\d+)?$/,
  comma: /^[-+]?((\d+|[1-9]\d{0,2}([.' ]\d{3})+)(,\d*)?|,\d+)([eE][-+]?\d+)?$/,
};

/** Typographic signs and spaces, full-width digits, and the wrappers that keep spreadsheets from changing a value. */
function tidied(cell: string): string {
  return cell
    .normalize("NFKC")
    .trim()
    .replace(/^="(.*)"$|^'(.*?)'?$/, "$1$2")
    .replace(/[−–]/g, "-")
    .replace(/’/g, "'")
    .replace(/^\((.*)\)$/, "-$1");
}

export function parseNumber(cell: unknown, mark: DecimalMark): number | undefined {
  if (typeof cell === "number" || typeof cell === "bigint") return Number(cell);
  if (typeof cell !== "string") return undefined;
  if (mark === "point" && PLAIN.test(cell)) return Number(cell);
  const text = tidied(cell);
  if (!SPELLINGS[mark].test(text)) return undefined;
  return Number(mark === "point" ? text.replace(/[,' ]/g, "") : text.replace(/[.' ]/g, "").replace(",", "."));
}

/** The first row that can be read under one mark only, and the first that the two marks read differently. */
function evidence(cells: readonly unknown[]): Partial<Record<DecimalMark | "either", number>> {
  const found: ReturnType<typeof evidence> = {};
  for (let row = 0; row < cells.length && found.point === undefined && found.comma === undefined; row++) {
    const cell = cells[row];
    if (typeof cell !== "string" || !/[.,]/.test(cell)) continue;
    const [point, comma] = [parseNumber(cell, "point"), parseNumber(cell, "comma")];
    if (point !== comma) found[point === undefined ? "comma" : comma === undefined ? "point" : "either"] ??= row;
  }
  return found;
}

/** 1,234 may be a thousand or one and a bit. The rest of the column settles it, or else the other columns. */
function decimalMark(table: RawTable, column: string): DecimalMark {
  const cells = table.columns.get(column) ?? [];
  const settled = (found: ReturnType<typeof evidence>): DecimalMark | undefined =>
    found.point !== undefined ? "point" : found.comma !== undefined ? "comma" : undefined;
  const own = evidence(cells);
  if (settled(own) || own.either === undefined) return settled(own) ?? "point";
  const others = new Set([...table.columns.values()].map((other) => settled(evidence(other))).filter(Boolean));
  const written = String(cells[own.either]).includes(",") ? "comma" : "point";
  if (others.size === 1 && (others.has(written) || written === "comma")) return [...others][0] as DecimalMark;
  if (others.size === 0 && (written === "point" || table.delimiter === ";")) return written;
  throw badCell(
    table,
    column,
    own.either,
    "could have a decimal mark or a thousands separator; say which mark is decimal with --decimal point or --decimal comma",
  );
}

/** A column as numbers, with NaN where a value is missing. */
export function numbersOf(table: RawTable, column: string, decimal?: DecimalMark): Float64Array {
  if (decimal !== undefined && decimal !== "point" && decimal !== "comma")
    throw new InputError(`--decimal is point or comma, not ${quoted(decimal)}.`);
  const cells = table.columns.get(column) ?? [];
  const mark = decimal ?? decimalMark(table, column);
  const values = new Float64Array(cells.length);
  for (let row = 0; row < cells.length; row++) {
    const value = typeof cells[row] === "boolean" ? Number(cells[row]) : parseNumber(cells[row], mark);
    values[row] = value ?? Number.NaN;
    if (Number.isFinite(value) || isMissing(cells[row])) continue;
    const other = parseNumber(cells[row], mark === "point" ? "comma" : "point") !== undefined && value === undefined;
    throw badCell(
      table,
      column,
      row,
      other
        ? `does not have the decimal ${mark} of the rest of its column; write them all alike`
        : "is not a finite number; correct it, or leave the cell empty",
    );
  }
  return values;
}

/** A label as text. 1 and 1.0 are one label, as are a word's two Unicode spellings. */
function labelOf(cell: unknown): string | undefined {
  if (cell === null || cell === undefined) return undefined;
  const text = (cell instanceof Date ? cell.toJSON() : String(cell)).normalize("NFC").trim();
  return NO_LABEL.test(text) ? undefined : text.replace(/^(-?\d+)\.0+$/, "$1");
}

/** Whole numbers in their order, then text by code point, so that no locale and no order of rows changes the result. */
function compareLabels(a: string, b: string): number {
  const [first, second] = [a, b].map((label) => (/^-?\d{1,15}$/.test(label) ? Number(label) : Infinity));
  return first !== second ? first - second : a < b ? -1 : 1;
}

export interface Labels {
  names: string[];
  /** Each row's place in `names`, or −1 where it has no label. */
  codes: Int32Array;
}

export function labelsOf(table: RawTable, column: string): Labels {
  const cells = table.columns.get(column) ?? [];
  const distinct = new Map<unknown, string | undefined>();
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row];
    if (distinct.has(cell)) continue;
    if (typeof cell === "object" && cell !== null && !(cell instanceof Date))
      throw badCell(table, column, row, "is not a label; give text or a number");
    distinct.set(cell, labelOf(cell));
  }
  const names = [...new Set(distinct.values())].filter((label) => label !== undefined).sort(compareLabels);
  const places = new Map<string | undefined, number>(names.map((name, i) => [name, i]));
  return { names, codes: new Int32Array(cells.length).map((_, row) => places.get(distinct.get(cells[row])) ?? -1) };
}
