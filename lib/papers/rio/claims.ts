import { leads } from "../../benchmarks/comparisons";
import { beats, type Claim, type Condition, check, claim } from "../../runs/claims";
import { combinations } from "../../runs/grid";
import type { Measurements } from "../../runs/measurements";
import { exactly, intervalOf } from "../../runs/summary";
import type { Quoted } from "../../runs/views";
import { TRIVIAL } from "./fits";
import { NLPD, RMSE, RMSE_SD, TIME_RATIOS } from "./published";
import { errorRatio, ranking, tasksWith, timeRatio } from "./scores";
import { PAPER_TASKS, SMALLEST } from "./settings";

const NOT_WINE = PAPER_TASKS.filter((task) => !task.endsWith("wine"));
const PUBLISHED: Record<string, Quoted> = { rmse: RMSE, cappedNlpd: NLPD };

/** That RIO leads its rivals on each task. */
function rioLeads(all: Measurements, metric: string, tasks: string[], rivals: (task: string) => string[]): Condition[] {
  const shared = { lowerIsBetter: true, published: PUBLISHED[metric], trivial: TRIVIAL };
  return tasks.flatMap((task) => {
    const matches = rivals(task).map((rival) => ["RIO", rival] as const);
    return leads(all, { ...shared, name: task, on: { task, metric } }, matches);
  });
}

/** Counts the variants that beat RIO by a paired t-test at 5%, wherever they were fitted. */
function noVariantIsBetter(all: Measurements, metric: string, tasks: string[]): Condition {
  const intervals = combinations({ task: tasks, model: ["R+I", "R+O", "Y+O", "Y+IO"] }).flatMap(({ task, model }) => {
    const gap = all
      .where({ task, metric, model })
      .minus(all.where({ task, metric, model: "RIO" }))
      .summary();
    return gap ? [intervalOf(gap)].filter((interval) => interval !== null) : [];
  });
  return {
    label: `variants that are significantly better, in ${intervals.length} comparisons`,
    measured: intervals.length > 0 ? exactly(intervals.filter(([, high]) => high < 0).length) : undefined,
    atMost: 0,
  };
}

export function mainClaims(all: Measurements): Claim[] {
  const byNlpd = NOT_WINE.filter((task) => task !== "yacht");
  const protein = { measured: timeRatio(all, "protein"), published: TIME_RATIOS({ model: "RIO", task: "protein" }) };
  return [
    claim(
      "helps-everywhere",
      "RIO lowers the network's RMSE on every task.",
      rioLeads(all, "rmse", PAPER_TASKS, () => ["NN"]),
    ),
    claim("best-rmse", "RIO's RMSE is the best, or tied for it, on all but the wines.", [
      ...rioLeads(all, "rmse", NOT_WINE, (task) => (SMALLEST.includes(task) ? ["SVGP", "ANP", "NNGP"] : ["SVGP"])),
      noVariantIsBetter(all, "rmse", NOT_WINE),
    ]),
    claim("best-nlpd", "RIO's NLPD is the best on all but yacht and the wines.", [
      ...rioLeads(all, "cappedNlpd", byNlpd, (task) => (SMALLEST.includes(task) ? ["SVGP", "ANP"] : ["SVGP"])),
      noVariantIsBetter(all, "cappedNlpd", byNlpd),
    ]),
    claim("scales", "From yacht to protein, RIO's time grows more slowly than the number of rows.", [
      { ...protein, label: "time on protein over that on yacht", atMost: 148 },
    ]),
  ];
}

export function mainChecks(all: Measurements): Claim[] {
  // The stand-in is not one of the paper's tasks.
  const own = all.where({ task: PAPER_TASKS });
  const tasks = own.levels("task");
  const near = (task: string, metric: string, slack: number): Condition => {
    const query = { model: "RIO", task, metric };
    const centre = PUBLISHED[metric](query) ?? Number.NaN;
    const label = `${task}, ${metric === "rmse" ? "RMSE" : "NLPD"}`;
    return { label, measured: own.where(query), atLeast: centre - slack, atMost: centre + slack };
  };
  return [
    check(
      "lowers-the-error",
      "RIO's RMSE is at most 1.01 times the network's on every task, and 0.85 times on yacht and airfoil.",
      tasks.map((task) => ({
        label: task,
        measured: errorRatio(own, task, "RIO", "NN"),
        atMost: ["yacht", "airfoil"].includes(task) ? 0.85 : 1.01,
      })),
    ),
    check(
      "matches-the-table",
      "RIO's RMSE is within two published sds of Table 1, and on airfoil, concrete and power-plant its NLPD is within 0.15.",
      [
        ...tasks.map((task) => near(task, "rmse", 2 * (RMSE_SD({ model: "RIO", task }) ?? Number.NaN))),
        ...["airfoil", "concrete", "power-plant"].map((task) => near(task, "cappedNlpd", 0.15)),
      ],
    ),
    check(
      "less-noise",
      "RIO fits less noise than SVGP on every task, and on yacht, heating and airfoil the variants' noise ranks as their RMSE does, by 0.8 or more.",
      [
        ...tasks.map((task) =>
          beats(own, "SVGP", "RIO", { label: `${task}, SVGP − RIO`, on: { task, metric: "noise" } }),
        ),
        ...["yacht", "heating", "airfoil"].map((task) => ({
          label: `${task}, Spearman`,
          measured: ranking(own, task, "correlation"),
          atLeast: 0.8,
        })),
      ],
    ),
    check(
      "both-kernels-help",
      "RIO's RMSE is at most 1.03 times the better of R+I's and R+O's. On airfoil R+O's is 1.15 times RIO's or more. On yacht and airfoil most rows improve.",
      [
        ...tasksWith(own, "R+I").map((task) => ({
          label: task,
          measured: errorRatio(own, task, "RIO", "R+I", "R+O"),
          atMost: 1.03,
        })),
        { label: "airfoil, R+O over RIO", measured: errorRatio(own, "airfoil", "R+O", "RIO"), atLeast: 1.15 },
        ...["yacht", "airfoil"].map((task) => ({
          label: `${task}, improved`,
          measured: own.where({ task, model: "RIO", metric: "improved" }),
          atLeast: 0.5,
        })),
      ],
    ),
  ];
}
