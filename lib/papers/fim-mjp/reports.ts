import { distinct } from "../../math/arrays";
import { beatsTrivial, type Condition } from "../../runs/claims";
import type { Measurements, Query } from "../../runs/measurements";
import type { ResultTable } from "../../runs/tables";
import { type Entry, entries, type PivotOptions, pivot } from "../../runs/views";
import { CONSTANT } from "./estimators";
import { ESTIMATORS } from "./systems";

/** A column for each entry of one of the lists that a process gives. */
export const columnsOf = (metric: string, names: readonly string[]): Entry[] =>
  names.map((name, entry) => [name, { metric, entry }]);

export const pairsOf = (states: readonly string[]): string[] =>
  states.flatMap((from) => states.filter((to) => to !== from).map((to) => `${from} → ${to}`));

interface SystemTable extends Pick<PivotOptions, "id" | "title" | "notes" | "show"> {
  system: string;
  columns: Entry[];
  /** By metric. */
  units?: Record<string, string>;
  /** Each model's numbers, in the order of the columns. */
  published?: Record<string, number[]>;
  /** The metrics whose published values come from the same data, in the same unit. The rest get rows of their own. */
  comparable?: string[];
}

const ERROR_OVER: Record<string, string> = {
  peptide: "choices of the run that is held out",
  channel: "tenths of the recording, by the jackknife",
};

/** What each estimator says of one system. */
export function systemTable(all: Measurements, table: SystemTable): ResultTable {
  const { system, columns, units, published = {}, comparable = [], ...frame } = table;
  const apart = Object.keys(published).filter((model) => ESTIMATORS.includes(model));
  const lookUp = ({ model, metric, entry, quoted = false }: Query): number | undefined => {
    const isApart = apart.includes(String(model)) && !comparable.includes(String(metric));
    const column = columns.findIndex(([, query]) => query.metric === metric && query.entry === entry);
    return quoted === isApart ? published[String(model)]?.[column] : undefined;
  };
  return pivot(all.where({ system }), {
    ...frame,
    rows: [
      ...entries("model", String, distinct([...ESTIMATORS, ...Object.keys(published)])),
      ...apart.map((model): Entry => [`${model}, published`, { model, quoted: true }]),
    ],
    columns,
    unit: ({ metric }) => units?.[String(metric)] ?? "share of the time in the long run",
    errorOver: ERROR_OVER[system] ?? "simulations of the data",
    published: lookUp,
  });
}

/** The premises that these estimates simulate a system better than constant rates do. */
export function haveLearnt(all: Measurements, system: string, models: string[]): Condition[] {
  const distance = (model: string): Measurements => all.where({ system, model, metric: "squaredHellinger" });
  return models.map((model) => ({
    ...beatsTrivial(`${system}, H² of ${model}`, distance(CONSTANT).minus(distance(model))),
    subjects: [system],
  }));
}
