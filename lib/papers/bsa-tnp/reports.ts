import { distinct } from "../../math/arrays";
import { random } from "../../math/random";
import type { Figure } from "../../plot/figure";
import { type MapGridOptions, mapGrid } from "../../plot/maps";
import type { PointScores } from "../../regression/metrics/point-scores";
import { toRows } from "../../regression/task";
import type { JobRecord } from "../../runs/job";
import { cellsOf, type Published, type ResultTable } from "../../runs/tables";
import { benchmarkOf, pictureTask } from "./benchmarks";
import { fits, mapped, references, scoresOf } from "./fits";
import { SCORES } from "./published";

export interface TableFrame extends Pick<ResultTable, "id" | "title" | "notes"> {
  published: Published;
  /** Rows that may have only published values. */
  quoted?: string[];
}

const NLL_UNIT = "nats per target value, lower is better";

export const modelsIn = (records: readonly JobRecord[]): string[] => fits.valuesOf(records, "model");

function frameOf(
  records: readonly JobRecord[],
  { id, title, notes = [], quoted = [] }: TableFrame,
): Omit<ResultTable, "cells"> & { rows: string[] } {
  const seeds = references.among(records);
  const { biasStart } = fits.among(records)[0].settings.sizes;
  const local = biasStart === "spread" && modelsIn(records).includes("PT-TE-TNP");
  const start = `The bumps of each bias start ${biasStart}${local ? ", and PT-TE-TNP's attention starts local" : ""}.`;
  const gain = fits.among(records, { embeddingGain: true }).length > 0 ? " TNP-D's embedder starts larger." : "";
  const steps = modelsIn(records).map((model) => `${model} ${fits.valuesOf(records, "steps", { model })}`);
  const unequal = fits.valuesOf(records, "steps").length > 1 ? [`The steps differ: ${steps.join(", ")}.`] : [];
  const rows = distinct([...modelsIn(records), seeds[0].result.name, ...quoted]);
  return {
    id,
    title,
    rowName: "model",
    errorOver: `${seeds.length} seeds`,
    notes: [...notes, start + gain, ...unequal],
    rows,
  };
}

/** The NLL under each condition. */
export function conditionTable(
  records: readonly JobRecord[],
  columns: string[],
  frame: TableFrame,
  unit: string = NLL_UNIT,
): ResultTable {
  const { rows, ...table } = frameOf(records, frame);
  const measured = (row: string, column: string): number[] => scoresOf(records, row, column);
  return { ...table, cells: cellsOf({ rows, columns, unit, measured, published: frame.published }) };
}

/** All four scores, in the given units of the outputs. */
export function scoreTable(records: readonly JobRecord[], units: string, frame: TableFrame): ResultTable {
  const { rows, ...table } = frameOf(records, frame);
  const cells = cellsOf({
    rows,
    columns: SCORES,
    unit: (column) =>
      ({ NLL: NLL_UNIT, coverage: "share of target values within 1.96 sd" })[column] ?? `${units}, per target value`,
    measured: (row, column) => scoresOf(records, row, "plain", column.toLowerCase() as keyof PointScores),
    published: frame.published,
  });
  return { ...table, cells };
}

/** A row for each condition: the truth, drawn again from the seed, and each model's mean. */
export async function predictionMaps(
  records: readonly JobRecord[],
  options: MapGridOptions,
  extent: (x: number[][]) => number[],
): Promise<Figure> {
  const pictured = fits.among(records, { pictured: true });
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
