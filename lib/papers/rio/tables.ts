import { range } from "../../math/arrays";
import { pairedTests, spearman } from "../../math/paired-tests";
import { type Estimate, estimate, jackknife, mean } from "../../math/statistics";
import { type Claim, check, differences } from "../../runs/claims";
import type { Job, JobRecord } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, lookUpIn, type Published, type ResultTable } from "../../runs/tables";
import { baselines, type FitSettings, fits, type Score, scoresOf, setsOf, TRIVIAL, tasksIn, tasksWith } from "./fits";
import { NLPD, NOISE, RMSE, RMSE_SD, TABLE_2, TABLE_5, TABLE_6, TABLE_7 } from "./published";
import { type Settings, VARIANTS } from "./settings";

const SIX = Object.keys(VARIANTS);
const UNITS: Record<Score, string> = {
  rmse: "root mean square error, in the target's units",
  cappedNlpd: "nats per test row, with each row's capped at 36 as in the paper; lower is better",
  nlpd: "nats per test row; lower is better",
  noise: "fitted noise variance, in the target's units squared",
  seconds: "seconds of processor time",
  improved: "share of test rows whose error is lowered",
};

export function scoreTable(
  records: readonly JobRecord[],
  id: string,
  title: string,
  score: Score,
  published?: Published,
  notes?: string[],
): ResultTable {
  const columns = tasksIn(records);
  const all = [TRIVIAL, "NN", "Forest", ...SIX, "NNGP", "ANP"];
  const rows = all.filter((row) => columns.some((task) => scoresOf(records, task, row, score).length > 0));
  const cells = cellsOf({
    rows,
    columns,
    unit: UNITS[score],
    measured: (row, task) => scoresOf(records, task, row, score),
    published,
  });
  return { id, title, rowName: "method", errorOver: "random splits", notes, cells };
}

/** As in the paper: unscaled outputs, and the variational bound. */
function planFits(
  settings: Settings,
  seed: number,
  task: string,
  splits: number,
  changes: Partial<FitSettings>,
  pictured = false,
): Job[] {
  const usual = {
    task,
    predictor: "NN",
    epochs: settings.epochs,
    variants: SIX,
    mostRows: 0,
    standardise: false,
    method: "variational",
  } as const;
  return range(splits).map((i) =>
    fits.plan(
      { ...usual, ...changes, iterations: changes.iterations ?? settings.iterations, pictured: pictured && i === 0 },
      seed + i,
    ),
  );
}

export function planMain(settings: Settings, seed: number): Job[] {
  const splitsOf = (task: string): number => (task === "yacht" ? settings.yachtSplits : settings.splits);
  const fewerOf = (task: string): number => (task === "protein" ? settings.proteinSplits : settings.largeSplits);
  const two = { variants: ["RIO", "SVGP"] };
  return [
    ...settings.tasks.flatMap((task) => planFits(settings, seed, task, splitsOf(task), {}, true)),
    ...settings.largeTasks.flatMap((task) => planFits(settings, seed, task, fewerOf(task), two, true)),
  ];
}

export const mainData = ({ tasks, largeTasks }: Settings): string[] => setsOf([...tasks, ...largeTasks]);

/** The ratio of two methods' mean RMSEs, with an error over the splits. */
function ratioOf(records: readonly JobRecord[], task: string, above: string, ...below: string[]): Estimate {
  const [top, ...bottoms] = [above, ...below].map((method) => scoresOf(records, task, method));
  return jackknife(
    range(top.length),
    (kept) => mean(kept.map((i) => top[i])) / Math.min(...bottoms.map((each) => mean(kept.map((i) => each[i])))),
  );
}

function mainClaims(records: readonly JobRecord[]): Claim[] {
  // The stand-in is not one of the paper's tasks.
  const tasks = tasksIn(records).filter((task) => task !== "gas");
  const around = (centre = Number.NaN, slack = Number.NaN): { atLeast: number; atMost: number } => ({
    atLeast: Number((centre - slack).toFixed(3)),
    atMost: Number((centre + slack).toFixed(3)),
  });
  const noise = (task: string, method: string): number[] => scoresOf(records, task, method, "noise");
  return [
    check(
      "lowers-the-error",
      "RIO's RMSE is at most 1.01 times the network's on every task, and 0.85 times on yacht and airfoil.",
      tasks.map((task) => ({
        label: task,
        measured: ratioOf(records, task, "RIO", "NN"),
        atMost: ["yacht", "airfoil"].includes(task) ? 0.85 : 1.01,
      })),
    ),
    check(
      "matches-the-table",
      "RIO's RMSE is within two published sds of Table 1, and on airfoil, concrete and power-plant its NLPD is within 0.15.",
      [
        ...tasks.map((task) => ({
          label: task,
          measured: scoresOf(records, task, "RIO"),
          ...around(RMSE("RIO", task), 2 * (RMSE_SD("RIO", task) as number)),
        })),
        ...["airfoil", "concrete", "power-plant"].map((task) => ({
          label: `${task} NLPD`,
          measured: scoresOf(records, task, "RIO", "cappedNlpd"),
          ...around(NLPD("RIO", task), 0.15),
        })),
      ],
    ),
    check(
      "less-noise",
      "RIO fits less noise than SVGP on every task, and on yacht, heating and airfoil the variants' noise ranks as their RMSE does, by 0.8 or more.",
      [
        ...tasks.map((task) => ({
          label: `${task}, SVGP − RIO`,
          measured: differences(noise(task, "SVGP"), noise(task, "RIO")),
          atLeast: 0,
        })),
        ...["yacht", "heating", "airfoil"]
          .filter((task) => tasks.includes(task))
          .map((task) => ({
            label: `${task}, Spearman`,
            measured: jackknife(range(noise(task, "RIO").length), (kept) => ranking(records, task, kept).correlation),
            atLeast: 0.8,
          })),
      ],
    ),
    check(
      "both-kernels-help",
      "RIO's RMSE is at most 1.03 times the better of R+I's and R+O's. On airfoil R+O's is 1.15 times RIO's or more. On yacht and airfoil most rows improve.",
      [
        ...tasksWith(records, SIX)
          .filter((task) => tasks.includes(task))
          .map((task) => ({ label: task, measured: ratioOf(records, task, "RIO", "R+I", "R+O"), atMost: 1.03 })),
        { label: "airfoil, R+O over RIO", measured: ratioOf(records, "airfoil", "R+O", "RIO"), atLeast: 1.15 },
        ...["yacht", "airfoil"].map((task) => ({
          label: `${task}, improved`,
          measured: scoresOf(records, task, "RIO", "improved"),
          atLeast: 0.5,
        })),
      ],
    ),
  ];
}

/** How the six variants' mean RMSE and mean noise rank together, over some splits. */
function ranking(records: readonly JobRecord[], task: string, splits?: readonly number[]): ReturnType<typeof spearman> {
  const means = (score: Score): number[] =>
    SIX.map((method) => mean(scoresOf(records, task, method, score).filter((_, i) => splits?.includes(i) ?? true)));
  return spearman(means("rmse"), means("noise"));
}

function significance(records: readonly JobRecord[]): ResultTable {
  const tests = { "paired t": "t", Wilcoxon: "wilcoxon" } as const;
  const tasks = tasksWith(records, SIX).filter((task) => scoresOf(records, task, "RIO").length >= 10);
  const columns = new Map(
    tasks.flatMap((task) => Object.entries(tests).map(([name, test]) => [`${task}, ${name}`, { task, test }])),
  );
  const cells = cellsOf({
    rows: ["NN", ...SIX.slice(1)],
    columns: [...columns.keys()],
    unit: "two-sided p-value",
    measured(row, column) {
      const { task, test } = columns.get(column) as { task: string; test: "t" | "wilcoxon" };
      return pairedTests(scoresOf(records, task, row), scoresOf(records, task, "RIO"))[test];
    },
  });
  return {
    id: "table-1-tests",
    title: "Table 1: does the RMSE differ from RIO's?",
    rowName: "method",
    notes: ["Only for tasks with 10 splits or more."],
    cells,
  };
}

/** Seconds depend on the machine, so only their ratio is set beside the paper's. */
function scaling(records: readonly JobRecord[]): ResultTable {
  const seconds = (task: string): Estimate => estimate(scoresOf(records, task, "RIO", "seconds"));
  const cells = cellsOf({
    rows: ["RIO"],
    columns: tasksIn(records).filter(
      (task) => task !== "yacht" && fits.among(records, { task, mostRows: 0 }).length > 0,
    ),
    unit: "processor time over that on yacht",
    measured(_, task) {
      const both = [seconds(task), seconds("yacht")];
      const value = both[0].value / both[1].value;
      // The two tasks' fits are independent, so their relative errors add in squares.
      const error = value * Math.hypot(...both.map((each) => (each.standardError ?? Number.NaN) / each.value));
      return Number.isNaN(value) ? undefined : { value, standardError: Number.isNaN(error) ? null : error };
    },
    published: lookUpIn(["heating", "protein"], { RIO: [1.14, 20.9] }),
  });
  return {
    id: "table-1-scaling",
    title: "Table 1: how the time grows with the rows",
    rowName: "method",
    errorOver: "random splits",
    notes: [
      "Only for tasks that were fitted on all their rows. Heating has 2.5 times yacht's rows, and protein 148 times.",
    ],
    cells,
  };
}

export const main: Experiment<Settings> = {
  id: "table-1",
  title: "Tables 1 and 2: RIO and its variants around a network",
  core: true,
  data: mainData,
  jobs: (settings, seed) => [
    ...planMain(settings, seed),
    ...settings.baselineTasks.flatMap((task) =>
      range(settings.baselineSplits).map((i) =>
        baselines.plan({ task, nngpGrid: settings.nngpGrid, anpSteps: settings.anpSteps }, seed + i),
      ),
    ),
  ],
  report({ records }) {
    const notes = [
      "As in the paper, the outputs are not scaled and the GP sees the network's own training rows. We search over the logarithms of the kernel's settings.",
      fits.among(records, { method: "collapsed" }).length > 0
        ? "The largeTasks in the settings below are fitted by the collapsed bound, and the others by the paper's variational one."
        : "Every GP is fitted by the paper's variational bound, on all the training rows.",
      "The gas table stands in for the paper's three with many inputs, and has no published values.",
    ];
    const ofBaselines =
      "The NNGP's variances are chosen on a fifth of the training rows. The ANP sees standardised outputs and 50 rows of context, and is scored as a normal. Both do far better than published. The authors' code has neither, so we cannot say why. RIO's outputs are unscaled, which favours the ANP. With scaled outputs and the collapsed bound, SVGP ties with RIO on yacht and airfoil: see that table.";
    const tests = significance(records);
    const cells = cellsOf({
      rows: ["correlation", "p-value"],
      columns: tasksWith(records, SIX),
      unit: "Spearman's rank correlation over the six variants, and its p-value",
      measured: (row, task) => ranking(records, task)[row === "correlation" ? "correlation" : "pValue"],
      published: TABLE_2,
    });
    return {
      tables: [
        scoreTable(records, "table-1-rmse", "Table 1: errors", "rmse", RMSE, [...notes, ofBaselines]),
        scoreTable(records, "table-1-nlpd", "Table 1: negative log predictive density", "cappedNlpd", NLPD),
        scoreTable(records, "table-1-uncapped", "Table 1: the same with no cap", "nlpd"),
        scoreTable(records, "table-1-noise", "Table 1: fitted noise", "noise", NOISE),
        scoreTable(records, "table-1-time", "Table 1: time to fit", "seconds"),
        scaling(records),
        ...(tests.cells.length > 0 ? [tests] : []),
        {
          id: "table-2",
          title: "Table 2: the variants with less noise have smaller errors",
          rowName: "statistic",
          cells,
        },
      ],
      claims: mainClaims(records),
    };
  },
};

/** Table 1 with one thing changed. */
function variation(
  id: string,
  title: string,
  plan: (settings: Settings) => { tasks: string[]; splits: number; changes: Partial<FitSettings> },
  extras: { published?: Published; notes?: string[]; claims?(records: readonly JobRecord[]): Claim[] },
): Experiment<Settings> {
  return {
    id,
    title,
    data: (settings) => setsOf(plan(settings).tasks),
    jobs(settings, seed) {
      const { tasks, splits, changes } = plan(settings);
      return tasks.flatMap((task) =>
        planFits(settings, seed, task, splits, { variants: settings.otherVariants, ...changes }),
      );
    },
    report: ({ records }) => ({
      tables: [
        scoreTable(records, id, title, "rmse", extras.published, extras.notes),
        scoreTable(records, `${id}-nlpd`, `${title}, by NLPD`, "cappedNlpd"),
      ],
      claims: extras.claims?.(records),
    }),
  };
}

export const standardised: Experiment<Settings> = variation(
  "standardised",
  "Table 1 with scaled outputs and the collapsed bound",
  (settings) => ({
    tasks: [...settings.tasks, ...settings.largeTasks],
    splits: settings.otherSplits,
    changes: {
      method: "collapsed",
      iterations: settings.collapsedIterations,
      mostRows: settings.mostRows,
      standardise: true,
    },
  }),
  { notes: ["These are the library's defaults, and are not in the paper. The network is that of Table 1."] },
);

export const relevance: Experiment<Settings> = variation(
  "table-5",
  "Table 5: a length scale for each input",
  ({ ardTasks, otherSplits }) => ({ tasks: ardTasks, splits: otherSplits, changes: { ard: true } }),
  { published: TABLE_5 },
);

export const longer: Experiment<Settings> = variation(
  "table-6",
  "Table 6: ten times the iterations",
  ({ longTasks, otherSplits, longIterations }) => ({
    tasks: longTasks,
    splits: otherSplits,
    changes: { iterations: longIterations },
  }),
  { published: TABLE_6 },
);

export const forests: Experiment<Settings> = {
  ...variation(
    "table-7",
    "Table 7: around a random forest",
    ({ forestTasks, forestSplits, forestIterations }) => ({
      tasks: forestTasks,
      splits: forestSplits,
      changes: { predictor: "Forest", iterations: forestIterations },
    }),
    {
      published: TABLE_7,
      claims: (records) => [
        check(
          "helps-a-forest",
          "RIO lowers a forest's RMSE by a tenth or more on yacht, heating, airfoil and concrete.",
          ["yacht", "heating", "airfoil", "concrete"].map((task) => ({
            label: task,
            measured: ratioOf(records, task, "RIO", "Forest"),
            atMost: 0.9,
          })),
        ),
      ],
    },
  ),
  core: true,
};
