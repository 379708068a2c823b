import type { Measurements } from "../../runs/measurements";
import type { ResultTable } from "../../runs/tables";
import { entries, type PivotOptions, pivot } from "../../runs/views";
import { catalogueSets } from "./data";
import type { Settings } from "./settings";

export const SCORES: Record<string, string> = { mape: "MAPE", crps: "CRPS", logCrps: "CRPS of log τ", accuracy: "ACC" };

const UNITS: Record<string, string> = {
  mape: "MAPE is a ratio, lower is better",
  crps: "CRPS is in fiftieths of the log's length, lower is better",
  logCrps: "that of log τ has no unit",
  accuracy: "ACC is the share of marks",
};

/** The next-event scores on one set. We have only a part of each, so published numbers stand apart by default. */
export function nextEventTable(
  all: Measurements,
  name: string,
  data: string,
  options: Pick<PivotOptions, "rows"> & Partial<PivotOptions>,
): ResultTable {
  return pivot(all.where({ data }), {
    id: `${name} ${data}`.toLowerCase().replaceAll(" ", "-"),
    title: `${name}: ${data}`,
    columns: entries("metric", SCORES),
    unit: ({ metric }) => UNITS[metric as string],
    errorOver: "splits",
    comparable: () => false,
    ...options,
  });
}

export const dataOf = (settings: Settings): string[] => catalogueSets(settings.data);
