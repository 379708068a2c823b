import { pairedTests } from "../../math/paired-tests";
import { grid } from "../../runs/grid";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { exactly } from "../../runs/summary";
import type { ResultTable } from "../../runs/tables";
import { crossed, entries, pivot } from "../../runs/views";
import { mainChecks, mainClaims } from "./claims";
import { baselines, MAIN_FITS } from "./fits";
import { NLPD, NOISE, RMSE, TABLE_2, TIME_RATIOS } from "./published";
import { BY_TASK, bySplit, methodsByTask, ranking, SIX, tasksWith, timeRatio } from "./scores";
import type { Settings } from "./settings";

function significance(all: Measurements): ResultTable {
  const tasks = tasksWith(all, "R+I").filter((task) => bySplit(all, task, "RIO").length >= 10);
  return pivot(all, {
    id: "table-1-tests",
    title: "Table 1: does the RMSE differ from RIO's?",
    rowName: "method",
    rows: entries("model", String, ["NN", ...SIX.slice(1)]),
    columns: crossed(entries("task", String, tasks), entries("test", { t: "paired t", wilcoxon: "Wilcoxon" })),
    show: (_, { task, model, test }) =>
      exactly(pairedTests(bySplit(all, String(task), String(model)), bySplit(all, String(task), "RIO"))[test as "t"]),
    unit: "two-sided p-value",
    notes: ["Only for tasks with 10 splits or more."],
  });
}

/** Seconds depend on the machine, so only their ratio is set beside the paper's. */
function scaling(all: Measurements): ResultTable {
  const tasks = all
    .where({ mostRows: 0 })
    .levels("task")
    .filter((task) => task !== "yacht");
  return pivot(all.where({ task: tasks }), {
    ...BY_TASK,
    id: "table-1-scaling",
    title: "Table 1: how the time grows with the rows",
    rows: { RIO: { model: "RIO" } },
    show: (_, { task }) => timeRatio(all, String(task)),
    unit: "processor time over that on yacht",
    published: TIME_RATIOS,
    notes: [
      "Only for tasks that were fitted on all their rows. Heating has 2.5 times yacht's rows, and protein 148 times.",
    ],
  });
}

function rankings(all: Measurements): ResultTable {
  return pivot(all.where({ model: "R+I" }), {
    ...BY_TASK,
    id: "table-2",
    title: "Table 2: the variants with less noise have smaller errors",
    rowName: "statistic",
    rows: entries("statistic", { correlation: "correlation", pValue: "p-value" }),
    show: (_, { task, statistic }) => ranking(all, String(task), statistic as "pValue"),
    unit: "Spearman's rank correlation over the six variants, and its p-value",
    published: TABLE_2,
  });
}

export const main: Experiment<Settings> = {
  id: "table-1",
  title: "Tables 1 and 2: RIO and its variants around a network",
  core: true,
  data: MAIN_FITS.data,
  jobs(settings, seed) {
    const { baselineTasks: task, baselineSplits: seeds, nngpGrid, anpSteps } = settings;
    return [
      ...MAIN_FITS.jobs(settings, seed),
      ...grid(baselines, { task }, { seed, seeds, settings: { nngpGrid, anpSteps } }),
    ];
  },
  report(all) {
    const notes = [
      "As in the paper, the outputs are not scaled and the GP sees the network's own training rows. We search over the logarithms of the kernel's hyperparameters.",
      all.levels("method").includes("collapsed")
        ? "The largeTasks in the settings below are fitted by the collapsed bound, and the others by the paper's variational one."
        : "Every GP is fitted by the paper's variational bound, on all the training rows.",
      "The gas table stands in for the paper's three with many inputs, and has no published values.",
      "The NNGP's variances are chosen on a fifth of the training rows. The ANP sees standardised outputs and 50 rows of context, and is scored as a normal. Both do far better than published. The authors' code has neither, so we cannot say why. RIO's outputs are unscaled, which favours the ANP. With scaled outputs and the collapsed bound, SVGP ties with RIO on yacht and airfoil: see that table.",
    ];
    const density = "Table 1: negative log predictive density";
    return {
      tables: [
        methodsByTask(all, "rmse", { id: "table-1-rmse", title: "Table 1: errors", published: RMSE, notes }),
        methodsByTask(all, "cappedNlpd", { id: "table-1-nlpd", title: density, published: NLPD }),
        methodsByTask(all, "nlpd", { id: "table-1-uncapped", title: "Table 1: the same with no cap" }),
        methodsByTask(all, "noise", { id: "table-1-noise", title: "Table 1: fitted noise", published: NOISE }),
        methodsByTask(all, "seconds", { id: "table-1-time", title: "Table 1: time to fit" }),
        scaling(all),
        significance(all),
        rankings(all),
      ].filter(({ cells }) => cells.length > 0),
      claims: [...mainClaims(all), ...mainChecks(all)],
    };
  },
};
