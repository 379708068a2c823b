import { InputError, oneOf } from "../../errors";
import { badCell, quoted } from "../../io/tables/raw-table";
import { SUPPORTS, type Support } from "../../regression/likelihoods/distributions";
import { namesIn } from "../compare";
import type { CurveRows } from "./read";

const KINDS: Record<Support, { allows(y: number): boolean; words: string }> = {
  real: { allows: () => true, words: "any number" },
  positive: { allows: (y) => y > 0, words: "a positive value" },
  zeros: { allows: (y) => y >= 0, words: "a positive value or exactly 0" },
  count: { allows: (y) => y >= 0 && Number.isInteger(y), words: "a count" },
  binary: { allows: (y) => y === 0 || y === 1, words: "0 or 1" },
};

/** Fewer values may be whole, or have a 0, by chance. */
const FEWEST = 5;

const commonDivisor = (a: number, b: number): number => (b === 0 ? a : commonDivisor(b, a % b));

function recognised(values: number[]): Support {
  const is = (support: Support): boolean => values.every(KINDS[support].allows);
  if (values.every((y) => y === values[0])) return "real";
  if (is("binary")) return "binary";
  if (values.length < FEWEST) return is("positive") ? "positive" : "real";
  // Whole numbers that all lie 5 or 100 apart are rounded amounts.
  const step = is("count") ? values.reduce((divisor, y) => commonDivisor(Math.abs(y - values[0]), divisor), 0) : 0;
  if (step === 1 && values.every((y) => y < 1e9)) return "count";
  return is("positive") ? "positive" : is("zeros") ? "zeros" : "real";
}

/** Refuses the first of these rows whose output is not of its kind. */
export function checkOutputs(
  read: CurveRows,
  rows: readonly number[],
  supports: readonly Support[],
  cure: string,
): void {
  for (const [k, support] of supports.entries()) {
    const row = rows.find((at) => !KINDS[support].allows(read.y[k][at]));
    if (row !== undefined) throw badCell(read.table, read.schema.y[k], row, `is not ${KINDS[support].words}; ${cure}`);
  }
}

/** The kind of each output: as it is given, once or for each, or else as the values of these rows suggest. */
export function supportsOf(read: CurveRows, rows: readonly number[], given?: string | readonly string[]): Support[] {
  const { y, schema, table } = read;
  const named = namesIn(given).map((name) => oneOf("kind of output", name as Support, SUPPORTS));
  if (named.length > 1 && named.length !== y.length)
    throw new InputError(`--output names ${named.length} kinds, but --y names ${y.length}; give one, or one for each.`);
  const supports = y.map((values, k) => named[k] ?? named[0] ?? recognised(rows.map((row) => values[row])));
  checkOutputs(read, rows, supports, "correct it, or give another --output");
  for (const [k, support] of named.length > 0 ? [] : supports.entries())
    if (support !== "real")
      table.notes.push(
        `Each ${quoted(schema.y[k])} was taken to be ${KINDS[support].words}; if it need not be, give --output real.`,
      );
  return supports;
}
