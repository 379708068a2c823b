import { type Contest, leads } from "../../benchmarks/comparisons";
import { PER_TEST_SET } from "../../benchmarks/events/units";
import { significant } from "../../math/arrays";
import { panels } from "../../plot/charts";
import { beats, beatsTrivial, check, claim } from "../../runs/claims";
import { grid } from "../../runs/grid";
import type { Job } from "../../runs/job";
import type { Measurements, Query } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import type { Keys } from "../../runs/rows";
import { entries, pivot, swept } from "../../runs/views";
import { influencePanels } from "./curves";
import { byMerit, CONSTANT, lessThatOf, METHODS, modelEntries, modelFits, type Problem, planFits, TRUTH } from "./fits";
import { LAB_CLASSES, MIMIC_METHODS, TABLE_2, TABLE_3, TABLE_8 } from "./published";
import type { Settings } from "./settings";
import { planAllDraws, WITH_REFERENCES } from "./synthetic";

/** Section 5.2, in hours. */
function planIptv(settings: Settings, seed: number): Job[] {
  const { households, genres, iptvHours, iptvBins, iptvMemories, iptvPenalties, iptvPredicted, rounds, samples } =
    settings;
  return planFits(
    { data: "iptv", sequences: households, genres, drawnTo: iptvHours, predicted: iptvPredicted },
    {
      grid: { spacing: 1 / 3, points: Math.round(3 * iptvHours) + 1 },
      bins: iptvBins.map((minutes) => minutes / 60),
      memories: iptvMemories,
      penalties: iptvPenalties,
      rounds,
    },
    [...METHODS, CONSTANT],
    { seed, seeds: samples },
  );
}

function describeChoices(all: Measurements): string {
  const keysOf = (model: string): Keys[] =>
    all
      .where({ model, metric: "merit" })
      .rows.toSorted((a, b) => a.seed - b.seed)
      .map(({ keys }) => keys);
  const memories = keysOf("CGPRPP").map(({ memory }) => memory);
  const bins = keysOf("HP-LS").map(({ spacing }) => significant(60 * Number(spacing), 6));
  return `CGPRPP has Q = ${memories.join(", ")}, by the training likelihood. HP-LS has bins of ${bins.join(", ")} minutes, by validation; the paper picks them on the test set.`;
}

export const viewing: Experiment<Settings> = {
  id: "table-2",
  title: "Table 2: television viewing",
  core: true,
  data: () => ["iptv"],
  jobs: planIptv,
  report(candidates) {
    const all = byMerit(candidates);
    const reach = `Our lags reach ${all.levels("drawnTo")} hours, with Q = ${candidates.levels("memory").join(", ")}; the paper's reach 24, with Q = 5, 10, 20.`;
    const layout = {
      rows: modelEntries([...METHODS, CONSTANT]),
      columns: swept(all, "period", (period) => `month ${period + 1}`),
      errorOver: `${all.levels("seed").length} samples of households`,
    };
    const levels = pivot(all, {
      ...layout,
      id: "table-2",
      title: "Table 2: test log-likelihood on IPTV",
      metric: "test",
      unit: PER_TEST_SET,
      published: TABLE_2,
      comparable: () => false,
      notes: [
        "The totals cannot match the paper's. The public file is another cut of its source, and the paper names no unit of time; ours is the hour.",
        describeChoices(all),
        reach,
      ],
    });
    const gains = pivot(all, {
      ...layout,
      id: "table-2-paired",
      title: "Table 2, as the gain over HP-GS on the same households",
      metric: "perEvent",
      unit: "nats per test event, in any unit of time",
      show: lessThatOf(all, "HP-GS"),
    });
    const [genre] = modelFits.among(all.records)[0].settings.genres ?? [];
    const figure = panels(influencePanels(all, METHODS, { hours: true }), {
      title: `IPTV: what one viewing of the genre "${genre}" does to its own intensity`,
      width: 1040,
    });
    const total = (model: string): Measurements => all.where({ model, metric: "total" });
    const behind = (model: string): Measurements => total("HP-GS").minus(total(model));
    // A ratio of differences is the same in any unit of time.
    const shortfall = behind("CGPRPP")
      .over(behind("HP-LS"))
      .map((share) => 100 * share);
    const level = claim("iptv", `On television viewing, CGPRPP is level with HP-GS (stand-in data). ${reach}`, [
      { label: "HP-GS − CGPRPP, in % of HP-GS − HP-LS over the three months", measured: shortfall, atMost: 2.2 },
      ...["CGPRPP", "HP-GS"].map((model) => beatsTrivial(model, total(model).minus(total(CONSTANT)))),
    ]);
    return { tables: [levels, gains], figures: { "iptv-influence": figure }, claims: [level] };
  },
};

export const labOrders: Experiment<Settings> = {
  id: "figure-3",
  title: "Figure 3 and Table 3: lab orders, on a simulated stand-in",
  // The grid and the candidates of section 5.3.
  jobs(settings, seed) {
    const { sequences, orderMemories, penalties, rounds, neuralWidth: width, neuralSteps: steps } = settings;
    const predicted = settings.orderPredicted;
    const problem: Problem = { data: "daily-orders", sequences, length: 168, drawnTo: 60, predicted };
    const candidates = {
      grid: { spacing: 8, points: 7 },
      bins: [0.5, 2, 8],
      memories: orderMemories,
      penalties,
      rounds,
    };
    const draws = { seed, seeds: settings.orderDraws };
    return [
      ...planFits(problem, candidates, WITH_REFERENCES, draws),
      ...grid(modelFits, { method: ["NSMMPP"] }, { ...draws, settings: { ...problem, width, steps } }),
    ];
  },
  report(candidates) {
    const all = byMerit(candidates);
    const simulated = pivot(all, {
      id: "figure-3",
      title: "A stand-in for Table 3: three kinds of simulated daily orders, over a week",
      rows: modelEntries([...METHODS, "NSMMPP", CONSTANT, TRUTH]),
      columns: entries("metric", { total: "total", test: "gain over HP-GS", rmse: "RMSE" }),
      show: (found, query) => (query.metric === "test" ? lessThatOf(all, "HP-GS")?.(found, query) : found),
      unit: ({ metric }) => (metric === "rmse" ? "RMSE of the next event's time, in hours" : PER_TEST_SET),
      notes: ["We made this process up, so it is no evidence about hospitals.", describeChoices(all)],
    });
    const hospital = pivot(all, {
      id: "table-3",
      title: "Table 3, quoted: lab orders in MIMIC-III",
      rowName: "target",
      rows: entries("target", (target) => `class ${target}`, LAB_CLASSES),
      columns: modelEntries(MIMIC_METHODS),
      unit: PER_TEST_SET,
      published: TABLE_3,
      notes: [
        "None of this was run. HP-GS-A places its Gaussians adaptively, and NSMMPP is the neural Hawkes process.",
      ],
    });
    const figure = panels(influencePanels(all, [TRUTH, ...METHODS], { hours: true }), {
      title: "A simulated stand-in for Figure 3: what one order does to the intensity of its own kind",
      width: 1200,
    });
    const likelihood: Contest = {
      name: "log-likelihood",
      on: { metric: "test" },
      trivial: CONSTANT,
      published: (query) => TABLE_3({ ...query, target: 355 }),
    };
    const error: Contest = {
      name: "RMSE",
      on: { metric: "rmse" },
      lowerIsBetter: true,
      trivial: CONSTANT,
      published: (query) => TABLE_8({ ...query, data: "mimic-355" }),
    };
    const best = claim(
      "lab-orders",
      "On lab orders, CGPRPP has a higher likelihood than NSMMPP and HP-GS, and predicts times better than HP-GS (stand-in data).",
      [
        ...leads(all, likelihood, [
          ["CGPRPP", "NSMMPP"],
          ["CGPRPP", "HP-GS"],
        ]),
        ...leads(all, error, [["CGPRPP", "HP-GS"]]),
      ],
    );
    return { tables: [simulated, hospital], figures: { "figure-3": figure }, claims: [best] };
  },
};

export const nextTimes: Experiment<Settings> = {
  id: "table-8",
  title: "Table 8 of the supplement: predicting the time of the next event",
  data: () => ["iptv"],
  jobs: (settings, seed) => [...planAllDraws(settings, seed, "renewal"), ...planIptv(settings, seed)],
  report(candidates) {
    const all = byMerit(candidates).where({ metric: "rmse" });
    const layout = {
      rows: modelEntries([...WITH_REFERENCES, "NSMMPP"]),
      columns: entries("data", { renewal: "renewal", iptv: "IPTV", "mimic-355": "MIMIC class 355" }),
      unit: ({ data }: Query) =>
        data === "renewal" ? "RMSE in simulated units (renewal)" : "RMSE in hours (the others)",
    };
    const errors = pivot(all, {
      ...layout,
      id: "table-8",
      title: "Table 8: the error of the mean of 100 draws; lower is better",
      published: TABLE_8,
      notes: [
        "The paper does this on MIMIC-III alone. On IPTV we predict the next viewing of any genre, in the first test month.",
      ],
    });
    const paired = pivot(all, {
      ...layout,
      id: "table-8-paired",
      title: "Table 8, less the error of a constant rate on the same events",
      show: lessThatOf(all, CONSTANT),
      notes: [
        "A wait that outlasts its window is never scored, so the scored ones are too short. That favours a model that expects short waits, even over the true one.",
      ],
    });
    const lead = beats(all, "HP-GS", "CGPRPP", { label: "HP-GS − CGPRPP", on: { data: "iptv" } });
    return {
      tables: [errors, paired],
      claims: [check("iptv-times", "On IPTV too, CGPRPP predicts times better than HP-GS.", [lead])],
    };
  },
};
