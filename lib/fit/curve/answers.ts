import { countUpTo, distinct, range } from "../../math/arrays";
import { normalCdf, normalQuantile } from "../../math/special";
import type { Support } from "../../regression/likelihoods/distributions";
import type { Regressor } from "../../regression/regressor";
import { type PointSet, type Scaling, thinned } from "../../regression/scaling";
import { leadOver } from "../../regression/wrappers/gaps-and-forecasts";
import type { Series } from "./facts";
import { mostContextOf } from "./networks";
import type { CurveSchema } from "./read";

/** What the check covered, and what it found. */
export interface Tested {
  supports: Support[];
  /** The least and the greatest value of each input. */
  ranges: number[][];
  series?: Series;
  /** How far ahead forecasts were tested. */
  horizon: number;
  /** For each output, the factor on the normal scores of the intervals. */
  stretch: { gaps: number[]; forecasts: number[] };
}

/** What a fit stores of its table. Those of version 0.1.0 have a `scaling` for their model, and nothing `tested`. */
export interface StoredSchema {
  columns: CurveSchema;
  /** The label of each task. */
  names: string[];
  scaling?: Scaling;
  tested?: Tested;
}

/** Each runs row by row, and within a row through the outputs. */
export type Answers = Record<"mean" | "sd" | "lower" | "upper", number[]>;

/** Predictions with 95% intervals, calibrated as the check found that they must be. */
export function answersAt(model: Regressor, tested: Tested | undefined, context: PointSet, x: number[][]): Answers {
  const { mean, sd, quantile } = model.predict(thinned(context, mostContextOf(model)), x);
  const answers = { mean, sd, lower: quantile(0.025), upper: quantile(0.975) };
  if (!tested) return answers;
  const { series, stretch } = tested;
  const lead = series ? leadOver(context.x, series.input) : () => 0;
  const factors = x.flatMap((row) => (lead(row) === 0 ? stretch.gaps : stretch.forecasts));
  for (const factor of distinct(factors).filter((each) => each !== 1)) {
    const tail = normalCdf(factor * normalQuantile(0.025));
    const [lower, upper] = [quantile(tail), quantile(1 - tail)];
    for (const at of range(factors.length).filter((i) => factors[i] === factor)) {
      const width = answers.upper[at] - answers.lower[at];
      if (width > 0 && tested.supports[at % tested.supports.length] !== "binary")
        sd[at] *= (upper[at] - lower[at]) / width;
      answers.lower[at] = lower[at];
      answers.upper[at] = upper[at];
    }
  }
  return answers;
}

/**
 * Whether a row lies beyond what was tested: outside the range of an input or at a new level, or in a series before
 * its start, too far past its end, or deep in a gap.
 */
export function beyondTest({ ranges, series, horizon }: Tested, context: PointSet): (row: number[]) => boolean {
  const isOutside = (row: number[], k: number): boolean => row[k] < ranges[k][0] || row[k] > ranges[k][1];
  if (!series || context.x.length === 0) return (row) => row.some((_, k) => isOutside(row, k));
  const { input, longGap, step } = series;
  const times = Float64Array.from(context.x, (row) => row[input]).sort();
  return (row) => {
    const time = row[input];
    const next = countUpTo(times, time);
    if (row.some((_, k) => k !== input && isOutside(row, k)) || next === 0) return true;
    if (next === times.length) return time - times[next - 1] > (horizon > 0 ? horizon + 0.1 * step : 0);
    return Math.min(time - times[next - 1], times[next] - time) > 3 * longGap;
  };
}
