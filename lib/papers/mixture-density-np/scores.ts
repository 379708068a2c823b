import { leads, type Match } from "../../benchmarks/comparisons";
import { IMAGE_LABELS } from "../../benchmarks/regression/completion";
import { unequalTrainingNote } from "../../benchmarks/training";
import type { Condition } from "../../runs/claims";
import type { Measurements, Query } from "../../runs/measurements";
import type { ResultTable } from "../../runs/tables";
import { entries, type PivotOptions, pivot, type Quoted } from "../../runs/views";
import { LABELS, labelOf } from "./models";

export const UNITS: Record<string, string> = {
  logLikelihood: "nats per target point, each scored alone and summed over its outputs, higher is better",
  squaredError: "mean squared error per output, lower is better",
  rmse: "root of the mean squared error over all the tasks, lower is better",
};

/** One metric for every model. */
export function modelTable(all: Measurements, metric: string, table: Omit<PivotOptions, "rows" | "unit">): ResultTable {
  const unequal = all
    .levels("data")
    .flatMap((data) =>
      unequalTrainingNote(all.where({ data }), labelOf).map((note) =>
        data in IMAGE_LABELS ? `${IMAGE_LABELS[data]}. ${note}` : note,
      ),
    );
  const notes = [...(table.notes ?? []), ...unequal];
  return pivot(all, { metric, rows: entries("model", LABELS), unit: UNITS[metric], ...table, notes });
}

/** That the NMDP leads a rival, the TNP unless it is named, on one test and metric. */
export function nmdpLeads(
  all: Measurements,
  name: string,
  on: Query,
  published: Quoted | number,
  [rival, own]: [Match[1], Match[2]?] = ["tnp"],
): Condition[] {
  const contest = { name, on, published, labelOf, lowerIsBetter: on.metric !== "logLikelihood" };
  return leads(all, contest, [["nmdp", rival, own]]);
}
