import type { JumpProcess } from "../../jumps/process";
import type { JobRecord } from "../../runs/job";
import { cellsOf, lookUpIn, type ResultTable } from "../../runs/tables";
import { processesOf, ROWS } from "./systems";

export type Columns = Record<string, [unit: string, read: (process: JumpProcess) => number]>;

/** A column for each entry of a list that a process gives. */
export const columnsOf = (names: string[], unit: string, read: (process: JumpProcess) => number[]): Columns =>
  Object.fromEntries(names.map((name, i) => [name, [unit, (process: JumpProcess): number => read(process)[i]]]));

/** A column for each ordered pair of states. */
export const pairsOf = (states: string[], unit: string, read: (process: JumpProcess) => number[][]): Columns =>
  columnsOf(
    states.flatMap((from) => states.filter((to) => to !== from).map((to) => `${from} → ${to}`)),
    unit,
    (process) => read(process).flatMap((row, i) => row.filter((_, j) => j !== i)),
  );

/** What each estimate says of one system. A row that is only in `published` is quoted. */
export function tableOf(
  records: readonly JobRecord[],
  system: string,
  frame: Pick<ResultTable, "id" | "title" | "notes">,
  columns: Columns,
  published: Record<string, number[]> = {},
): ResultTable {
  const cells = cellsOf({
    rows: [...new Set([...ROWS, ...Object.keys(published)])],
    columns: Object.keys(columns),
    unit: (column) => columns[column][0],
    measured: (model, column) => processesOf(records, { system, model }).map(columns[column][1]),
    published: lookUpIn(Object.keys(columns), published),
  });
  const errorOver = system === "peptide" ? "choices of the run that is held out" : "simulations of the data";
  return { ...frame, rowName: "model", errorOver, cells };
}
