import { range } from "../../math/arrays";
import { parseClock } from "./date-text";
import { partsOf } from "./names";
import { isMissing, mostly } from "./numbers";
import { cellsOf, type RawTable } from "./raw-table";

const textOf = (cell: unknown): string =>
  (cell instanceof Date ? cell.toJSON() : String(cell)).trim().replace(/^(\d+)\.0$/, "$1");

/** Clock times with no colon have lost their leading zeros on the way, so the longest tells 0041 from 41 o'clock. */
function withColons(cells: readonly unknown[]): (text: string) => string {
  const digits = cells.map(textOf).filter((text) => /^\d{1,6}$/.test(text));
  const longest = digits.reduce((most, text) => Math.max(most, text.length, Number(text) > 24 ? 4 : 2), 2);
  const width = longest + (longest % 2);
  return (text) =>
    /^\d{1,6}$/.test(text)
      ? text
          .padStart(width, "0")
          .padEnd(6, "0")
          .replace(/(..)(..)(..)/, "$1:$2:$3")
      : text;
}

/**
 * Adds the column that a name such as "date,time" stands for, if it names several. They are a date and a time of day,
 * or a year and a month, and perhaps a day, an hour, a minute and a second.
 */
export function joinTimeColumns(table: RawTable, column: string): boolean {
  if (table.columns.has(column)) return false;
  const parts = partsOf([...table.columns.keys()], column).map((name) => cellsOf(table, name));
  if (mostly(parts[0], (cell) => parseClock(textOf(cell)) !== undefined)) parts.reverse();
  const dateParts = mostly(parts[0], (cell) => /^\d{4}$/.test(textOf(cell))) ? 3 : 1;
  const clockOf = parts.length === dateParts + 1 ? withColons(parts[dateParts]) : String;
  const joined = range(table.length).map((row) => {
    if (parts.some((cells) => isMissing(cells[row]))) return null;
    const texts = parts.map((cells) => textOf(cells[row]));
    const clock = texts.splice(dateParts).map((text, i) => (i > 0 ? text.replace(/^\d\b/, "0$&") : text));
    const day = texts.join("-").replace(/[T ]00:00(:00(\.0+)?)?Z?$/, "");
    return `${day} ${clockOf(clock.join(":"))}`.trim();
  });
  table.columns.set(column, joined);
  return true;
}
