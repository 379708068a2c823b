import { countUpTo, linspace } from "../../math/arrays";
import { estimate } from "../../math/statistics";
import { barChart, panels } from "../../plot/charts";
import { check, differences } from "../../runs/claims";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { PAIRED } from "./data";
import { fits, planFit, planMainFit, SEPARATE } from "./fits";
import { COLUMNS, dataOf, repeats, runsOf, scoresOf, scoreTable, setsIn } from "./scores";
import type { Settings } from "./settings";

const PAPER_COLUMNS = ["MAPE", "CRPS", "ACC"];

export const jointNoise: Experiment<Settings> = {
  id: "figure-3",
  title: "Figures 2 and 3: the joint noise",
  core: true,
  data: dataOf,
  jobs: (settings, seed) =>
    settings.data.flatMap((data) =>
      ["BMTPP", SEPARATE].flatMap((model) =>
        repeats(settings.seeds, seed).map((each) => planMainFit(settings, each, data, model)),
      ),
    ),
  report({ records }) {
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
        edges.slice(1).map((to, i) => ((to + edges[i]) / 2).toFixed(3)),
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
        "figure-2": panels(histograms, { title: "Figure 2: the covariances of the noise", width: 1000 }),
        "figure-3": panels(bars, { title: "Figure 3: with and without joint noise", width: 1100 }),
      },
      claims: [
        check(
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
  report({ records }) {
    const ties = (model: string): number[] => runsOf(records, { model }).map(({ tie }) => tie);
    const cells = cellsOf({
      rows: ["True process", ...fits.valuesOf(records, "model")],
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
        check(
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
