// The paper reports medians and quartiles over its runs.

import { quantiles } from "../../math/statistics";
import type { Series } from "../../plot/charts";
import type { Condition } from "../../runs/claims";
import type { Measurements } from "../../runs/measurements";
import { quantileOf } from "../../runs/summary";
import type { ResultTable } from "../../runs/tables";
import { curves, type Entry, type PivotOptions, pivot, swept } from "../../runs/views";

/** A pivot whose cells are medians. */
export function medianTable(all: Measurements, options: PivotOptions): ResultTable {
  return pivot(all, { rowName: "method", show: (found) => quantileOf(found), ...options });
}

/** Conditions on measurements, judged by the median over the runs. For a lead, that is of the paired differences. */
export function inMedian(conditions: readonly Condition[]): Condition[] {
  return conditions.map((each) => ({ ...each, measured: quantileOf(each.measured as Measurements) }));
}

/** Medians, each in a band between the quartiles. A line keeps its look whichever others are absent. */
export function medianLines(all: Measurements, x: string, lines: readonly Entry[]): Series[] {
  return lines.flatMap(([name, query], look) => {
    const [lower, middle, upper] = [0.25, 0.5, 0.75].map(
      (share) => curves(all, { x, lines: [[name, query]], show: (found) => quantiles(found.bySeed(), [share])[0] })[0],
    );
    if (!middle) return [];
    return {
      name,
      x: middle.x,
      y: middle.y,
      lower: lower.y,
      upper: upper.y,
      look,
      style: middle.x.length > 10 ? "line" : "both",
    };
  });
}

export const windowsOf = (all: Measurements): Entry[] => swept(all, "until", (until) => `T = ${until}`);
