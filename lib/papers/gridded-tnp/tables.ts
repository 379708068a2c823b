import { distinct } from "../../math/arrays";
import { type Estimate, estimate } from "../../math/statistics";
import { type Condition, differences, undertrainedNote } from "../../runs/claims";
import type { JobRecord } from "../../runs/job";
import { cellsOf, type ResultTable } from "../../runs/tables";
import { CONSTANT, fits, PRIOR, references, timings } from "./jobs";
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

/** How far one model's log-likelihood is above another's, over the seeds that both have. */
export function lead(records: readonly JobRecord[], ahead: string, behind: string): Condition & { measured: number[] } {
  const [first, second] = [ahead, behind].map((row) => bySeed(records, row));
  const measured = differences(first.slice(0, second.length), second.slice(0, first.length));
  return { label: `${ahead} less ${behind}`, measured };
}

/** In nats. A model that only fits the outputs' scale leads the prior by a hundredth, with a far smaller error. */
export const LEAST_LEAD = 0.05;

/** A model's lead over the answer that ignores the context: by seed, or by test task for a single seed. */
export function overTrivial(records: readonly JobRecord[], model: string): number[] {
  const trivial = scoresOf(records, PRIOR).length > 0 ? PRIOR : CONSTANT;
  const [own, [base]] = [model, trivial].map((row) => scoresOf(records, row));
  if (own.length !== 1) return lead(records, model, trivial).measured;
  return own[0].byTask && base.byTask ? differences(own[0].byTask, base.byTask) : differences(own[0].first, base.first);
}

/** Which models had more steps or seeds than others, and which learnt nothing. `where` names the column. */
export function trainingNotes(records: readonly JobRecord[], where = ""): string[] {
  const models = modelsIn(records);
  const runs = models.map(
    (model) => `${model} ${fits.among(records, { model }).length} × ${fits.valuesOf(records, "steps", { model })}`,
  );
  return [
    `Seeds × steps${where}: ${runs.join("; ")}.`,
    ...undertrainedNote(
      models.map((model) => [model + where, overTrivial(records, model)]),
      LEAST_LEAD,
    ),
  ];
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
  return {
    ...names,
    rowName: "model",
    errorOver:
      repeated.length > 0
        ? `the seeds for ${repeated.join(", ")} and any untrained rows, and otherwise the test tasks of one seed`
        : "the test tasks of one seed",
    notes,
    cells,
  };
}
