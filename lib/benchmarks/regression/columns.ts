import { mean, standardDeviation } from "../../math/statistics";

/** Each column less its mean and over its sd, both found from the rows that `by` numbers. */
export function standardisedBy(rows: readonly number[][], by: readonly number[]): number[][] {
  const columns = rows[0].map((_, k) => by.map((i) => rows[i][k]));
  const centres = columns.map(mean);
  const spreads = columns.map((column) => standardDeviation(column) || 1);
  return rows.map((row) => row.map((value, k) => (value - centres[k]) / spreads[k]));
}
