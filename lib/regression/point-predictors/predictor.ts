import { InputError } from "../../errors";
import type { Numbers } from "../../math/arrays";
import { type Observations, type Rows, toPairs } from "../task";

/** A model that gives one number for each row, and no error bar. */
export type PointPredictor = (x: Rows) => number[];

export function rowsToLearn(data: Observations, least: number): { x: Numbers[]; y: number[] } {
  const { x, y } = toPairs("data", data, undefined, 1);
  if (x.length < least) throw new InputError(`This predictor needs at least ${least} rows, but it has ${x.length}.`);
  return { x, y: y.map((row) => row[0]) };
}
