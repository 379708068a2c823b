import type { NextEventScores } from "../../events/metrics/next-event-scores";
import { countUpTo, linspace, range } from "../../math/arrays";
import { estimate } from "../../math/statistics";
import { barChart, chart, panels } from "../../plot/charts";
import { differences, judge } from "../../runs/claims";
import type { JobRecord } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, type ResultTable } from "../../runs/tables";
import { catalogueSets, PAIRED } from "./data";
import {
  type FitResult,
  type FitSettings,
  fits,
  MARGINAL,
  planFit,
  references,
  resamplings,
  SEPARATE,
  sizes,
  testingOf,
} from "./fits";
import { SCORES_ON, TABLE_I, TABLE_IV } from "./published";
import type { Settings } from "./settings";

type Score = keyof NextEventScores;
const COLUMNS: Record<string, [Score, string]> = {
  MAPE: ["mape", "MAPE is a ratio, lower is better"],
  CRPS: ["crps", "CRPS is in fiftieths of the log's length, lower is better"],
  "CRPS of log τ": ["logCrps", "that of log τ has no unit"],
  ACC: ["accuracy", "ACC is the share of marks"],
};
const PAPER_COLUMNS = ["MAPE", "CRPS", "ACC"];

const distinct = <T>(records: readonly JobRecord[], of: (settings: FitSettings) => T): T[] => [
  ...new Set(fits.among(records).map(({ settings }) => of(settings))),
];
const setsIn = (records: readonly JobRecord[]): string[] => distinct(records, ({ data }) => data);
const runsOf = (records: readonly JobRecord[], where: Partial<FitSettings>): FitResult[] =>
  fits.among(records, where).map(({ result }) => result);

function scoresOf(records: readonly JobRecord[], data: string, model: string, score: Score): number[] {
  const plain = references.among(records, { data }).flatMap(({ result }) => result[model] ?? []);
  return [...plain, ...runsOf(records, { data, model })].map((result) => result[score]);
}

function scoreTable(
  name: string,
  data: string,
  rows: string[],
  measured: (row: string, score: Score) => number[],
  notes?: string[],
): ResultTable {
  const cells = cellsOf({
    rows,
    columns: Object.keys(COLUMNS),
    unit: (column) => COLUMNS[column][1],
    measured: (row, column) => measured(row, COLUMNS[column][0]),
    published: SCORES_ON[data],
  });
  return {
    id: `${name} ${data}`.toLowerCase().replaceAll(" ", "-"),
    title: `${name}: ${data}`,
    rowName: "model",
    errorOver: "splits",
    notes,
    cells,
  };
}

const dataOf = (settings: Settings): string[] => catalogueSets(settings.data);
const repeats = (count: number, seed: number): number[] => range(count).map((run) => seed + run);

const allModels: Experiment<Settings>["jobs"] = (settings, seed) =>
  settings.data.flatMap((data) => [
    ...repeats(settings.seeds, seed).map((each) => references.plan(testingOf(settings, data), each)),
    ...settings.models.flatMap((model) =>
      repeats(model === "BMTPP" || model === "TCVAE" ? settings.seeds : settings.otherSeeds, seed).map((each) =>
        planFit(settings, each, data, model),
      ),
    ),
  ]);

export const comparison: Experiment<Settings> = {
  id: "table-2",
  title: "Table II: predicting the next event",
  core: true,
  data: dataOf,
  jobs: allModels,
  report(records) {
    const [sets, rows] = [setsIn(records), [MARGINAL, "Previous mark", ...distinct(records, ({ model }) => model)]];
    const notes = [
      "Predicting a gap of 0 would score a MAPE of 1, better than any row, so MAPE says little. The published Stack Overflow split has a commoner commonest mark than a random one.",
    ];
    const ratio = (data: string): number[] =>
      scoresOf(records, data, "BMTPP", "crps").map((value, i) => value / scoresOf(records, data, MARGINAL, "crps")[i]);
    return {
      tables: sets.map((data) =>
        scoreTable("Table II", data, rows, (model, score) => scoresOf(records, data, model, score), notes),
      ),
      claims: [
        judge(
          "learns",
          "BMTPP's CRPS is at most 1.05 times that of no history, and its accuracy on MOOC is at least 0.2.",
          [
            ...sets.map((data) => ({ label: `ratio on ${data}`, measured: ratio(data), atMost: 1.05 })),
            { label: "accuracy", measured: scoresOf(records, "MOOC", "BMTPP", "accuracy"), atLeast: 0.2 },
          ],
        ),
        judge(
          "no-leap",
          "BMTPP's accuracy is within 0.03 of a softmax on the same encoder, which is TCVAE's. The paper has it 0.09 to 0.17 above.",
          sets.map((data) => ({
            label: data,
            measured: differences(
              scoresOf(records, data, "BMTPP", "accuracy"),
              scoresOf(records, data, "TCVAE", "accuracy"),
            ),
            atLeast: -0.03,
            atMost: 0.03,
          })),
        ),
      ],
    };
  },
};

export const jointNoise: Experiment<Settings> = {
  id: "figure-3",
  title: "Figures 2 and 3: the joint noise",
  core: true,
  data: dataOf,
  jobs: (settings, seed) =>
    settings.data.flatMap((data) =>
      ["BMTPP", SEPARATE].flatMap((model) =>
        repeats(settings.seeds, seed).map((each) => planFit(settings, each, data, model)),
      ),
    ),
  report(records) {
    const [sets, rows] = [setsIn(records), ["BMTPP", SEPARATE]];
    const bars = PAPER_COLUMNS.map((title) => {
      const groups = rows.map((name) => {
        const found = sets.map((data) => estimate(scoresOf(records, data, name, COLUMNS[title][0])));
        return {
          name,
          values: found.map(({ value }) => value),
          error: found.map(({ standardError }) => standardError ?? 0),
        };
      });
      return barChart(sets, groups, { x: { title: "data" }, y: { title } });
    });
    const histograms = sets.map((title) => {
      const entries = Float64Array.from(runsOf(records, { data: title, model: "BMTPP" })[0].covariances ?? []).sort();
      const edges = linspace(entries[0] - 1e-9, entries[entries.length - 1], 10);
      const values = edges.slice(1).map((to, i) => countUpTo(entries, to) - countUpTo(entries, edges[i]));
      return barChart(
        edges.slice(1).map((to, i) => ((to + edges[i]) / 2).toFixed(2)),
        [{ values }],
        { title, x: { title: "entry of c" }, y: { title: "marks" } },
      );
    });
    const gain = (data: string, column: string): number[] => {
      const [joint, separate] = rows.map((model) => scoresOf(records, data, model, COLUMNS[column][0]));
      return column === "ACC" ? differences(joint, separate) : differences(separate, joint);
    };
    return {
      tables: sets.map((data) =>
        scoreTable("Figure 3", data, rows, (model, score) => scoresOf(records, data, model, score)),
      ),
      figures: {
        "figure-2": panels(histograms, { title: "Figure 2: the covariances of the noise" }),
        "figure-3": panels(bars, { title: "Figure 3: with and without joint noise", width: 1100 }),
      },
      claims: [
        judge(
          "joint-noise",
          "Joint noise improves all three scores.",
          sets.flatMap((data) =>
            PAPER_COLUMNS.map((column) => ({
              label: `gain in ${column} on ${data}`,
              measured: gain(data, column),
              atLeast: 0,
            })),
          ),
        ),
      ],
    };
  },
};

export const samplingSteps: Experiment<Settings> = {
  id: "figure-4",
  title: "Figure 4: the steps of sampling",
  core: true,
  data: (settings) => catalogueSets(settings.sweepData),
  jobs: (settings, seed) =>
    settings.sweepData.flatMap((data) =>
      repeats(settings.seeds, seed).flatMap((each) =>
        settings.sweptSteps.map((steps) =>
          resamplings.plan(
            { ...testingOf(settings, data), testEvents: settings.sweepEvents, samplingSteps: steps },
            each,
            [planFit(settings, each, data, "BMTPP")],
          ),
        ),
      ),
    ),
  report(records) {
    const all = resamplings.among(records).map(({ settings }) => settings);
    const [sets, counts] = [
      [...new Set(all.map(({ data }) => data))],
      [...new Set(all.map((each) => each.samplingSteps))].sort((a, b) => a - b),
    ];
    const of = (data: string, steps: number, score: Score): number[] =>
      resamplings.among(records, { data, samplingSteps: steps }).map(({ result }) => result[score]);
    const ratio = (data: string, steps: number): number[] =>
      counts.includes(steps) ? of(data, 100, "crps").map((value, i) => value / of(data, steps, "crps")[i]) : [];
    const figures = sets.flatMap((data) =>
      Object.entries(COLUMNS).map(([title, [score]]) => {
        const found = counts.map((steps) => estimate(of(data, steps, score)));
        const series = {
          x: counts,
          y: found.map(({ value }) => value),
          error: found.map(({ standardError }) => standardError ?? 0),
          style: "both" as const,
        };
        return chart([series], { title: data, x: { title: "steps, K", log: true }, y: { title } });
      }),
    );
    return {
      tables: sets.map((data) =>
        scoreTable(
          "Figure 4",
          data,
          counts.map((steps) => `K = ${steps}`),
          (row, score) => of(data, Number(row.slice(4)), score),
        ),
      ),
      figures: { "figure-4": panels(figures, { title: "Figure 4: the steps of sampling", columns: 2, height: 250 }) },
      claims: [
        judge(
          "steps",
          "The CRPS with 100 steps is no worse than with 5, and within 5% of that with 500.",
          sets.flatMap((data) => [
            { label: `over 5 steps on ${data}`, measured: ratio(data, 5), atMost: 1 },
            { label: "over 500", measured: ratio(data, 500), atLeast: 0.95, atMost: 1.05 },
          ]),
        ),
      ],
    };
  },
};

const TRUE_TIE = 1 / Math.sqrt(1 + 0.3 ** 2);

export const dependence: Experiment<Settings> = {
  id: "dependence",
  title: "A known tie between the gap and the mark",
  core: true,
  jobs: (settings, seed) =>
    ["BMTPP", SEPARATE, "LogNorm"].flatMap((model) =>
      repeats(settings.seeds, seed).map((each) =>
        planFit(settings, each, PAIRED, model, { steps: settings.pairedSteps, learningRate: 0.01, testEvents: 100 }),
      ),
    ),
  report(records) {
    const ties = (model: string): number[] => runsOf(records, { model }).map(({ tie }) => tie);
    const cells = cellsOf({
      rows: ["True process", ...distinct(records, ({ model }) => model)],
      columns: ["correlation"],
      unit: "between the mark and log τ, in samples",
      measured: (row) => (row === "True process" ? TRUE_TIE : ties(row)),
    });
    const notes = [
      "This experiment is ours. Two marks are equally likely, and log τ is normal with a mean of −1 or 1 by the mark, and an sd of 0.3.",
    ];
    return {
      tables: [
        {
          id: "dependence",
          title: "A known tie between the gap and the mark",
          rowName: "model",
          errorOver: "seeds",
          notes,
          cells,
        },
      ],
      claims: [
        judge(
          "dependence",
          "BMTPP's samples have the true correlation of 0.958 within 0.1. With separate heads it is under 0.1.",
          [
            {
              label: "BMTPP, less the truth",
              measured: ties("BMTPP").map((tie) => tie - TRUE_TIE),
              atLeast: -0.1,
              atMost: 0.1,
            },
            { label: "LogNorm", measured: ties("LogNorm"), atMost: 0.1 },
          ],
        ),
      ],
    };
  },
};

export const sensitivity: Experiment<Settings> = {
  id: "table-3",
  title: "Table III: the encoder's depth and width",
  data: (settings) => catalogueSets(settings.sweepData),
  jobs: (settings, seed) =>
    settings.sweepData.flatMap((data) =>
      [...settings.depths.map((depth) => ({ depth })), ...settings.widths.map((width) => ({ width }))].flatMap((size) =>
        repeats(settings.otherSeeds, seed).map((each) => planFit(settings, each, data, "BMTPP", size)),
      ),
    ),
  report(records) {
    const values = (field: "depth" | "width"): number[] =>
      distinct(records, (settings) => settings[field]).sort((a, b) => a - b);
    // The usual size is the one that both sweeps share.
    const usual = {
      depth: values("depth").find(
        (depth) => distinct(fits.among(records, { depth }), ({ width }) => width).length === values("width").length,
      ),
      width: values("width").find(
        (width) => distinct(fits.among(records, { width }), ({ depth }) => depth).length === values("depth").length,
      ),
    };
    const rows = (["depth", "width"] as const).flatMap((field) => values(field).map((value) => `${field} ${value}`));
    const measured = (data: string) => (row: string, score: Score) =>
      runsOf(records, { ...usual, data, [row.slice(0, 5)]: Number(row.slice(6)) }).map((result) => result[score]);
    return { tables: setsIn(records).map((data) => scoreTable("Table III", data, rows, measured(data))) };
  },
};

export const likelihoods: Experiment<Settings> = {
  id: "tables-1-4",
  title: "Tables I and IV: the data, and likelihoods or what stands for them",
  data: dataOf,
  jobs: (settings, seed) => [...settings.data.map((data) => sizes.plan({ data }, seed)), ...allModels(settings, seed)],
  report(records) {
    const sets = setsIn(records);
    const facts = (data: string): Record<string, number> => sizes.among(records, { data })[0].result;
    const notes = [
      "Do not rank by this table. TCVAE, TCDDM and BMTPP have bounds on the NLL, which depend on an assumed noise, and TCGAN has the Wasserstein distance of its log gaps. Ours are all of the gap in the data's unit, with the mark.",
    ];
    return {
      tables: [
        {
          id: "table-i",
          title: "Table I: the data that we have",
          rowName: "data",
          cells: cellsOf({
            rows: sets,
            columns: Object.keys(facts(sets[0])),
            unit: "counts",
            measured: (row, column) => facts(row)[column],
            published: TABLE_I,
          }),
        },
        {
          id: "table-iv",
          title: "Table IV: negative log-likelihood",
          rowName: "model",
          errorOver: "splits",
          notes,
          cells: cellsOf({
            rows: distinct(records, ({ model }) => model),
            columns: sets,
            unit: "nats per event",
            measured: (model, data) => runsOf(records, { model, data }).map(({ fit }) => fit),
            published: TABLE_IV,
          }),
        },
      ],
    };
  },
};
