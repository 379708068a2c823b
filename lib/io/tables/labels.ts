import { counted } from "../text";
import { badCell, cellsOf, quoted, type RawTable } from "./raw-table";

const NO_LABEL = /^(|na|n\/a|#n\/a|nan|null|<na>|\\n)$/i;
/** What a spreadsheet makes of a long id. Its last digits are lost. */
const ROUNDED_ID = /^\d[.,]\d{1,5}E\+(1[1-9]|2\d)$/;

/** Spellings that nobody could tell apart by eye: Unicode's forms, kinds of space, and what is invisible. */
const asSeen = (text: string): string =>
  text
    .normalize("NFC")
    .replace(/[\0\u200b\ufeff]/g, "")
    .replace(/[\u00a0\u202f]/g, " ")
    .trim();

/** A label is its text. */
function labelOf(cell: unknown): string | undefined {
  if (cell === null || cell === undefined) return undefined;
  const text = asSeen(String(cell instanceof Date ? cell.toJSON() : cell));
  return NO_LABEL.test(text) ? undefined : text;
}

const withoutZeros = (label: string): string => label.replace(/^(-?\d+)\.0+$/, "$1");

/** Whole numbers in their order, then text by code point, so that no locale and no order of rows changes the result. */
function inOrder(labels: Iterable<string>): string[] {
  return Array.from(labels, (label) => ({ label, rank: /^-?\d{1,15}(\.0+)?$/.test(label) ? Number(label) : Infinity }))
    .sort((a, b) => (a.rank !== b.rank ? a.rank - b.rank : a.label < b.label ? -1 : 1))
    .map(({ label }) => label);
}

export interface Labels {
  names: string[];
  /** Each row's place in `names`, or −1 where it has no label. */
  codes: Int32Array;
}

/** Labels that are probably one, spelt in two ways. Those of `subjects` may name people, so they are not quoted. */
function noteTwins(table: RawTable, column: string, names: readonly string[], subjects: boolean): void {
  const folds = {
    case: (label: string): string => label.toLowerCase(),
    "zeros after the point": withoutZeros,
    "spacing or a full stop": (label: string): string => label.normalize("NFKC").replace(/\s+|\.$/g, ""),
  };
  for (const [difference, fold] of Object.entries(folds)) {
    const first = new Map(names.toReversed().map((name) => [fold(name), name]));
    const twins = names.filter((name) => first.get(fold(name)) !== name);
    if (twins.length === 0) continue;
    const example = subjects ? "" : `, as ${quoted(first.get(fold(twins[0])))} and ${quoted(twins[0])} do`;
    table.notes.push(
      `Some labels in ${quoted(column)} differ only in ${difference}${example}. They were kept apart, which adds ${counted(twins.length, "label")}; if they mean the same, spell them alike.`,
    );
  }
}

/** `exact` takes them as they come, with no word about those that look wrong. */
export function labelsOf(
  table: RawTable,
  column: string,
  { subjects = false, exact = false }: { subjects?: boolean; exact?: boolean } = {},
): Labels {
  const cells = cellsOf(table, column);
  const distinct = new Map<unknown, string | undefined>();
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row];
    if (distinct.has(cell)) continue;
    if (typeof cell === "object" && cell !== null && !(cell instanceof Date))
      throw badCell(table, column, row, "is not a label; give text or a number");
    if (!exact && typeof cell === "string" && ROUNDED_ID.test(cell))
      throw badCell(table, column, row, "is an id that a spreadsheet has rounded; export that column as text");
    if (distinct.set(cell, labelOf(cell)).size > 5e6)
      throw badCell(table, column, row, "passes the limit of 5 million different labels; name a column that repeats");
  }
  const names = inOrder(new Set([...distinct.values()].filter((label) => label !== undefined)));
  if (!exact) noteTwins(table, column, names, subjects);
  const places = new Map<string | undefined, number>(names.map((name, i) => [name, i]));
  return { names, codes: new Int32Array(cells.length).map((_, row) => places.get(distinct.get(cells[row])) ?? -1) };
}

/** The place of each label among those of a fit, or −1. Where the fit has only one of 1 and 1.0, it stands for both. */
export function placesAmong(known: readonly string[], labels: readonly string[]): number[] {
  const exact = new Map(known.map((label, i) => [label, i]));
  const loose = new Map<string, number>();
  for (const [i, label] of known.map(asSeen).map(withoutZeros).entries()) loose.set(label, loose.has(label) ? -1 : i);
  return labels.map((label) => exact.get(label) ?? loose.get(withoutZeros(label)) ?? -1);
}
