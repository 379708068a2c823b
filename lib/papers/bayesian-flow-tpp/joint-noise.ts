import { countUpTo, linspace } from "../../math/arrays";
import { barChart, panels } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { beats, check, claim } from "../../runs/claims";
import { combinations, grid } from "../../runs/grid";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { exactly } from "../../runs/summary";
import { bars, entries, pivot } from "../../runs/views";
import { PAIRED } from "./data";
import { fitSettings, modelFits, planMainFits, SEPARATE } from "./fits";
import { TABLE_II } from "./published";
import { dataOf, nextEventTable, SCORES } from "./scores";
import { profiles, type Settings } from "./settings";

const VARIANTS = ["BMTPP", SEPARATE];
const PAPER_SCORES = ["mape", "crps", "accuracy"];

function covarianceHistogram(all: Measurements, data: string): Figure {
  const [first] = all.where({ data, model: "BMTPP", metric: "covariances" }).rows;
  const sorted = Float64Array.from(first?.values ?? []).sort();
  const edges = linspace(sorted[0] - 1e-9, sorted[sorted.length - 1], 10);
  const values = edges.slice(1).map((to, i) => countUpTo(sorted, to) - countUpTo(sorted, edges[i]));
  const middles = edges.slice(1).map((to, i) => ((to + edges[i]) / 2).toFixed(3));
  return barChart(middles, [{ values }], { title: data, x: { title: "entry of c" }, y: { title: "marks" } });
}

export const jointNoise: Experiment<Settings> = {
  id: "figure-3",
  title: "Figures 2 and 3: the joint noise",
  core: true,
  data: dataOf,
  jobs: (settings, seed) => planMainFits(settings, seed, VARIANTS),
  report(all) {
    const sets = all.levels("data");
    const rows = entries("model", String, VARIANTS);
    const histograms = sets.map((data) => covarianceHistogram(all, data));
    const scores = PAPER_SCORES.map((metric) =>
      barChart(...bars(all, { categories: "data", groups: rows, metric }), {
        x: { title: "data" },
        y: { title: SCORES[metric] },
      }),
    );
    const gains = combinations({ data: profiles.paper.data, metric: PAPER_SCORES }).map((on) =>
      beats(all, "BMTPP", SEPARATE, {
        label: `gain in ${SCORES[on.metric]} on ${on.data}`,
        on,
        lowerIsBetter: on.metric !== "accuracy",
      }),
    );
    return {
      tables: sets.map((data) => nextEventTable(all, "Figure 3", data, { rows, published: TABLE_II[data] })),
      figures: {
        "figure-2": panels(histograms, { title: "Figure 2: the covariances of the noise", width: 1000 }),
        "figure-3": panels(scores, { title: "Figure 3: with and without joint noise", width: 1100 }),
      },
      claims: [
        claim("joint-noise", "Joint noise improves the MAPE, the CRPS and the accuracy (stand-in data).", gains),
      ],
    };
  },
};

const TRUE_CORRELATION = 1 / Math.sqrt(1 + 0.3 ** 2);

export const dependence: Experiment<Settings> = {
  id: "dependence",
  title: "A known tie between the gap and the mark",
  core: true,
  jobs(settings, seed) {
    const brief = { steps: settings.pairedSteps, learningRate: 0.01, testEvents: 100 };
    return grid(
      modelFits,
      { model: [...VARIANTS, "LogNorm"] },
      {
        seed,
        seeds: settings.seeds,
        settings: ({ model }) => ({ ...fitSettings(settings, PAIRED, model), ...brief }),
      },
    );
  },
  report(measured) {
    const all = measured.where({ metric: "tie" });
    const table = pivot(all, {
      id: "dependence",
      title: "A known tie between the gap and the mark",
      rows: entries("model", { truth: "True process" }, ["truth", ...all.levels("model")]),
      columns: { correlation: {} },
      unit: "between the mark and log τ, in samples",
      show: (found, { model }) => (model === "truth" ? exactly(TRUE_CORRELATION) : found),
      notes: [
        "This experiment is ours. Two marks are equally likely, and log τ is normal with a mean of −1 or 1 by the mark, and an sd of 0.3.",
      ],
    });
    const miss = all.where({ model: "BMTPP" }).map((tie) => tie - TRUE_CORRELATION);
    const text = "BMTPP's samples have the true correlation of 0.958 within 0.1. With separate heads it is under 0.1.";
    const conditions = [
      { label: "BMTPP, less the truth", measured: miss, atLeast: -0.1, atMost: 0.1 },
      { label: "LogNorm", measured: all.where({ model: "LogNorm" }), atMost: 0.1 },
    ];
    return { tables: [table], claims: [check("dependence", text, conditions)] };
  },
};
