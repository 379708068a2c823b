import { InputError } from "../../errors";
import { parseClock, parseDate } from "../../io/tables/date-text";
import { labelsOf, placesAmong } from "../../io/tables/labels";
import { isNumber, mostly } from "../../io/tables/numbers";
import { badCell, quoted, type RawTable } from "../../io/tables/raw-table";
import { counted } from "../../io/text";
import { distinct } from "../../math/arrays";

/** A column of text as numbers: the place of each row's level, or NaN. */
export interface Coded {
  levels: string[];
  values: Float64Array;
}

function isWords(table: RawTable, column: string): boolean {
  const isWord = (cell: unknown): boolean =>
    typeof cell === "string" && !isNumber(cell) && !parseDate(cell) && parseClock(cell) === undefined;
  return mostly(table.columns.get(column) ?? [], isWord);
}

/** Nothing if the column is not text. Levels that are not among the `known` ones follow them. */
export function readText(table: RawTable, column: string, known?: string[] | null): Coded | undefined {
  if (!known && !isWords(table, column)) return undefined;
  const { names, codes } = labelsOf(table, column);
  if (!known) {
    const repeats = names.length <= Math.max(5, 0.8 * table.length);
    // Such as "5 mg". Reading it as a number then names the cell.
    if (!repeats && mostly(names, (name) => /^\W*\d/.test(String(name)))) return undefined;
    if (!repeats)
      throw new InputError(
        `The column ${quoted(column)} is text that hardly repeats, with ${counted(names.length, "level")} in ${counted(table.length, "row")}, so nothing can be learnt of it; leave it out.`,
      );
    table.notes.push(`The column ${quoted(column)} was read as text, with ${counted(names.length, "level")}.`);
  }
  const levels = [...(known ?? [])];
  const places = placesAmong(levels, names).map((place, i) => (place < 0 ? levels.push(names[i]) - 1 : place));
  return { levels, values: Float64Array.from(codes, (code) => places[code] ?? Number.NaN) };
}

const YES = /^(y|yes|t|true|on|pass(ed)?|success|ja|oui|s[ií])$/;

/** Nothing unless the column is written in two words, such as yes and no. */
export function readOutcomes(table: RawTable, column: string, known?: string[] | null): Coded | undefined {
  if (!table.columns.has(column) || (!known && !isWords(table, column))) return undefined;
  const { names, codes } = labelsOf(table, column);
  const words = names.map((name) => name.toLowerCase());
  const levels = known ?? distinct(words).sort((a, b) => Number(YES.test(a)) - Number(YES.test(b)) || (a < b ? -1 : 1));
  if (levels.length !== 2) return undefined;
  const values = Float64Array.from(codes, (code) => (code < 0 ? Number.NaN : levels.indexOf(words[code])));
  const [no, yes] = levels.map(quoted);
  if (values.includes(-1))
    throw badCell(table, column, values.indexOf(-1), `is neither ${no} nor ${yes}; write it as it was in the fit`);
  table.notes.push(`In ${quoted(column)}, ${yes} counts as 1 and ${no} as 0.`);
  return { levels, values };
}
