import { distinct } from "../math/arrays";
import type { LossPoint } from "../nn/training/checkpoint";
import { chart } from "../plot/charts";
import type { Figure } from "../plot/figure";
import type { Table } from "../plot/table";
import type { JobRecord } from "./job";
import { measurements } from "./measurements";
import type { Run } from "./run";
import { formatCell } from "./tables";
import { curves } from "./views";

/**
 * The training loss of jobs whose results hold a training's `losses`, averaged over seeds. There is a line for each
 * name, and within it for each value of the settings that differ.
 */
export function learningCurves(named: Record<string, readonly JobRecord[]>): Figure {
  const rows = Object.entries(named).flatMap(([name, records]) => {
    const lossesOf = ({ result }: JobRecord): LossPoint[] => (result as { losses?: LossPoint[] } | null)?.losses ?? [];
    const trained = records.filter((record) => lossesOf(record)[0]?.step !== undefined);
    const settings = trained.map((record): Record<string, unknown> => ({ kind: record.kind, ...record.settings }));
    const varied = distinct(settings.flatMap(Object.keys)).filter(
      (key) => distinct(settings.map((each) => JSON.stringify(each[key]))).length > 1,
    );
    return trained.flatMap((record, i) => {
      const line = [name, ...varied.map((key) => `${key} ${JSON.stringify(settings[i][key])}`)].filter(Boolean);
      const keys = { line: line.join(", ") };
      return lossesOf(record).map(({ step, loss }) => ({
        keys: { ...keys, step },
        seed: record.seed,
        metric: "loss",
        values: [loss],
      }));
    });
  });
  const lines = curves(measurements(rows), { x: "step", lines: "line" }).map(({ name, x, y }) => ({ name, x, y }));
  return chart(lines, { title: "Learning curves", x: { title: "training step" }, y: { title: "training loss" } });
}

/** The cells of some runs side by side, and their learning curves. */
export function compareRuns(runs: Record<string, Pick<Run, "results">>): { table: Table; figure: Figure } {
  const named = Object.entries(runs).map(([name, { results }]) => ({
    name,
    jobs: results.jobs,
    cells: new Map(
      results.experiments
        .flatMap(({ cells }) => cells)
        .map((cell) => [JSON.stringify([cell.table, cell.row, cell.column, cell.unit]), cell]),
    ),
  }));
  const places = new Map(named.flatMap(({ cells }) => [...cells]));
  const rows = Array.from(places, ([place, { table, row, column, unit }]) => [
    table,
    row,
    column,
    unit,
    ...named.map(({ cells }) => cells.get(place)).map((cell) => (cell ? formatCell({ ...cell, published: null }) : "")),
  ]);
  return {
    table: { header: ["table", "row", "column", "unit", ...Object.keys(runs)], rows },
    figure: learningCurves(Object.fromEntries(named.map(({ name, jobs }) => [name, jobs]))),
  };
}
