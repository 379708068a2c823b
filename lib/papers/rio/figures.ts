import { linspace } from "../../math/arrays";
import { quantiles } from "../../math/statistics";
import { boxChart } from "../../plot/boxes";
import { chart, panels, type Series } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { curves, pivot } from "../../runs/views";
import { correctionFits, MAIN_FITS, type Outcomes } from "./fits";
import { BY_TASK, bySplit, methodsByTask, SIX, tasksWith } from "./scores";
import type { Settings } from "./settings";

const PAIR = ["RIO", "SVGP"];
const CORRECTIONS = ["RIO", "R+I", "R+O"];
const fiveNumbers = (found: Measurements): number[] => quantiles(found.bySeed(), linspace(0, 1, 5));

function byTask(all: Measurements, title: string, draw: (task: string) => Figure): Figure {
  const tasks = all.levels("task");
  return panels(tasks.map(draw), { title, columns: Math.min(4, tasks.length), width: 1200, height: 280 });
}

function diagonal(values: number[], name: string): Series {
  const ends = [Math.min(...values), Math.max(...values)];
  return { name, x: ends, y: ends, look: "ink" };
}

/** Each method's values against the network's. */
function againstNetwork(
  title: string,
  axes: string[],
  methods: string[],
  valuesOf: (model: string) => number[],
): Figure {
  const x = valuesOf("NN");
  const series = methods.map((name): Series => ({ name, x, y: valuesOf(name), style: "points" }));
  return chart([...series, diagonal(x, "no change")], { title, x: { title: axes[0] }, y: { title: axes[1] } });
}

export const errors: Experiment<Settings> = {
  id: "figure-3",
  title: "Figure 3: the error before and after, split by split",
  core: true,
  ...MAIN_FITS,
  report(all) {
    const table = pivot(all.where({ model: PAIR }), {
      ...BY_TASK,
      id: "figure-3",
      title: "Figure 3: how often the network is beaten",
      metric: "rmse",
      rows: "model",
      show: (found, query) => found.minus(all.where(query, { model: "NN" })).map((change) => Number(change < 0)),
      unit: "share of the splits",
    });
    const figure = byTask(all, "Figure 3: each point is a split, and those below the line beat the network", (task) =>
      againstNetwork(task, ["network's RMSE", "RMSE"], PAIR, (model) => bySplit(all, task, model)),
    );
    return { tables: [table], figures: { "figure-3": figure } };
  },
};

export const intervals: Experiment<Settings> = {
  id: "figures-4-8",
  title: "Figures 4 to 8: how often the intervals hold",
  ...MAIN_FITS,
  report(all) {
    const covered = all.where({ metric: "coverage", model: SIX });
    const y = { title: "share of test rows inside" };
    const boxes = byTask(all, "Figures 4 and 5: coverage over the splits, for each stated probability", (task) => {
      const methods = covered.where({ task }).levels("model");
      const groups = [0.95, 0.9, 0.68].map((level) => ({
        name: `${100 * level}%`,
        boxes: methods.map((model) => fiveNumbers(covered.where({ task, model, level }))),
      }));
      return boxChart(methods, groups, { title: task, x: { title: "variant" }, y });
    });
    const calibration = byTask(all, "Figures 6 to 8: coverage from 1% to 99%", (task) => {
      const lines = curves(covered.where({ task, model: PAIR }), { x: "level", lines: "model" });
      const series = [...lines.map((line): Series => ({ ...line, style: "line" })), diagonal([0, 1], "perfect")];
      return chart(series, { title: task, x: { title: "stated probability" }, y });
    });
    const title = "Figures 4 and 5: the 95% intervals";
    return {
      tables: [
        pivot(covered.where({ level: 0.95 }), { ...BY_TASK, id: "coverage", title, rows: "model", unit: y.title }),
      ],
      figures: { "figures-4-5": boxes, "figures-6-8": calibration },
    };
  },
};

export const corrections: Experiment<Settings> = {
  id: "figures-9-17",
  title: "Figures 9 to 17: what the corrections do",
  ...MAIN_FITS,
  report(all) {
    const first = (task: string): Outcomes => correctionFits.among(all.records, { task, pictured: true })[0].result;
    const spreads = byTask(all, "Figures 9, 12 and 15: the outcomes and the predictions on one split", (task) => {
      const { spreads: boxes = {} } = first(task);
      const frame = { title: task, x: { title: "source" }, y: { title: "value (target's units)" } };
      return boxChart(Object.keys(boxes), [{ boxes: Object.values(boxes) }], frame);
    });
    const moves = byTask(all, "Figures 10, 13 and 16: predictions before and after, for 60 test rows", (task) => {
      const { methods } = first(task);
      const fitted = CORRECTIONS.filter((model) => model in methods);
      const axes = ["network's prediction", "corrected prediction"];
      return againstNetwork(task, axes, fitted, (model) => methods[model].shown ?? []);
    });
    const tasks = tasksWith(all, "R+I");
    const groups = CORRECTIONS.map((model) => ({
      name: model,
      boxes: tasks.map((task) => fiveNumbers(all.where({ task, model, metric: "improved" }))),
    }));
    const ratios = boxChart(tasks, groups, {
      title: "Figures 11, 14 and 17: improvement over the splits",
      x: { title: "task" },
      y: { title: "share of test rows improved" },
      width: 1000,
    });
    const title = "Figures 11, 14 and 17: the improvement ratio";
    return {
      tables: [methodsByTask(all, "improved", { id: "improvement", title })],
      figures: { "figure-9": spreads, "figure-10": moves, "figure-11": ratios },
    };
  },
};
