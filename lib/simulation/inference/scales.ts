import { mean, standardDeviation } from "../../math/statistics";
import { type Simulation, toVector } from "./simulations";

/** [centre, unit] of each column. */
export type Scales = number[][];

export const scaled = (scales: Scales, row: readonly number[]): number[] =>
  row.map((value, k) => (value - scales[k][0]) / scales[k][1]);

/** Outputs and parameters get an sd of 1, and uniform inputs fill [−1, 1]. */
export function scalesOf(pool: readonly Simulation[]): Record<"x" | "y" | "parameters", Scales> {
  const of = (rows: number[][], sds: number): Scales =>
    rows[0].map((_, k) => {
      const column = rows.map((row) => row[k]);
      return [mean(column), column.some((value) => value !== column[0]) ? sds * standardDeviation(column) : 1];
    });
  const names = Object.keys(pool[0].parameters);
  return {
    x: of(
      pool.flatMap(({ data }) => data.x),
      Math.sqrt(3),
    ),
    y: of(
      pool.flatMap(({ data }) => data.y),
      1,
    ),
    parameters: of(
      pool.map(({ parameters }) => toVector(names, parameters)),
      1,
    ),
  };
}
