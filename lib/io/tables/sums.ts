import type { Cells } from "./header";
import { parseNumber } from "./numbers";
import type { DecimalMark } from "./raw-table";

// Spreadsheets and reports put totals and averages among the rows, where they would pass for huge observations.

const TOTALS = "totals?|totale|totaal|totalt|subtotals?|sums?|summe|summa|suma|soma|somme|gesamt\\w*|insgesamt|razem";
const AVERAGES = "average|avg|mean|mittelwert|durchschnitt|moyenne|promedio|media|all|overall";
const WORD = new RegExp(
  `^\\s*(\\S{1,30} )?(${TOTALS}|${AVERAGES}|итого|всего|合計|合计|总计|합계|σ)([ :(].{0,40})?$`,
  "iu",
);
const MARKS: DecimalMark[] = ["point", "comma"];

/** A row with a word such as "Total". */
export interface Labelled {
  row: number;
  word: string;
}

/** Such a word stands in one of a row's first cells. */
export function summaryWordIn(cells: Cells): string | undefined {
  for (let k = 0; k < 3; k++) {
    const cell = cells[k];
    if (typeof cell === "string" && !(cell[0] <= "9" && cell[0] > " ") && WORD.test(cell)) return cell.trim();
  }
  return undefined;
}

/** The labelled rows whose value is the sum or the mean of all the plain rows, or of those just above or below. */
function summaries(cells: unknown[], labelled: readonly Labelled[], mark: DecimalMark): number[] {
  const stops = [-1, ...labelled.map(({ row }) => row), cells.length];
  const stretches = stops.slice(1).map((stop, i) => {
    const values = cells.slice(stops[i] + 1, stop).map((cell) => parseNumber(cell, mark) ?? Number.NaN);
    const numbers = values.filter(Number.isFinite);
    return { total: numbers.reduce((a, b) => a + b, 0), count: numbers.length };
  });
  const all = stretches.reduce((a, b) => ({ total: a.total + b.total, count: a.count + b.count }));
  const isAverage = new RegExp(AVERAGES, "i");
  return labelled.flatMap(({ row, word }, i) => {
    const value = parseNumber(cells[row], mark) ?? Number.NaN;
    // The cells may have been rounded for show.
    const isNear = (target: number): boolean => target !== 0 && Math.abs(value / target - 1) < 0.005;
    const matches = [all, stretches[i], stretches[i + 1]].some(
      ({ total, count }) => count > 1 && (isNear(total) || (isAverage.test(word) && isNear(total / count))),
    );
    return matches ? [row] : [];
  });
}

/** With no word to show it, the last row must be the exact sum in two columns or more, and the row before it not. */
function endsInSums(columns: unknown[][], mark: DecimalMark): boolean {
  const numeric = columns.filter((cells) => cells.length > 3 && parseNumber(cells.at(-1), mark));
  const isSum = (cells: unknown[], row: number): boolean => {
    const total = cells.slice(0, row).reduce<number>((sum, cell) => sum + (parseNumber(cell, mark) || 0), 0);
    return Math.abs(total / (parseNumber(cells.at(row), mark) ?? 0) - 1) < 1e-6;
  };
  return numeric.length > 1 && numeric.every((cells) => isSum(cells, -1) && !isSum(cells, -2));
}

/** The rows that sum up others, and those at the table's end that only say so. */
export function rowsOfSums(columns: unknown[][], given: Labelled[]): { sums: Set<number>; doubtful: Labelled[] } {
  const length = columns[0]?.length ?? 0;
  const holding = ({ row, word }: Labelled): unknown[] | undefined =>
    columns.find((cells) => String(cells[row]).trim() === word);
  const isStray = (each: Labelled): boolean =>
    /^\W*\d/.test(String(holding(each)?.[each.row > 0 ? 0 : length - 1] ?? ""));
  // A word that recurs in a wanted column of labels is one of them: "Total" may be a task, or a company.
  const counts = new Map<string, number>();
  for (const { word } of given) counts.set(word, (counts.get(word) ?? 0) + 1);
  const labelled = given.filter((each) => counts.get(each.word) === 1 || !holding(each) || isStray(each));
  const sums = new Set(labelled.filter(isStray).map(({ row }) => row));
  for (const mark of MARKS) {
    for (const cells of labelled.length > 0 ? columns : [])
      for (const row of summaries(cells, labelled, mark)) sums.add(row);
    if (length < 100_000 && endsInSums(columns, mark)) sums.add(length - 1);
  }
  const doubtful = labelled.filter(({ row, word }) => row === length - 1 && counts.get(word) === 1 && !sums.has(row));
  return { sums, doubtful };
}
