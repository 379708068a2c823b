import { InputError } from "../../errors";
import { parseClock } from "./date-text";
import { badCell, cellsOf, type DecimalMark, quoted, type RawTable } from "./raw-table";

const NO_NUMBER = /^(|na|n\/a|#n\/a|#nv|n\.a\.|nan|-nan|nat|null|none|nil|missing|<na>|\\n|\?|\.|-+|–|—)$/i;

export function isMissing(cell: unknown): boolean {
  if (typeof cell === "string") return cell.length < 12 && NO_NUMBER.test(cell.trim()) ? true : cell.trim() === "";
  return (
    cell === null || cell === undefined || Number.isNaN(cell) || (cell instanceof Date && Number.isNaN(cell.getTime()))
  );
}

/** Whether most of a column's first values pass a test. */
export function mostly(cells: readonly unknown[], test: (cell: unknown) => boolean): boolean {
  const sample: unknown[] = [];
  for (let row = 0; row < cells.length && sample.length < 25; row++)
    if (!isMissing(cells[row])) sample.push(cells[row]);
  return sample.filter(test).length > sample.length / 2;
}

const PLAIN = /^[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?$/;
/** Numbers under each decimal mark, with thousands grouped or not. Indian grouping has twos. */
const SPELLINGS: Record<DecimalMark, RegExp> = {
  point: /^[-+]?((\d+|[1-9]\d{0,2}([,' ]\d{2,3})*[,' ]\d{3})(\.\d*)?|\.\d+)([eE][-+]?\d+)?$/,
  comma: /^[-+]?((\d+|[1-9]\d{0,2}([.' ]\d{3})+)(,\d*)?|,\d+)([eE][-+]?\d+)?$/,
};
const MONEY = `[A-Z]{0,3}\\p{Sc}|${Intl.supportedValuesOf("currency").join("|")}|kr\\.?|zł|Kč|Fr\\.|Ft|Rs\\.?|руб\\.?|円|元`;
const SIGN = new RegExp(`(?<=^[-+(]?)(${MONEY}) *| *(${MONEY}|%|‰)(?=\\)?$)`, "u");

/** Takes away typographic forms, the wrappers that keep spreadsheets from changing a value, and a sign such as $ or %. */
function tidied(cell: string): { digits: string; sign: string } {
  const text = cell
    .normalize("NFKC")
    .trim()
    .replace(/^="(.*)"$|^'(.*?)'?$/, "$1$2")
    .replace(/[−–]/g, "-")
    .replace(/’/g, "'");
  const [found = "", before, after] = SIGN.exec(text) ?? [];
  const digits = text.replace(found, "").replace(/^\((.*)\)$/, "-$1");
  // Accountants write a dash for no money.
  return { digits: found && digits === "-" ? "0" : digits, sign: before ?? after ?? "" };
}

export function parseNumber(cell: unknown, mark: DecimalMark): number | undefined {
  if (typeof cell === "number" || typeof cell === "bigint") return Number(cell);
  if (typeof cell !== "string" || cell.length > 400) return undefined;
  if (mark === "point" && PLAIN.test(cell)) return Number(cell);
  const { digits } = tidied(cell);
  if (!SPELLINGS[mark].test(digits)) return undefined;
  return Number(mark === "point" ? digits.replace(/[,' ]/g, "") : digits.replace(/[.' ]/g, "").replace(",", "."));
}

export const isNumber = (cell: unknown): boolean =>
  (parseNumber(cell, "point") ?? parseNumber(cell, "comma")) !== undefined;

/** The mark of the first cell that can be read under one only, and the first row that the two read differently. */
function evidence(cells: readonly unknown[]): { mark?: DecimalMark; unsure?: number } {
  let unsure: number | undefined;
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row];
    if (typeof cell !== "string" || !/[.,]/.test(cell)) continue;
    const [point, comma] = [parseNumber(cell, "point"), parseNumber(cell, "comma")];
    if (point === comma) {
      // A column of dates or of text has nothing to say.
      if (point === undefined && !isMissing(cell)) break;
    } else if (point === undefined || comma === undefined) return { mark: point === undefined ? "comma" : "point" };
    else unsure ??= row;
  }
  return { unsure };
}

/** 1.234 may be a thousand or one and a bit. Its own column settles it, or the fitted table, or the other columns. */
function decimalMark(table: RawTable, column: string): DecimalMark | undefined {
  const cells = cellsOf(table, column);
  const { mark, unsure } = evidence(cells);
  if (mark || unsure === undefined) return mark;
  const text = String(cells[unsure]);
  const written = text.includes(",") ? "comma" : "point";
  const others = new Set([...table.columns.values()].flatMap((other) => evidence(other).mark ?? []));
  const usual = table.usual?.decimal;
  if (usual && [...others].every((other) => other === usual)) return usual;
  // Those who write three decimals write them on every number, so a bare 998 beside 1.094 speaks for thousands.
  const grouped = cells.some((cell) => /^[^\d.,]*[1-9]\d\d?[^\d.,]*$/.test(String(cell)));
  const [other] = others;
  if (others.size === 1 && (other === written ? !grouped : grouped || written === "comma")) return other;
  if (others.size === 0 && written === "comma" && /^[-(]?[$£¥₹]/.test(text.trim())) return "point";
  // Semicolons split columns where the comma is the decimal mark.
  if (others.size === 0 && !grouped && (written === "comma") === (table.reading.delimiter === ";")) return written;
  throw badCell(
    table,
    column,
    unsure,
    "could have a decimal mark or a thousands separator; say which mark is decimal with --decimal point or --decimal comma",
  );
}

/** Money and percentages are read as they are written, so a column must keep to one sign. */
function checkSigns(table: RawTable, column: string, values: Float64Array): void {
  const cells = cellsOf(table, column);
  const isShare = (sign: string): boolean => /[%‰]/.test(sign);
  const clash = (a: string, b: string): boolean => a !== b && ((a !== "" && b !== "") || isShare(a + b));
  let sign: string | undefined;
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row];
    if (!values[row]) continue;
    const own = typeof cell === "string" && !PLAIN.test(cell) ? tidied(cell).sign : "";
    if (own === sign) continue;
    if (sign !== undefined && clash(sign, own))
      throw badCell(table, column, row, `is not in ${sign || "bare numbers"}, as those above it are; use one unit`);
    const usual = table.usual?.signs?.[column];
    if (own && typeof usual === "string" && clash(usual, own))
      throw badCell(
        table,
        column,
        row,
        `is not in ${usual || "bare numbers"}, as that column was in the fit; use one unit`,
      );
    sign ||= own;
  }
  table.reading.signs = { ...table.reading.signs, [column]: sign ?? "" };
  if (sign) table.notes.push(`The numbers in ${quoted(column)} are in ${sign}, as they are written.`);
}

/** A column of times of day or durations, such as 14:30 or 2:30:05 PM, in seconds. */
export function clocksOf(table: RawTable, column: string): Float64Array | undefined {
  const cells = cellsOf(table, column);
  if (!mostly(cells, (cell) => parseClock(String(cell)) !== undefined)) return undefined;
  table.notes.push(`The values in ${quoted(column)} were read as hours:minutes and any seconds, all from one start.`);
  return Float64Array.from(cells, (cell, row) => {
    const seconds = isMissing(cell) ? Number.NaN : parseClock(String(cell));
    if (seconds !== undefined) return seconds;
    throw badCell(table, column, row, "is not a time such as 14:30:05; correct it, or leave the cell empty");
  });
}

/** A column as numbers, with NaN where a value is missing. Durations count in seconds. */
export function numbersOf(table: RawTable, column: string, decimal?: DecimalMark): Float64Array {
  if (decimal !== undefined && decimal !== "point" && decimal !== "comma")
    throw new InputError(`--decimal is point or comma, not ${quoted(decimal)}.`);
  const clocks = clocksOf(table, column);
  if (clocks) return clocks;
  const cells = cellsOf(table, column);
  const found = decimal ?? decimalMark(table, column);
  table.reading.decimal ??= found;
  const mark = found ?? "point";
  const values = new Float64Array(cells.length);
  for (let row = 0; row < cells.length; row++) {
    const value = typeof cells[row] === "boolean" ? Number(cells[row]) : parseNumber(cells[row], mark);
    values[row] = value ?? Number.NaN;
    if (Number.isFinite(value) || isMissing(cells[row])) continue;
    throw badCell(
      table,
      column,
      row,
      value === undefined && isNumber(cells[row])
        ? `does not have the decimal ${mark} of the rest of its column; write them all alike`
        : "is not a finite number; correct it, or leave the cell empty",
    );
  }
  checkSigns(table, column, values);
  return values;
}
