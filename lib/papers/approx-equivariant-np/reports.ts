import { argMax, distinct } from "../../math/arrays";
import { estimate, mean } from "../../math/statistics";
import { chart } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { beatsTrivial, type Claim, type Condition, check, differences, undertrainedNote } from "../../runs/claims";
import type { JobRecord } from "../../runs/job";
import type { Report } from "../../runs/paper";
import { cellsOf, type Published, type ResultTable } from "../../runs/tables";
import { withErrors } from "../common/errors";
import { SEEN, TRIVIAL } from "./benchmarks";
import { DEVIATION, fits, references, type Scores } from "./fits";
import { countOf, isApproximate, twinOf } from "./models";

type Records = readonly JobRecord[];

export interface TableFrame extends Pick<ResultTable, "id" | "title" | "notes"> {
  published: Published;
}

export const PER_TARGET = "nats per target point, higher is better";
const KEY = "T and E mark strict translation and Euclidean equivariance, and ~T and ~E their approximate forms.";

export const modelsIn = (records: Records): string[] => fits.valuesOf(records, "model");

/** A model's or a reference's scores, seed by seed. */
export function runsOf(records: Records, row: string): Scores[] {
  const trained = fits.among(records, { model: row }).map(({ result }) => result.scores);
  return [...trained, ...references.among(records).flatMap(({ result }) => (row in result ? [result[row]] : []))];
}

export const bySeed = (runs: Scores[], measure: string): number[] =>
  runs.flatMap((scores) => (scores[measure]?.length ? mean(scores[measure]) : []));

/** What a cell's error is over: the seeds, or for one seed its groups of test tasks. */
export const samplesOf = (runs: Scores[], measure: string): number[] =>
  runs.length === 1 ? (runs[0][measure] ?? []) : bySeed(runs, measure);

export function errorOver(records: Records): string {
  const seeds = references.among(records).length;
  return seeds > 1 ? `${seeds} seeds, each with its own test tasks` : "groups of test tasks, for one seed";
}

/** A row for each model and reference, and a column for each condition. `measure` names what to take under each. */
export function scoreTable(
  records: Records,
  columns: string[],
  { published, notes = [], ...frame }: TableFrame,
  measure: (column: string) => string = (column) => column,
  unit: string = PER_TARGET,
): ResultTable {
  const rows = [...modelsIn(records), ...Object.keys(references.among(records)[0].result)];
  const cells = cellsOf({
    rows,
    columns,
    unit,
    published,
    measured: (row, column) => samplesOf(runsOf(records, row), measure(column)),
  });
  return { ...frame, rowName: "model", errorOver: errorOver(records), notes: [KEY, ...notes], cells };
}

export function deviationTable(records: Records, norm: string, { notes = [], ...frame }: TableFrame): ResultTable {
  const method =
    "The paper prints a ratio at each point, which has no bound where a mean crosses zero. Ours is a ratio of norms over each task.";
  const unit = `${norm} norm of the change in a task's means, over that of its means with no fixed inputs`;
  return scoreTable(records, [SEEN], { ...frame, notes: [method, ...notes] }, () => DEVIATION, unit);
}

/** One row's score less another's, seed by seed. */
export const lead = (records: Records, row: string, over: string, measure: string): number[] =>
  differences(bySeed(runsOf(records, row), measure), bySeed(runsOf(records, over), measure));

/** A model's lead in distribution over the context's mean: by seed, or by group of test tasks for a single seed. */
const overTrivial = (records: Records, model: string): number[] =>
  differences(samplesOf(runsOf(records, model), SEEN), samplesOf(runsOf(records, TRIVIAL), SEEN));

/** The premise that these models have learnt something. The default is every approximate model and its twin. */
export function trained(
  records: Records,
  models: string[] = distinct(
    modelsIn(records)
      .filter(isApproximate)
      .flatMap((name) => [twinOf(name), name]),
  ),
): Condition[] {
  return models.map((model) => beatsTrivial(model, overTrivial(records, model)));
}

export const untrainedNote = (records: Records): string[] =>
  undertrainedNote(modelsIn(records).map((model) => [model, overTrivial(records, model)]));

/** For each approximate model, that it leads its strict twin by at least so much. */
export function overTwins(records: Records, measure: string, atLeast: number): Condition[] {
  return modelsIn(records)
    .filter(isApproximate)
    .map((label) => ({ label, measured: lead(records, label, twinOf(label), measure), atLeast }));
}

/** The runs of an approximate model with each number of fixed inputs, from the fewest. */
function sweepOf(records: Records, name: string): { count: number; runs: Scores[] }[] {
  const found = fits.among(records).filter(({ settings }) => [name, twinOf(name)].includes(settings.model));
  const counts = distinct(found.map(({ settings }) => countOf(settings.design))).sort((a, b) => a - b);
  return counts.map((count) => ({
    count,
    runs: found.filter(({ settings }) => countOf(settings.design) === count).map(({ result }) => result.scores),
  }));
}

function sweepClaim(records: Records, name: string, id: string, data: string): Claim {
  const sweep = sweepOf(records, name);
  const scores = sweep.map(({ runs }) => bySeed(runs, SEEN));
  const [first, ...later] = scores.slice(1).map((each, i) => differences(each, scores[i]));
  const best = scores[argMax(scores.map(mean))];
  return check(
    id,
    `${data}, ${name} gains most from its first fixed input, and with the most it is within 0.02 of its best.`,
    [
      ...later.map((step, i) => ({
        label: `first gain less that from ${sweep[i + 1].count} to ${sweep[i + 2].count}`,
        measured: differences(first, step),
        atLeast: 0,
      })),
      {
        label: `best less that with ${sweep[sweep.length - 1].count}`,
        measured: differences(best, scores[scores.length - 1]),
        atMost: 0.02,
      },
    ],
  );
}

/** A table, a figure and a claim for each model, of the score against the number of fixed inputs. */
export function sweepReport(records: Records, data: string, { published, notes = [], ...frame }: TableFrame): Report {
  const rows = modelsIn(records).filter(isApproximate);
  const sweeps = Object.fromEntries(rows.map((name) => [name, sweepOf(records, name)]));
  const counts = sweeps[rows[0]]?.map(({ count }) => count) ?? [];
  const measured = (row: string, column: string): number[] =>
    samplesOf(sweeps[row][counts.indexOf(Number(column))].runs, SEEN);
  const over = rows.map((name) => {
    const seeds = sweeps[name][0].runs.length;
    return `${seeds > 1 ? `${seeds} seeds` : "groups of test tasks"} for ${name}`;
  });
  const series = rows.map((name) => {
    const found = counts.map((count) => estimate(measured(name, String(count))));
    return {
      name,
      x: counts,
      ...withErrors(found),
      style: "both" as const,
    };
  });
  const figure: Figure = chart(series, {
    title: frame.title,
    x: { title: "fixed inputs", ticks: counts },
    y: { title: "log-likelihood (nats per target)" },
  });
  const cells = cellsOf({ rows, columns: counts.map(String), unit: PER_TARGET, measured, published });
  const key =
    "Each column is a number of fixed inputs, and at 0 the model is the strict one. All are scored in distribution.";
  return {
    tables: [{ ...frame, rowName: "model", errorOver: over.join(", and over "), notes: [key, ...notes], cells }],
    figures: { [`${frame.id}-curve`]: figure },
    claims: rows.map((name) => sweepClaim(records, name, `${frame.id}-${name.split(" ")[0].toLowerCase()}`, data)),
  };
}
