import { range } from "../../math/arrays";
import { spearman } from "../../math/paired-tests";
import { jackknife, mean } from "../../math/statistics";
import type { Measurements } from "../../runs/measurements";
import { exactly, type Summary } from "../../runs/summary";
import type { ResultTable } from "../../runs/tables";
import { type PivotOptions, pivot, present } from "../../runs/views";
import { TRIVIAL } from "./fits";
import { VARIANTS } from "./settings";

export const SIX: string[] = Object.keys(VARIANTS);
const METHODS = [TRIVIAL, "NN", "Forest", ...SIX, "NNGP", "ANP"];

const UNITS = {
  rmse: "root mean square error, in the target's units",
  cappedNlpd: "nats per test row, with each row's capped at 36 as in the paper; lower is better",
  nlpd: "nats per test row; lower is better",
  noise: "fitted noise variance, in the target's units squared",
  seconds: "seconds of processor time",
  improved: "share of test rows whose error is lowered",
};

/** One metric, for each method that has it on each task. */
export function methodsByTask(
  all: Measurements,
  metric: keyof typeof UNITS,
  frame: Pick<PivotOptions, "id" | "title" | "published" | "notes">,
): ResultTable {
  const rows = present(all.where({ metric }), "model", String, METHODS);
  return pivot(all, { ...frame, ...BY_TASK, metric, rows, unit: UNITS[metric] });
}

export const BY_TASK = { rowName: "method", columns: "task", errorOver: "random splits" } as const;

export const tasksWith = (all: Measurements, model: string): string[] => all.where({ model }).levels("task");

export const bySplit = (all: Measurements, task: string, model: string, metric: string = "rmse"): number[] =>
  all.where({ task, model, metric }).bySeed();

/** A statistic of several lists' means over the splits, with the jackknife's error. */
function ofMeans(lists: number[][], statistic: (means: number[]) => number): Summary | undefined {
  if (lists.some(({ length }) => length === 0)) return undefined;
  const splits = range(lists[0].length);
  const found = jackknife(splits, (kept) => statistic(lists.map((list) => mean(kept.map((i) => list[i])))));
  return { ...found, degrees: splits.length - 1 };
}

/** One method's mean RMSE over the least of some others'. */
export function errorRatio(all: Measurements, task: string, ...models: string[]): Summary | undefined {
  const lists = models.map((model) => bySplit(all, task, model));
  return ofMeans(lists, ([above, ...below]) => above / Math.min(...below));
}

/** How the six variants' mean RMSE and mean noise rank together. */
export function ranking(all: Measurements, task: string, statistic: "correlation" | "pValue"): Summary | undefined {
  const lists = ["rmse", "noise"].flatMap((metric) => SIX.map((model) => bySplit(all, task, model, metric)));
  const found = ofMeans(lists, (means) => spearman(means.slice(0, SIX.length), means.slice(SIX.length))[statistic]);
  return found && statistic === "pValue" ? exactly(found.value) : found;
}

/** RIO's time on all the rows of a task, over that on yacht. The fits are independent, so relative errors add in squares. */
export function timeRatio(all: Measurements, task: string): Summary | undefined {
  const times = all.where({ model: "RIO", metric: "seconds", mostRows: 0 });
  const [top, bottom] = [task, "yacht"].map((each) => times.where({ task: each }).summary());
  if (!top || !bottom) return undefined;
  const value = top.value / bottom.value;
  const error = value * Math.hypot(...[top, bottom].map((each) => (each.standardError ?? Number.NaN) / each.value));
  const degrees = Math.min(top.degrees ?? 1, bottom.degrees ?? 1);
  return { value, standardError: Number.isNaN(error) ? null : error, degrees };
}
