import { millisecondsOf } from "../../benchmarks/probes";
import { simulateDetections } from "../../events/simulators/detections";
import { toGrid } from "../../events/unmixing/grid";
import { laggedSums } from "../../events/unmixing/least-squares";
import { descent } from "../../events/unmixing/solver";
import { barChart, chart, panels } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { check } from "../../runs/claims";
import { combinations, grid } from "../../runs/grid";
import { defineJobs, type Jobs } from "../../runs/job";
import { rowsOf } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { quantileOf } from "../../runs/summary";
import { crossed, entries, swept } from "../../runs/views";
import { gradientNote, planFits } from "./fits";
import { medianLines, medianTable, windowsOf } from "./medians";
import type { Settings } from "./settings";

const SCENE = { method: "UNHaP", baseline: 0.8, excitation: 1.4 };
const NOISES = { clean: 0.1, noisy: 1 };
const UNITS: Record<string, string> = {
  "errors.all": "distance over μ, α, m and σ",
  "labels.precision": "share of events",
  seconds: "seconds of the processor",
};

export const labelBatches: Experiment<Settings> = {
  id: "figure-b1",
  title: "Figure B.1: how often the labels are updated",
  jobs(settings, seed) {
    const points = combinations({ noise: Object.values(NOISES), labelEvery: settings.batches });
    const scenes = points.map((point) => ({ ...SCENE, ...point, until: settings.batchWindow, traced: true }));
    return planFits(settings, seed, settings.batchRuns, scenes);
  },
  report(all) {
    const rows = swept(all, "labelEvery", (steps) => `b = ${steps}`);
    const tables = Object.entries(NOISES).map(([name, noise]) =>
      medianTable(all, {
        id: `figure-b1-${name}`,
        title: `Figure B.1: medians after the last step, at μ̃ = ${noise}`,
        rowName: "steps between updates",
        rows,
        columns: entries("metric", { "errors.all": "error", "labels.precision": "precision", seconds: "time" }),
        where: { noise },
        unit: ({ metric }) => UNITS[metric as string],
        notes: ["The paper prints no numbers for this.", gradientNote(all)],
      }),
    );
    const figures = Object.values(NOISES).flatMap((noise) => {
      const title = `noise ${noise}`;
      const progress = (metric: string, axis: string): Figure => {
        const lines = medianLines(all.where({ noise, metric }), "step", rows).map(({ name, x, y, look }) => ({
          name,
          x,
          y,
          look,
        }));
        return chart(lines, { title, x: { title: "steps", ticks: [1000, 5000, 10_000] }, y: { title: axis } });
      };
      const [seconds] = medianLines(all, "labelEvery", [[title, { noise, metric: "seconds" }]]);
      const frame = { title, x: { title: "b (steps)" }, y: { title: "time (s)" } };
      return [
        progress("trace.error", "error (2-norm)"),
        progress("trace.precision", "precision (share)"),
        barChart(Array.from(seconds.x, String), [{ values: Array.from(seconds.y) }], frame),
      ];
    });
    return {
      tables,
      figures: { "figure-b1": panels(figures, { title: "Figure B.1: medians for each b", columns: 3, height: 240 }) },
    };
  },
};

const SHAPES = entries("shape", { cosine: "raised cosine", gaussian: "truncated Gaussian" });
const STARTS = entries("start", { mean: "moment matching", random: "random start" });

export const starts: Experiment<Settings> = {
  id: "figure-b4",
  title: "Figure B.4: starting from moments or at random",
  jobs(settings, seed) {
    const axes = { shape: ["cosine", "gaussian"], start: ["mean", "random"], until: settings.startWindows } as const;
    const scenes = combinations(axes).map((point) => ({ ...SCENE, ...point, noise: 0.5 }));
    return planFits(settings, seed, settings.runs, scenes);
  },
  report(measured) {
    const all = measured.where({ metric: "errors.all" });
    const table = medianTable(all, {
      id: "figure-b4",
      title: "Figure B.4: the median of ‖θ̂ − θ‖₂",
      rowName: "kernel and start",
      rows: crossed(SHAPES, STARTS),
      columns: windowsOf(all),
      unit: UNITS["errors.all"],
      notes: [
        "The paper prints no numbers for this. Our raised cosine has an area of 1, and theirs of 2σ.",
        gradientNote(all),
      ],
    });
    const figures = SHAPES.map(([title, shape]) =>
      chart(medianLines(all.where(shape), "until", STARTS), {
        title,
        x: { title: "T (units of time)", log: true, ticks: all.levels<number>("until") },
        y: { title: "error of the parameters (2-norm)" },
      }),
    );
    return {
      tables: [table],
      figures: { "figure-b4": panels(figures, { title: "Figure B.4: the start, with bands between the quartiles" }) },
    };
  },
};

const TURNS = 4;

/** The microseconds of a step on θ, for each window. They take turns, after one that warms the compiler up. */
export const stepTimes: Jobs<{ windows: number[]; steps: number }, { events: number; microseconds: number }[]> =
  defineJobs({
    name: "step-time",
    rows: (result, { windows }) => result.flatMap((each, i) => rowsOf(each, { until: windows[i] })),
    run({ windows, steps }, { rng }) {
      const sides = windows.map((until) => {
        const data = simulateDetections(rng.split(until), { ...SCENE, until, noise: 1 });
        const cells = toGrid([data], { width: 1 });
        const sums = laggedSums(cells, Float64Array.from(data.real, Number));
        return { events: data.times.length, microseconds: 0, sums, ...descent(cells, { timeUnit: 1 }, true) };
      });
      const each = Math.ceil(steps / TURNS);
      for (let turn = 0; turn <= TURNS; turn++) {
        for (const side of sides) {
          const milliseconds = millisecondsOf(() => side.descend(side.first, side.sums, each));
          if (turn > 0) side.microseconds += (1000 * milliseconds) / (TURNS * each);
        }
      }
      return sides.map(({ events, microseconds }) => ({ events, microseconds }));
    },
  });

export const stepCost: Experiment<Settings> = {
  id: "step-cost",
  title: "Section 3: the cost of a step does not grow with the data",
  jobs: ({ timedWindows, steps, runs }, seed) =>
    grid(stepTimes, { windows: [timedWindows] }, { seed, seeds: runs, settings: { steps } }),
  report(all) {
    const rows = windowsOf(all);
    const table = medianTable(all, {
      id: "step-cost",
      title: "One step on the parameters, after the precomputation",
      rowName: "window",
      rows,
      columns: "metric",
      unit: ({ metric }) => (metric === "events" ? "events" : "microseconds of the processor per step"),
    });
    const [shortest, longest] = [rows[0], rows[rows.length - 1]].map(([, window]) =>
      all.where(window, { metric: "microseconds" }),
    );
    const ratio = {
      label: "the longest window over the shortest",
      measured: quantileOf(longest.over(shortest)),
      atLeast: 0.667,
      atMost: 1.5,
    };
    const text = "A step on the parameters takes the same time, within a factor of 1.5, at T = 100 and T = 10000.";
    return { tables: [table], claims: [check("constant-step", text, [ratio])] };
  },
};
