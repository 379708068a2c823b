import { distinct } from "../../math/arrays";
import type { JobRecord } from "../../runs/job";
import { cellsOf, type Published, type ResultTable } from "../../runs/tables";
import { FLOOR, fits, modelsIn, scoreOf, TRIVIAL } from "./fits";
import { labelOf } from "./models";
import type { ProblemSpec } from "./problems";

const KL = "nats per target of KL from the exact joint posterior, lower is better";
const LOG_LIKELIHOOD = "log-likelihood in nats per target, higher is better";
export const ERROR_OVER = "seeds, or over test batches where there is one seed";
const DENSITIES =
  "Models named GNP, and autoregressive ones, give a joint density and score better for that alone; compare like with like.";

export const isDivergence = (problem: string): boolean => /^(eq|matern|weakly|noiseless)/.test(problem);
export const unitOf = (problem: string): string => (isDivergence(problem) ? KL : LOG_LIKELIHOOD);

interface Column extends Partial<ProblemSpec> {
  problem: string;
  test: string;
}

export interface TableSpec {
  id: string;
  title: string;
  columns: Record<string, Column>;
  published?: Published;
  label?(model: string): string;
  notes?: string[];
}

/** Models by tests, with the references as its last rows. */
export function scoreTable(records: readonly JobRecord[], spec: TableSpec): ResultTable {
  const { id, title, columns, published, label = labelOf, notes = [] } = spec;
  const problems = distinct(Object.values(columns).map(({ problem }) => problem));
  const models = distinct(problems.flatMap((problem) => modelsIn(records, { problem })));
  const names = Object.fromEntries([
    ...models.map((model) => [label(model), model]),
    [FLOOR, FLOOR],
    [TRIVIAL, TRIVIAL],
  ]);
  const cells = cellsOf({
    rows: Object.keys(names),
    columns: Object.keys(columns),
    unit: (column) => unitOf(columns[column].problem),
    measured(row, column) {
      const { test, ...where } = columns[column];
      return scoreOf(records, where, names[row], test);
    },
    published,
  });
  const runs = models.map((model) => {
    const all = problems.flatMap((problem) => fits.among(records, { problem, model }));
    const steps = distinct(all.map(({ settings }) => settings.steps));
    return `${label(model)} ${distinct(all.map(({ seed }) => seed)).length} × ${steps.join(" or ")}`;
  });
  const remarks = [...notes, ...(models.some((model) => model.includes("gnp")) ? [DENSITIES] : [])];
  return {
    id,
    title,
    rowName: "model",
    errorOver: ERROR_OVER,
    notes: [...remarks, `Seeds × steps: ${runs.join("; ")}.`],
    cells,
  };
}
