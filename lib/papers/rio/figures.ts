import { linspace } from "../../math/arrays";
import { estimate, mean, quantiles } from "../../math/statistics";
import { boxChart } from "../../plot/boxes";
import { chart, panels, type Series } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { differences } from "../../runs/claims";
import type { JobRecord } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { withErrors } from "../common/errors";
import { fits, LEVELS, type Outcomes, outcomesOf, scoresOf, tasksIn, tasksWith } from "./fits";
import { type Settings, VARIANTS } from "./settings";
import { mainData, planMain, scoreTable } from "./tables";

const CORRECTIONS = ["RIO", "R+I", "R+O"];
const fittedOn = (records: readonly JobRecord[], task: string, methods: string[]): string[] =>
  methods.filter((method) => outcomesOf(records, task, method).length > 0);
const fiveNumbers = (values: number[]): number[] => quantiles(values, linspace(0, 1, 5));

function byTask(records: readonly JobRecord[], title: string, draw: (task: string) => Figure): Figure {
  const tasks = tasksIn(records);
  return panels(tasks.map(draw), { title, columns: Math.min(4, tasks.length), width: 1200, height: 280 });
}

function diagonal(values: number[], name: string): Series {
  const ends = [Math.min(...values), Math.max(...values)];
  return { name, x: ends, y: ends, look: "ink" };
}

export const errors: Experiment<Settings> = {
  id: "figure-3",
  title: "Figure 3: the error before and after, split by split",
  core: true,
  data: mainData,
  jobs: planMain,
  report({ records }) {
    const figure = byTask(
      records,
      "Figure 3: each point is a split, and those below the line beat the network",
      (task) => {
        const x = scoresOf(records, task, "NN");
        const series = ["RIO", "SVGP"].map(
          (name): Series => ({ name, x, y: scoresOf(records, task, name), style: "points" }),
        );
        return chart([...series, diagonal(x, "no change")], {
          title: task,
          x: { title: "network's RMSE" },
          y: { title: "RMSE" },
        });
      },
    );
    const cells = cellsOf({
      rows: ["RIO", "SVGP"],
      columns: tasksIn(records),
      unit: "share of the splits",
      measured: (method, task) =>
        mean(
          differences(scoresOf(records, task, method), scoresOf(records, task, "NN")).map((change) =>
            Number(change < 0),
          ),
        ),
    });
    return {
      tables: [{ id: "figure-3", title: "Figure 3: how often the network is beaten", rowName: "method", cells }],
      figures: { "figure-3": figure },
    };
  },
};

export const intervals: Experiment<Settings> = {
  id: "figures-4-8",
  title: "Figures 4 to 8: how often the intervals hold",
  data: mainData,
  jobs: planMain,
  report({ records }) {
    const covered = (task: string, method: string, level: number): number[] =>
      outcomesOf(records, task, method).map(({ coverage = [] }) => coverage[LEVELS.indexOf(level)]);
    const y = { title: "share of test rows inside" };
    const atThree = byTask(
      records,
      "Figures 4 and 5: coverage over the splits, for each stated probability",
      (task) => {
        const methods = fittedOn(records, task, Object.keys(VARIANTS));
        const groups = [0.95, 0.9, 0.68].map((level) => ({
          name: `${100 * level}%`,
          boxes: methods.map((method) => fiveNumbers(covered(task, method, level))),
        }));
        return boxChart(methods, groups, { title: task, x: { title: "variant" }, y });
      },
    );
    const curves = byTask(records, "Figures 6 to 8: coverage from 1% to 99%", (task) => {
      const series = ["RIO", "SVGP"].map((name) => ({
        name,
        x: LEVELS,
        ...withErrors(LEVELS.map((level) => estimate(covered(task, name, level)))),
      }));
      return chart([...series, diagonal([0, 1], "perfect")], { title: task, x: { title: "stated probability" }, y });
    });
    const cells = cellsOf({
      rows: Object.keys(VARIANTS),
      columns: tasksIn(records),
      unit: y.title,
      measured: (method, task) => covered(task, method, 0.95),
    });
    const table = {
      id: "coverage",
      title: "Figures 4 and 5: the 95% intervals",
      rowName: "method",
      errorOver: "random splits",
      cells,
    };
    return { tables: [table], figures: { "figures-4-5": atThree, "figures-6-8": curves } };
  },
};

export const corrections: Experiment<Settings> = {
  id: "figures-9-17",
  title: "Figures 9 to 17: what the corrections do",
  data: mainData,
  jobs: planMain,
  report({ records }) {
    const first = (task: string): Outcomes => fits.among(records, { task, pictured: true })[0].result;
    const spreads = byTask(records, "Figures 9, 12 and 15: the outcomes and the predictions on one split", (task) => {
      const { spreads: boxes = {} } = first(task);
      return boxChart(Object.keys(boxes), [{ boxes: Object.values(boxes) }], {
        title: task,
        x: { title: "source" },
        y: { title: "value (target's units)" },
      });
    });
    const moves = byTask(records, "Figures 10, 13 and 16: predictions before and after, for 60 test rows", (task) => {
      const { methods } = first(task);
      const x = methods.NN.shown ?? [];
      const series = fittedOn(records, task, CORRECTIONS).map(
        (name): Series => ({ name, x, y: methods[name].shown ?? [], style: "points" }),
      );
      return chart([...series, diagonal(x, "no change")], {
        title: task,
        x: { title: "network's prediction" },
        y: { title: "corrected prediction" },
      });
    });
    const tasks = tasksWith(records, CORRECTIONS);
    const ratios = boxChart(
      tasks,
      CORRECTIONS.map((name) => ({
        name,
        boxes: tasks.map((task) => fiveNumbers(scoresOf(records, task, name, "improved"))),
      })),
      {
        title: "Figures 11, 14 and 17: improvement over the splits",
        x: { title: "task" },
        y: { title: "share of test rows improved" },
        width: 1000,
      },
    );
    return {
      tables: [scoreTable(records, "improvement", "Figures 11, 14 and 17: the improvement ratio", "improved")],
      figures: { "figure-9": spreads, "figure-10": moves, "figure-11": ratios },
    };
  },
};
