import { distinct } from "../../math/arrays";
import { type Estimate, estimate } from "../../math/statistics";
import { type Condition, differences } from "../../runs/claims";
import type { JobRecord } from "../../runs/job";
import { cellsOf, type ResultTable } from "../../runs/tables";
import { fits, references, timings } from "./jobs";
import { OUR_TIME, type PublishedTable, RMSE, SCORE, THEIR_TIME, WEIGHTS } from "./published";
import type { Scores } from "./scores";

/** A model's or a reference's scores, seed by seed. */
export function scoresOf(records: readonly JobRecord[], row: string): Scores[] {
  const trained = fits.among(records, { model: row }).map(({ result }) => result);
  return [...trained, ...references.among(records).flatMap(({ result }) => result[row] ?? [])];
}

type Measure = "logLikelihood" | "rmse" | "calibration" | "dateLine";

export function bySeed(records: readonly JobRecord[], row: string, measure: Measure = "logLikelihood"): number[] {
  return scoresOf(records, row).flatMap((scores) => scores[measure]?.value ?? []);
}

/** Over the seeds where there are several, and otherwise over the test tasks. */
export function summaryOf(records: readonly JobRecord[], row: string, measure: Measure): Estimate | undefined {
  const values = bySeed(records, row, measure);
  return values.length > 1 ? estimate(values) : scoresOf(records, row)[0]?.[measure];
}

/** How far one model's log-likelihood is above another's, seed by seed. */
export function lead(records: readonly JobRecord[], ahead: string, behind: string): Condition & { measured: number[] } {
  return { label: `${ahead} less ${behind}`, measured: differences(bySeed(records, ahead), bySeed(records, behind)) };
}

export const modelsIn = (records: readonly JobRecord[]): string[] => fits.valuesOf(records, "model");

export interface Column {
  name: string;
  unit: string;
  measured(row: string): Estimate | number | undefined;
}

export function scoreColumn(records: readonly JobRecord[], name: string = SCORE): Column {
  const unit = "nats per target place, summed over its standardised outputs, higher is better";
  return { name, unit, measured: (row) => summaryOf(records, row, "logLikelihood") };
}

export function rmseColumn(records: readonly JobRecord[], units: string): Column {
  return { name: RMSE, unit: `${units} per target value`, measured: (row) => summaryOf(records, row, "rmse") };
}

export interface TableFrame extends Pick<ResultTable, "id" | "title" | "notes"> {
  published: PublishedTable;
  /** Leaves out the references, and the models that the paper's table lacks. */
  excerpt?: boolean;
}

/** The given columns, then each model's cost. A model that was not run keeps its published values. */
export function modelTable(records: readonly JobRecord[], scores: Column[], frame: TableFrame): ResultTable {
  const { published, excerpt, notes = [], ...names } = frame;
  const cost = (model: string) => timings.among(records, { model })[0]?.result;
  const columns: Column[] = [
    ...scores,
    { name: WEIGHTS, unit: "millions of weights", measured: (row) => cost(row) && cost(row).weights / 1e6 },
    { name: THEIR_TIME, unit: "GPU ms a batch of eight", measured: () => undefined },
    { name: OUR_TIME, unit: "CPU ms a task, on one core", measured: (row) => cost(row)?.milliseconds },
  ];
  const others = excerpt ? [] : [...modelsIn(records), ...Object.keys(references.among(records)[0].result)];
  const rows = distinct([...published.rows, ...others]);
  const repeated = rows.filter((model) => fits.among(records, { model }).length > 1);
  const cells = rows.flatMap((row) =>
    columns.flatMap(({ name, unit, measured }) =>
      cellsOf({ rows: [row], columns: [name], unit, measured, published: published.value }),
    ),
  );
  const seeds = `${new Set(records.map(({ seed }) => seed)).size} seeds`;
  return {
    ...names,
    rowName: "model",
    errorOver:
      repeated.length > 0
        ? `${seeds} for ${repeated.join(", ")} and any untrained rows, and otherwise the test tasks of one seed`
        : "the test tasks of one seed",
    notes,
    cells,
  };
}
