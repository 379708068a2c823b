import { InputError } from "../../errors";
import { quoted, type RawTable, type Wanted } from "./raw-table";

export class MissingColumnError extends InputError {}

const loosely = (name: string): string =>
  name
    .normalize("NFKC")
    .toLowerCase()
    .replace(/^#|[\s_\-\u200b\ufeff]+/g, "");

/** The places of a name in a header. Case, spaces and underscores matter only if they tell columns apart. */
function placesOf(header: readonly string[], name: string): number[] {
  const where = (same: (given: string) => boolean): number[] => header.flatMap((given, i) => (same(given) ? [i] : []));
  const exact = where((given) => given.trim() === name.trim());
  const loose = loosely(name);
  return exact.length > 0 || loose === "" ? exact : where((given) => loosely(given) === loose);
}

/** The names in a list. A separator belongs to a name if the header has it there, as in "Dose, mg". */
function splitList(header: readonly string[], list: string, separator: string): string[] {
  const pieces = list.split(separator);
  const names: string[] = [];
  while (pieces.length > 0) {
    let count = pieces.length;
    while (count > 1 && placesOf(header, pieces.slice(0, count).join(separator)).length === 0) count--;
    names.push(pieces.splice(0, count).join(separator).trim());
  }
  return names;
}

/** Every column that a name draws on. */
export function partsOf(header: readonly string[], name: string): string[] {
  const parts = splitList(header, name, ",").flatMap((each) => splitList(header, each, "+"));
  return parts.length > 1 ? parts : [name];
}

/** The names in a list that a table was read for. */
export function namesIn(table: RawTable, list: string | readonly string[]): string[] {
  return typeof list === "string" ? splitList([...table.columns.keys()], list, ",") : [...list];
}

export function hasColumns(header: readonly string[], names: readonly string[]): boolean {
  return names.every((name) => partsOf(header, name).every((part) => placesOf(header, part).length > 0));
}

/** The place of each wanted column that is there. */
export function locate(
  source: string,
  header: readonly string[],
  { required, optional = [], every }: Wanted,
): Map<string, number> {
  const places = new Map<string, number>();
  for (const [i, given] of every ? header.entries() : []) {
    const name = given.trim() || `column ${i + 1}`;
    places.set(places.has(name) ? `${name} (${i + 1})` : name, i);
  }
  const needed = required.flatMap((name) => partsOf(header, name));
  for (const name of [...needed, ...optional]) {
    const found = placesOf(header, name);
    if (found.length > 1)
      throw new InputError(`${source} has ${found.length} columns called ${quoted(name)}; rename all but one.`);
    if (found.length === 1) places.set(name, found[0]);
    else if (needed.includes(name)) {
      const names = header.filter((given) => given.trim() !== "");
      const listed = names.slice(0, 60).map((given) => quoted(given.trim()));
      const more = names.length > 60 ? ` and ${names.length - 60} more` : "";
      const hint = header.every((given) => /^[\s\d.,:/+eET-]*$/.test(given))
        ? " If it has no header, name columns by number, from 1."
        : "";
      throw new MissingColumnError(
        `${source} has no column ${quoted(name)}; its columns are ${listed.join(", ")}${more}.${hint}`,
      );
    }
  }
  return places;
}
