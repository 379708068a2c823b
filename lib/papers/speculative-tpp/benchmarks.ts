import { PER_EVENT } from "../../benchmarks/events/units";
import { range } from "../../math/arrays";
import { barChart } from "../../plot/charts";
import { beats, check } from "../../runs/claims";
import { combinations } from "../../runs/grid";
import type { Job } from "../../runs/job";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import type { ResultTable } from "../../runs/tables";
import { bars, crossed, type Entry, entries, type PivotOptions, pivot } from "../../runs/views";
import { qualityClaims, speedClaim } from "./claims";
import { catalogueSet, planFit } from "./fits";
import { isPapersData, MAIN, TABLE_3, TABLE_6, VARIANT_STEPS } from "./published";
import type { Settings } from "./settings";
import { planTrials, samplerEntries } from "./trials";

function largerNote(all: Measurements): string[] {
  const widths = all.levels<number>("width");
  const sets = all.where({ width: Math.max(...widths) }).levels("data");
  return widths.length > 1 ? [`The model has the paper's width and components on ${sets.join(", ")}.`] : [];
}

/** What each metric is, and its unit. */
const METRICS: Record<string, [about: string, unit: string]> = {
  step: ["events kept in a round", "events"],
  llr: ["how much lower the log-likelihood is than that of ordinary samples", "nats per event"],
  mmd: ["MMD of the gaps", "MMD between 5 futures and 5"],
  kl: ["KL divergence of the marks", "nats, between 5 futures and 5"],
  gapsP: ["the KS test of the gaps under the model", "p"],
  marksP: ["the χ² test of the marks' transitions, against ordinary samples", "p"],
  capped: ["proposals whose ratio is above M", "share of those judged"],
  timeConstant: ["the gap's constant", "median"],
  markConstant: ["the mark's constant", "median"],
  speedUp: ["the faster ordinary sampler's time over each one's own; above 1 is a gain", "ratio of times"],
};

function bySampler(
  all: Measurements,
  id: string,
  name: string,
  metric: string,
  options: Partial<PivotOptions> = {},
): ResultTable {
  const [about, unit] = METRICS[metric];
  return pivot(all, {
    id,
    title: `${name}: ${about}`,
    rowName: "sampler",
    rows: samplerEntries(all.where({ metric }).levels("sampler")),
    columns: "data",
    metric,
    unit,
    errorOver: "trained models",
    published: MAIN[metric],
    comparable: (query) => isPapersData(query) && metric !== "kl",
    ...options,
  });
}

const MAIN_MODEL = ["gru lognormmix"];
const TIMED = ["ordinary", "top1", "top2", "top3", "repaired"];
const dataOf = (settings: Settings): string[] => settings.data.map(catalogueSet);

function mainTrials(settings: Settings, seed: number): Job[] {
  const { seeds, data, largeData } = settings;
  const samplers = ["ordinary", "top1", "top2", "top3", "tight", "repaired", "keepAll"];
  return planTrials(settings, { seed, seeds }, { data, model: MAIN_MODEL }, samplers, largeData);
}

function speedUps(all: Measurements, id: string, rows: Entry[]): ResultTable {
  const sameHistories = all.where({ revision: 2 }).rows.length > 0;
  const notes = [
    `Ours include the constants.${sameHistories ? "" : " The compiled loop continued only the first history."}`,
  ];
  return bySampler(all, id, "Table 3", "speedUp", { rows, notes });
}

export const SPEED_ROW = "Top-1's speed over ordinary sampling's";

export const quality: Experiment<Settings> = {
  id: "table-2",
  title: "Tables 2 and 8: steps, and the quality of the samples",
  core: true,
  data: dataOf,
  jobs: mainTrials,
  report: (all) => ({
    tables: [
      bySampler(all, "table-2-step", "Table 2", "step", {
        notes: [
          "Top-k leaves 5% of the marks and 1% of the gaps out of its constants. Tight leaves out no marks and 0.1% of the gaps. Repaired is ours: it needs no constant and is exact. Keep all is the control that the tests must catch.",
          ...largerNote(all),
        ],
      }),
      speedUps(all, "table-2-speed", [[SPEED_ROW, { sampler: "top1" }]]),
      bySampler(all, "table-2-llr", "Table 2", "llr"),
      bySampler(all, "table-2-mmd", "Table 2", "mmd", {
        notes: [
          "With so few futures, the MMD and the KL divergence are large even for ordinary samples, and can show only gross faults.",
        ],
      }),
      bySampler(all, "table-2-kl", "Table 2", "kl", {
        notes: ["It depends on what stands in for a frequency of 0, which the paper does not state."],
      }),
      bySampler(all, "exactness-gaps-p", "Exactness", "gapsP"),
      bySampler(all, "exactness-marks-p", "Exactness", "marksP"),
      bySampler(all, "exactness-capped", "Exactness", "capped"),
      bySampler(all, "table-8-time-constant", "Table 8", "timeConstant"),
      bySampler(all, "table-8-mark-constant", "Table 8", "markConstant"),
    ],
    claims: qualityClaims(all),
  }),
};

const STAGES = ["encoder", "decoder", "proposals", "constants", "total"].map(
  (stage): Entry => [stage, { metric: `milliseconds.${stage}` }],
);
const COMPILED: Entry = ["Ordinary, as one compiled loop", { sampler: "compiled" }];

export const timing: Experiment<Settings> = {
  id: "table-3",
  title: "Table 3: time for each stage",
  core: true,
  data: dataOf,
  jobs: mainTrials,
  report(all) {
    const samplers = samplerEntries(TIMED);
    const metric = "milliseconds.total";
    const stages = pivot(all, {
      id: "table-3",
      title: "Table 3: time for each stage",
      rowName: "sampler and stage",
      rows: [...crossed(samplers, STAGES, ": "), COMPILED],
      columns: "data",
      metric,
      unit: "ms for all the futures",
      errorOver: "trained models",
      published: (query) => TABLE_3[query.sampler as string]?.(query),
      comparable: () => false,
      notes: [
        "The published times are from a GPU, for another number of events, and leave out the constants. The last row is what a model's own sample does.",
        ...largerNote(all),
      ],
    });
    const figure = barChart(...bars(all, { categories: "data", groups: [...samplers, COMPILED], metric }), {
      title: "Time in all, with the constants",
      x: { title: "data" },
      y: { title: "ms", log: true },
      width: 900,
    });
    const tables = [speedUps(all, "table-3-speed", samplers.slice(1)), stages];
    return { tables, figures: { "total-time": figure }, claims: [speedClaim(all)] };
  },
};

export const denseGrid: Experiment<Settings> = {
  id: "table-7",
  title: "Table 7: constants from a dense grid",
  data: dataOf,
  jobs: (settings, seed) =>
    planTrials(settings, { seed, seeds: settings.otherSeeds }, { data: settings.data, model: MAIN_MODEL }, [
      "denseTight",
      "denseLoose",
    ]),
  report: (all) => ({
    tables: ["step", "llr", "mmd", "kl"].map((metric) => bySampler(all, `table-7-${metric}`, "Table 7", metric)),
  }),
};

const TOP_K = ["top1", "top2", "top3"];

export const variants: Experiment<Settings> = {
  id: "tables-9-12",
  title: "Tables 9 to 12: other encoders and decoders",
  data: (settings) => settings.variantData.map(catalogueSet),
  jobs: (settings, seed) =>
    planTrials(
      settings,
      { seed, seeds: settings.otherSeeds },
      { model: settings.variants, data: settings.variantData },
      TOP_K,
    ),
  report(all) {
    const rows = crossed(entries("model", String, all.levels("model")), samplerEntries(TOP_K));
    const layout = { rows, rowName: "encoder, decoder and sampler", published: undefined };
    const table = (id: string, metric: string, options?: Partial<PivotOptions>): ResultTable =>
      bySampler(all, `tables-9-12-${id}`, "Tables 9 to 12", metric, { ...layout, ...options });
    const notes = [
      "For top-1 the paper has up to 7.81 with its CNN and 1.1 with its transformer, which an exact sampler cannot give.",
    ];
    return {
      tables: [
        table("step", "step", { published: (query) => VARIANT_STEPS[query.sampler as string]?.(query) }),
        table("llr", "llr", { notes }),
        table("test", "gapsP"),
      ],
    };
  },
};

const MEMORIES = { none: "No history", markov: "Markov", gru: "Full history" };

export const memory: Experiment<Settings> = {
  id: "table-6",
  title: "Table 6: how much the history matters",
  data: dataOf,
  jobs: (settings, seed) =>
    combinations({ data: settings.data, encoder: Object.keys(MEMORIES), run: range(settings.seeds) }).map(
      ({ data, encoder, run }) => planFit(settings, seed + run, data, encoder),
    ),
  report(all) {
    const layout = { rows: entries("encoder", MEMORIES), columns: "data", comparable: isPapersData };
    const table = (metric: keyof typeof TABLE_6, id: string, unit: string, notes?: string[]): ResultTable =>
      pivot(all, {
        ...layout,
        id: `table-6-${id}`,
        title: `Table 6: ${id}`,
        metric,
        unit,
        notes,
        published: TABLE_6[metric],
      });
    const full = { encoder: "gru", data: "Taxi" };
    return {
      tables: [
        table("logLikelihood", "log-likelihood", PER_EVENT, [
          "Taobao, Amazon and Stack Overflow are other preparations than the paper's, and our unit of time for Stack Overflow is a guess.",
        ]),
        table("accuracy", "accuracy", "share of marks"),
        table("rmse", "error", "RMSE of the wait, on the first 40 test sequences"),
      ],
      claims: [
        check(
          "history",
          "On Taxi, the full history beats none by 0.7 in log-likelihood, and reaches an accuracy of 0.89.",
          [
            beats(
              all,
              full,
              { ...full, encoder: "none" },
              { label: "gain", on: { metric: "logLikelihood" }, atLeast: 0.7 },
            ),
            { label: "accuracy", measured: all.where(full, { metric: "accuracy" }), atLeast: 0.89 },
          ],
        ),
      ],
    };
  },
};
