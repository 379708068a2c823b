import { chunks, distinct, range } from "../../math/arrays";
import { chart, heatmap, panels, type Series } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { mosaic } from "../../plot/mosaic";
import { band } from "../../plot/series";
import type { Measurements } from "../../runs/measurements";
import type { ResultTable } from "../../runs/tables";
import { curves, type Entry, entries, type PivotOptions, pivot, swept } from "../../runs/views";
import { SEIR_POOL, STUDIES } from "./problems";
import { EXACT, OFFLINE, type Outcome, studies, TRIVIAL } from "./studies";

export const SCORE_NAMES: Record<string, string> = {
  lig: "LIG",
  eig: "EIG",
  random: "Random",
  "mean-sd": "MeanSTD",
  "max-entropy": "MaxEntropy",
};

type Frame = Pick<PivotOptions, "id" | "title" | "notes" | "published">;

const errorsOn = (simulator: string): Pick<PivotOptions, "unit" | "comparable"> => ({
  unit: `mean absolute error of an output, in ${STUDIES[simulator].unit}`,
  comparable: () => simulator !== "commuting",
});

export const byScore = (model: string): Entry[] =>
  Object.entries(SCORE_NAMES).map(([score, name]) => [name, { model, score }]);

/** Says how many seeds each line had, if they differ. */
function seedsNote(all: Measurements, lines: readonly Entry[]): string[] {
  const counts = lines
    .map(([name, query]) => ({ name, seeds: all.where(query).levels("seed").length }))
    .filter(({ seeds }) => seeds > 0);
  if (distinct(counts.map(({ seeds }) => seeds)).length < 2) return [];
  const listed = counts.map(({ name, seeds }) => `${name} ${seeds}`).join(", ");
  return [`Seeds: ${listed}. Those with fewer have the first ones.`];
}

/** The errors of models that were fitted to the whole pool. */
export function offlineTable(all: Measurements, models: string[], frame: Frame): ResultTable {
  const offline = all.where({ score: OFFLINE });
  const rows = entries("model", String, models);
  const notes = [...(frame.notes ?? []), ...seedsNote(offline, rows)];
  return pivot(offline, { ...frame, ...errorsOn(all.levels("simulator")[0]), rows, columns: "metric", notes });
}

/** What a search is measured against, on its own test runs: the pool's mean output, an offline fit, and the simulator. */
export function referenceTables(all: Measurements, id: string, model: string): ResultTable[] {
  if (!all.levels("model").includes(TRIVIAL)) return [];
  const frame = { id: `${id}-whole-pool`, title: "The same test runs, given the whole pool" };
  return [offlineTable(all, [TRIVIAL, model, EXACT], frame)];
}

/** The error of each line as its scenarios grow, in a table and in a chart with any offline fit. */
export function learningCurves(
  all: Measurements,
  lines: readonly Entry[],
  frame: Frame,
): { table: ResultTable; figure: Figure } {
  const [simulator] = all.levels("simulator");
  const series = curves(all, { x: "scenarios", lines });
  const counts = series.flatMap(({ x }) => [...x]);
  const offline = all.where({ score: OFFLINE, model: lines[0][1].model }).summary()?.value;
  if (offline !== undefined)
    series.push({
      name: "the whole pool",
      x: [Math.min(...counts), Math.max(...counts)],
      y: [offline, offline],
      look: "ink",
    });
  return {
    table: pivot(all, {
      ...frame,
      ...errorsOn(simulator),
      rowName: "scenarios",
      rows: swept(all.where({ scenarios: counts }), "scenarios"),
      columns: lines,
      notes: [...(frame.notes ?? []), ...seedsNote(all, lines)],
    }),
    figure: chart(series, {
      title: frame.title,
      x: { title: "scenarios simulated" },
      y: { title: `test error (${STUDIES[simulator].unit})` },
    }),
  };
}

export const picturedOf = ({ records }: Measurements, where: { model: string; score?: string }): Outcome =>
  studies.among(records, { ...where, pictured: true })[0].result;

/** One output of a test scenario over time. `kept` picks it from the frames. */
export function bands({ picture }: Outcome, name: string, output: string, kept: (at: number) => boolean): Figure {
  const { truth = [], truthSd = [], mean = [], sd = [] } = picture ?? {};
  const overDays = (centres: number[], spreads: number[]): Series => {
    const [y, reach] = [centres, spreads].map((values) => values.filter((_, at) => kept(at)));
    return band(
      y.map((_, day) => day + 1),
      y,
      reach,
      2,
    );
  };
  return chart(
    [
      { name: "surrogate, ± 2 sd", ...overDays(mean, sd) },
      { name: "simulator, ± 2 sd", ...overDays(truth, truthSd), look: "ink" },
    ],
    { title: name, x: { title: "day" }, y: { title: `${output} (people)` } },
  );
}

export function patterns({ picture }: Outcome, title: string): Figure {
  const rows = Object.entries({ simulator: picture?.truth, STNP: picture?.mean }).map(
    ([name, values = []]): [string, number[][]] => [name, chunks(values, 1024)],
  );
  return mosaic(rows, {
    title,
    colour: "B (percent)",
    between: [0, 50],
    columns: range(5).map((i) => String(100 * (i + 1))),
    x: { title: "step" },
    y: { title: "" },
  });
}

/** For a few rounds, the error and the score at each (β, ε), with the pick that followed. */
export function searchMaps({ rounds, errorMaps = [] }: Outcome, title: string): Figure {
  const [columns, rows] = [0, 1].map((k) => distinct(SEIR_POOL.map((scenario) => scenario[k])));
  const shown = distinct([0, 0.5, 1].map((share) => Math.floor(share * (rounds.length - 2))));
  const map = (values: readonly (number | null)[], round: number, what: string): Figure => {
    const top = Math.max(...values.map((value) => value ?? 0));
    const shares = rows.map((_, r) => columns.map((_column, c) => (values[c * rows.length + r] ?? Number.NaN) / top));
    const frame = { title: `${what}, ${rounds[round].scenarios} scenarios`, x: { title: "β" }, y: { title: "ε" } };
    const figure = heatmap(shares, { ...frame, colour: "share of the panel's largest", columns, rows });
    const [beta, epsilon] = SEIR_POOL[rounds[round].chosen[0]];
    figure.data.push(...chart([{ name: "next pick", x: [beta], y: [epsilon], style: "points", look: 1 }], frame).data);
    return figure;
  };
  const each = [
    ...shown.map((round) => map(errorMaps[round], round, "error")),
    ...shown.map((round) => map(rounds[round].scores ?? [], round, "LIG")),
  ];
  const figure = panels(each, { title, columns: shown.length, height: 270 });
  return { ...figure, layout: { ...figure.layout, legend: { orientation: "h", x: 1, xanchor: "right", y: 1.15 } } };
}
