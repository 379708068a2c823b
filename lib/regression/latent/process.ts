import type { Hyperparameters } from "./design";
import type { Points } from "./points";
import { scratch } from "./scratch";

/** Some columns of values at a process's points, each taken for the process plus noise. */
export interface Columns {
  /** Row by row. */
  values: Float64Array;
  stride: number;
  /** The variance of each row's noise. */
  noise: Float64Array;
}

/** Rows shaped like the columns', and a variance for each that all its columns share. */
export interface RowMoments {
  rows: Float64Array;
  variances: Float64Array;
}

export interface Conditioned {
  /** Each row less its prediction from those before it. The variances include the noise. */
  innovations: RowMoments;
  /** The predictions at the targets, or at each row from all the others. The variances leave the noise out. */
  predicted: RowMoments;
}

export type Targets = Points | "left out";

/** A zero-mean GP at some points. What it returns is scratch. */
export type Process = (hyper: Hyperparameters, columns: Columns, targets?: Targets) => Conditioned;

export function rowMoments(count: number, stride: number): RowMoments {
  return { rows: scratch(count * stride), variances: scratch(count) };
}

export const countTargets = (targets: Targets | undefined, { noise }: Columns): number =>
  targets === "left out" ? noise.length : (targets?.count ?? 0);

export const noProcess: Process = (_, columns, targets) => {
  const rows = scratch(columns.values.length);
  rows.set(columns.values);
  const predicted = rowMoments(countTargets(targets, columns), columns.stride);
  return { innovations: { rows, variances: columns.noise }, predicted };
};
