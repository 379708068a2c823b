import { chunks, distinct, range } from "../../math/arrays";
import { estimate } from "../../math/statistics";
import { chart, heatmap, panels, type Series } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { mosaic } from "../../plot/mosaic";
import type { JobRecord } from "../../runs/job";
import { cellsOf, type Published, type ResultTable } from "../../runs/tables";
import { withErrors } from "../common/errors";
import { SEIR_POOL, STUDIES } from "./problems";
import { EXACT, errorsOf, OFFLINE, type Outcome, type StudySettings, studies, TRIVIAL } from "./studies";

export const SCORE_NAMES: Record<string, string> = {
  lig: "LIG",
  eig: "EIG",
  random: "Random",
  "mean-sd": "MeanSTD",
  "max-entropy": "MaxEntropy",
};
export const errorUnit = (simulator: string): string =>
  `mean absolute error of an output, in ${STUDIES[simulator].unit}`;

type Lines = Record<string, Partial<StudySettings>>;

export const byScore = (simulator: string, model: string): Lines =>
  Object.fromEntries(Object.entries(SCORE_NAMES).map(([score, name]) => [name, { simulator, model, score }]));

const countsOf = (records: readonly JobRecord[], where: Partial<StudySettings>): number[] =>
  studies.among(records, where)[0]?.result.rounds.map(({ scenarios }) => scenarios) ?? [];

/** Says how many seeds each line had, if they differ. */
function seedsNote(records: readonly JobRecord[], lines: Lines): string[] {
  const counts = Object.entries(lines)
    .map(([name, where]) => ({ name, seeds: studies.among(records, where).length }))
    .filter(({ seeds }) => seeds > 0);
  if (distinct(counts.map(({ seeds }) => seeds)).length < 2) return [];
  return [
    `Seeds: ${counts.map(({ name, seeds }) => `${name} ${seeds}`).join(", ")}. Those with fewer have the first ones.`,
  ];
}

/** What a search is measured against, on its own test runs: the pool's mean output, an offline fit, and the simulator. */
export function yardsticks(records: readonly JobRecord[], id: string, simulator: string, model: string): ResultTable[] {
  if (errorsOf(records, { model: TRIVIAL }).length === 0) return [];
  const lines = Object.fromEntries([TRIVIAL, model, EXACT].map((name) => [name, { model: name, score: OFFLINE }]));
  const cells = cellsOf({
    rows: Object.keys(lines),
    columns: ["error"],
    unit: errorUnit(simulator),
    measured: (name) => errorsOf(records, lines[name]),
  });
  const title = "The same test runs, given the whole pool";
  return [
    { id: `${id}-whole-pool`, title, rowName: "model", errorOver: "seeds", notes: seedsNote(records, lines), cells },
  ];
}

/** The error of each line as its scenarios grow, in a table and in a chart with any offline fit. */
export function learningCurves(
  records: readonly JobRecord[],
  frame: Pick<ResultTable, "id" | "title" | "notes">,
  lines: Lines,
  published?: Published,
): { table: ResultTable; figure: Figure } {
  const [{ simulator = "", model }] = Object.values(lines);
  const counts = distinct(Object.values(lines).flatMap((where) => countsOf(records, where))).sort((a, b) => a - b);
  const cells = cellsOf({
    rows: counts.map(String),
    columns: Object.keys(lines),
    unit: errorUnit(simulator),
    measured: (row, name) => errorsOf(records, lines[name], Number(row)),
    published,
  });
  const series = Object.entries(lines).flatMap(([name, where]): Series[] => {
    const x = countsOf(records, where);
    const each = x.map((count) => estimate(errorsOf(records, where, count)));
    return x.length > 0
      ? [
          {
            name,
            x,
            ...withErrors(each),
            style: "both",
          },
        ]
      : [];
  });
  const offline = errorsOf(records, { simulator, model, score: OFFLINE });
  if (offline.length > 0)
    series.push({
      name: "the whole pool",
      x: [counts[0], counts[counts.length - 1]],
      y: range(2).map(() => estimate(offline).value),
      look: "ink",
    });
  const notes = [...(frame.notes ?? []), ...seedsNote(records, lines)];
  return {
    table: {
      ...frame,
      ...(notes.length > 0 && { notes }),
      rowName: "scenarios",
      errorOver: "seeds, each with its own first scenarios",
      cells,
    },
    figure: chart(series, {
      title: frame.title,
      x: { title: "scenarios simulated" },
      y: { title: `test error (${STUDIES[simulator].unit})` },
    }),
  };
}

export const picturedOf = (records: readonly JobRecord[], where: Partial<StudySettings>): Outcome =>
  studies.among(records, { ...where, pictured: true })[0].result;

/** One output of a test scenario over time. `kept` picks it from the frames. */
export function bands({ picture }: Outcome, name: string, output: string, kept: (at: number) => boolean): Figure {
  const { truth = [], truthSd = [], mean = [], sd = [] } = picture ?? {};
  const band = (centres: number[], spreads: number[]): Omit<Series, "name"> => {
    const [y, reach] = [centres, spreads].map((values) => values.filter((_, at) => kept(at)));
    return {
      x: y.map((_, day) => day + 1),
      y,
      lower: y.map((value, i) => value - 2 * reach[i]),
      upper: y.map((value, i) => value + 2 * reach[i]),
    };
  };
  return chart(
    [
      { name: "surrogate, ± 2 sd", ...band(mean, sd) },
      { name: "simulator, ± 2 sd", ...band(truth, truthSd), look: "ink" },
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
    const [figure, [beta, epsilon]] = [
      heatmap(shares, { ...frame, colour: "share of the panel's largest", columns, rows }),
      SEIR_POOL[rounds[round].chosen[0]],
    ];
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
