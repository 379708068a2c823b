import type { Contest } from "../../benchmarks/comparisons";
import { modelsOf } from "../../benchmarks/comparisons";
import { unequalTrainingNote } from "../../benchmarks/training";
import { random } from "../../math/random";
import type { Figure } from "../../plot/figure";
import { type MapGridOptions, mapGrid } from "../../plot/maps";
import { toRows } from "../../regression/task";
import type { JobRecord } from "../../runs/job";
import type { Measurements, Query } from "../../runs/measurements";
import type { ResultTable } from "../../runs/tables";
import { entries, type PivotOptions, pivot, type Quoted } from "../../runs/views";
import { benchmarkOf, pictureTask } from "./benchmarks";
import { mapped, trainAndScore } from "./fits";
import { SCORES } from "./published";

export const OURS = "BSA-TNP";
const NLL_UNIT = "nats per target value, lower is better";

/** The NLL of the prior on fields of unit variance. It is the trivial answer, as their reference is the exact GP. */
export const PRIOR_NLL: number = Math.log(2 * Math.PI * Math.E) / 2;

/** Models compared by their NLL. The trivial answer is the reference, unless it is given. */
export function contestOf(published: Quoted, trivial: Contest["trivial"] = "reference", on: Query = {}): Contest {
  return { on: { metric: "nll", condition: "plain", ...on }, lowerIsBetter: true, published, trivial };
}

export interface TableFrame extends Pick<PivotOptions, "id" | "title" | "notes" | "published" | "comparable"> {
  /** Rows that have only published values. */
  onlyQuoted?: string[];
}

function modelTable(
  all: Measurements,
  frame: TableFrame,
  view: Pick<PivotOptions, "columns" | "unit" | "where">,
): ResultTable {
  const { notes = [], onlyQuoted = [] } = frame;
  const models = modelsOf(all, trainAndScore);
  const { biasStart } = trainAndScore.among(all.records)[0].settings.sizes;
  const local =
    biasStart === "spread" && models.includes("PT-TE-TNP") ? ", and PT-TE-TNP's attention starts local" : "";
  const gain = all.levels("embeddingGain").length > 0 ? " TNP-D's embedder starts larger." : "";
  return pivot(all, {
    ...frame,
    ...view,
    rows: entries("model", { reference: all.levels("label")[0] }, [...models, "reference", ...onlyQuoted]),
    notes: [...notes, `The bumps of each bias start ${biasStart}${local}.${gain}`, ...unequalTrainingNote(all)],
  });
}

/** The NLL under each condition. */
export function conditionTable(
  all: Measurements,
  conditions: Record<string, string>,
  frame: TableFrame,
  unit: string = NLL_UNIT,
): ResultTable {
  return modelTable(all, frame, { columns: entries("condition", conditions), where: { metric: "nll" }, unit });
}

/** All four scores, in the given units of the outputs. */
export function pointScoreTable(all: Measurements, units: string, frame: TableFrame): ResultTable {
  const own: Record<string, string> = { nll: NLL_UNIT, coverage: "share of target values within 1.96 sd" };
  const unit = ({ metric }: Query): string => own[String(metric)] ?? `${units}, per target value`;
  return modelTable(all, frame, { columns: entries("metric", SCORES), unit });
}

/** A row for each condition: the truth, drawn again from the seed, and each model's mean. */
export async function predictionMaps(
  records: readonly JobRecord[],
  options: MapGridOptions,
  extent: (x: number[][]) => number[],
): Promise<Figure> {
  const pictured = trainAndScore.among(records, { pictured: true });
  const [{ settings, seed }] = pictured;
  const benchmark = await benchmarkOf(settings.benchmark);
  const conditions = Object.keys(benchmark.pictures ?? {});
  const rows = conditions.map((condition) => {
    const { target } = pictureTask(random(seed), benchmark, condition);
    const [x, y] = [target.x, target.y].map((given) => toRows("target", given).map((row) => Array.from(row)));
    const maps: [string, number[]][] = [
      ["Truth", mapped(benchmark, y.flat())],
      ...pictured.map((fit): [string, number[]] => [fit.settings.model, fit.result.maps[condition]]),
    ];
    return maps.map(([name, values]) => ({
      title: conditions.length > 1 ? `${name}, ${condition}` : name,
      values,
      extent: extent(x),
    }));
  });
  return mapGrid(rows, options);
}

export const cornersOf = (x: number[][]): number[] => [x[0][0], x[x.length - 1][0]];
