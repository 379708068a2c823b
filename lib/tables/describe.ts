import type { TableSource } from "../io/tables/read";
import { counted } from "../io/text";
import { range } from "../math/arrays";
import { formatValue, type Table, type TableValue } from "../plot/table";
import { typedColumns, type Value } from "./read";

const BARS = "▁▂▃▄▅▆▇█";

export function binned(values: readonly number[], low: number, high: number, bins: number): number[] {
  const counts = range(bins).fill(0);
  for (const value of values) counts[Math.min(bins - 1, Math.floor((bins * (value - low)) / (high - low || 1)))]++;
  return counts;
}

export const extremes = (values: readonly number[]): number[] =>
  [Math.min, Math.max].map((end) => values.reduce((a, b) => end(a, b), values[0]));

function bars(counts: readonly number[]): string {
  const most = Math.max(...counts);
  return counts.map((count) => (count === 0 ? "\u2007" : BARS[Math.ceil((BARS.length * count) / most) - 1])).join("");
}

function summaryOf(present: readonly Value[]): TableValue[] {
  const [first] = present;
  if (first === undefined) return ["empty", "", ""];
  if (typeof first === "number" || first instanceof Date) {
    const numbers = present.map(Number);
    const [low, high] = extremes(numbers);
    const written = (value: number): string =>
      first instanceof Date ? new Date(value).toJSON().replace(/T00:00:00\.000Z|\.\d+Z/, "") : formatValue(value);
    return [
      first instanceof Date ? "date" : "number",
      `${written(low)} to ${written(high)}`,
      bars(binned(numbers, low, high, 12)),
    ];
  }
  const counts = new Map<string, number>();
  for (const value of present) counts.set(String(value), (counts.get(String(value)) ?? 0) + 1);
  const commonest = [...counts].sort((a, b) => b[1] - a[1]).slice(0, 12);
  const examples = commonest.slice(0, 3).map(([label]) => label.slice(0, 30));
  const what = `${counted(counts.size, "value")}: ${examples.join(", ")}${counts.size > 3 ? ", …" : ""}`;
  return [typeof first === "boolean" ? "yes or no" : "text", what, bars(commonest.map(([, count]) => count))];
}

/** Each column's kind, range, missing values and a small histogram. */
export function describe(source: TableSource): Table {
  const columns = Object.entries(typedColumns(source));
  const rows = columns.map(([name, values]) => {
    const present = values.filter((value) => value !== null);
    const [kind, span, histogram] = summaryOf(present);
    return [name, kind, span, values.length - present.length, histogram];
  });
  return {
    title: `${counted(columns[0]?.[1].length ?? 0, "row")}, ${counted(columns.length, "column")}`,
    header: ["column", "kind", "range", "missing", "histogram"],
    rows,
  };
}
