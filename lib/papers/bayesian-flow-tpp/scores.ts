import type { NextEventScores } from "../../events/metrics/next-event-scores";
import { range } from "../../math/arrays";
import type { JobRecord } from "../../runs/job";
import { cellsOf, type ResultTable } from "../../runs/tables";
import { catalogueSets } from "./data";
import { type FitResult, type FitSettings, fits, references } from "./fits";
import { SCORES_ON } from "./published";
import type { Settings } from "./settings";

export type Score = keyof NextEventScores;
export const COLUMNS: Record<string, [Score, string]> = {
  MAPE: ["mape", "MAPE is a ratio, lower is better"],
  CRPS: ["crps", "CRPS is in fiftieths of the log's length, lower is better"],
  "CRPS of log τ": ["logCrps", "that of log τ has no unit"],
  ACC: ["accuracy", "ACC is the share of marks"],
};

export const setsIn = (records: readonly JobRecord[]): string[] => fits.valuesOf(records, "data");
export const runsOf = (records: readonly JobRecord[], where: Partial<FitSettings>): FitResult[] =>
  fits.among(records, where).map(({ result }) => result);

export function scoresOf(records: readonly JobRecord[], data: string, model: string, score: Score): number[] {
  const plain = references.among(records, { data }).flatMap(({ result }) => result[model] ?? []);
  return [...plain, ...runsOf(records, { data, model })].map((result) => result[score]);
}

export function scoreTable(
  name: string,
  data: string,
  rows: string[],
  measured: (row: string, score: Score) => number[],
  notes?: string[],
): ResultTable {
  const cells = cellsOf({
    rows,
    columns: Object.keys(COLUMNS),
    unit: (column) => COLUMNS[column][1],
    measured: (row, column) => measured(row, COLUMNS[column][0]),
    published: SCORES_ON[data],
  });
  return {
    id: `${name} ${data}`.toLowerCase().replaceAll(" ", "-"),
    title: `${name}: ${data}`,
    rowName: "model",
    errorOver: "splits",
    notes,
    cells,
  };
}

export const dataOf = (settings: Settings): string[] => catalogueSets(settings.data);
export const repeats = (count: number, seed: number): number[] => range(count).map((run) => seed + run);
