import type { Estimate } from "../math/statistics";

export type Key = string | number | boolean;
export type Keys = Record<string, Key>;

/** What one job measured under one seed. */
export interface Measurement {
  keys: Keys;
  seed: number;
  metric: string;
  /** One for each test case, or a single one. */
  values: readonly number[];
  /** Each value's weight in the mean, such as its sequence's number of events. */
  weights?: readonly number[];
  /** Of a single value that sums up test data which were not kept. */
  standardError?: number;
  /** Every seed is tested on the same cases, so the spread of the seeds lacks their luck. */
  sharedTests?: boolean;
  /** Any seed would give these values, as an exact answer on a frozen test set does. */
  deterministic?: boolean;
  /** It has no standard error: a count, a constant, a p-value, or a yes or no. */
  exact?: boolean;
}

/** A measurement as a job yields it. Its keys join the job's settings. A row with no values is dropped. */
export interface Row extends Pick<Measurement, "metric" | "weights" | "sharedTests" | "deterministic" | "exact"> {
  keys?: Keys;
  /** For a job that holds several independent runs: which one, from 0. It is added to the job's seed. */
  run?: number;
  values: number | readonly number[] | Estimate | undefined | null;
}
