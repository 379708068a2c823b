import { InputError } from "../../errors";
import type { EventSequence } from "../../events/sequence";
import { numbersOf, parseNumber } from "../../io/tables/numbers";
import { badCell, quoted, type RawTable } from "../../io/tables/raw-table";
import type { ValueOptions } from "../../io/tables/times";
import { concatenate } from "../../math/arrays";
import { fitGutenbergRichter } from "../../math/gutenberg-richter";
import { mean, quantiles } from "../../math/statistics";
import { formatValue } from "../../plot/table";

const MOST_MARKS = 1000;
/** More marks than this that are all numbers are likely a measurement: if some have decimals, and if none has. */
const MOST_DECIMALS = 10;
const MOST_WHOLE = 30;

/** Refuses marks that are too many, or that are really a number, unless `areLabels` says that they are not. */
export function checkMarks(table: RawTable, column: string, names: readonly string[], areLabels = false): void {
  const values = names.map((name) => parseNumber(name, "point") ?? parseNumber(name, "comma") ?? Number.NaN);
  const isNumeric = !areLabels && values.every(Number.isFinite);
  const found = `The column ${quoted(column)} holds ${names.length} different numbers, and each would be a kind of event`;
  if (isNumeric && names.length > MOST_DECIMALS && !values.every(Number.isInteger))
    throw new InputError(`${found}; use --magnitude if they are sizes, or add --numeric-marks if they are labels.`);
  if (names.length > MOST_MARKS)
    throw new InputError(
      `The column ${quoted(column)} has ${names.length} different marks, and the limit is ${MOST_MARKS}; group them, or use it as ${isNumeric ? "--magnitude if it is a size, or " : ""}--sequence if it is an id.`,
    );
  if (isNumeric && names.length > MOST_WHOLE) table.notes.push(`${found}. If they are sizes, use --magnitude.`);
}

/** The smallest magnitude. A note says so if the others do not follow the Gutenberg-Richter distribution from there. */
export function checkMagnitudes(sequences: readonly EventSequence[], notes: string[]): number {
  const all = concatenate(sequences.map(({ magnitudes = [] }) => magnitudes));
  const { b, least, step } = fitGutenbergRichter(all);
  // An exponential has no memory, so its upper half has the same mean excess.
  const [median] = quantiles(all, [0.5]);
  const upper = all.filter((value) => value > median);
  const excess = mean(upper) - upper.reduce((a, value) => Math.min(a, value), Infinity) + step / 2;
  const ratio = Math.log(excess * b * Math.LN10);
  if (Math.abs(ratio) > Math.max(0.2, 3 / Math.sqrt(upper.length)))
    notes.push(
      `The magnitudes do not fall off exponentially from the smallest, ${formatValue(least)}, as etas assumes in b and in forecasts. ${ratio < 0 ? "If small events were missed, keep only those above the size at which all were caught." : "If they are amounts, give their logarithms."}`,
    );
  return least;
}

/** Confidences from 0 to 1, with NaN where one is missing. */
export function confidencesOf(table: RawTable, column: string, { decimal }: ValueOptions): Float64Array {
  const values = numbersOf(table, column, decimal);
  const negative = values.findIndex((value) => value < 0);
  if (negative >= 0)
    throw badCell(table, column, negative, "is below 0; shift the confidences so that 0 is the least sure");
  const largest = values.reduce((most, value) => Math.max(most, value || 0), 0);
  if (largest === 0)
    throw new InputError(
      `${table.source} has no confidence above 0 in ${quoted(column)}; name another column, or none.`,
    );
  if (largest >= 0.5 && largest <= 1) return values;
  table.notes.push(`The confidences were divided by the largest, ${formatValue(largest)}, so that they run up to 1.`);
  return values.map((value) => value / largest);
}
