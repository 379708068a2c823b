import { simulateDetections } from "../../events/simulators/detections";
import { toGrid } from "../../events/unmixing/grid";
import { laggedSums } from "../../events/unmixing/least-squares";
import { descent } from "../../events/unmixing/solver";
import { cpuMilliseconds } from "../../io/clock";
import { range } from "../../math/arrays";
import { barChart, chart, panels } from "../../plot/charts";
import { check } from "../../runs/claims";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { levelsOf, runsOf, valuesOf } from "./batches";
import { type FitResult, fits, gradientNote, planFits } from "./fits";
import { median, medianCell, medianLine, overRuns } from "./medians";
import type { Settings } from "./settings";

const SCENE = { method: "UNHaP", baseline: 0.8, excitation: 1.4 };
const NOISES = [0.1, 1];
const MEASURES: Record<string, [unit: string, pick: (result: FitResult) => number | undefined]> = {
  error: ["distance over μ, α, m and σ", ({ errors }) => errors?.all],
  precision: ["share of events", ({ labels }) => labels?.precision],
  time: ["seconds of the processor", ({ seconds }) => seconds],
};

export const labelBatches: Experiment<Settings> = {
  id: "figure-b1",
  title: "Figure B.1: how often the labels are updated",
  jobs: (settings, seed) =>
    NOISES.flatMap((noise) =>
      settings.batches.flatMap((labelEvery) =>
        planFits(settings, seed, settings.batchRuns, {
          ...SCENE,
          until: settings.batchWindow,
          noise,
          labelEvery,
          traced: true,
        }),
      ),
    ),
  report({ records }) {
    const batches = levelsOf(records, "labelEvery");
    const rows = batches.map((b) => `b = ${b}`);
    const tables = NOISES.map((noise) => ({
      id: `figure-b1-${noise < 1 ? "clean" : "noisy"}`,
      title: `Figure B.1: medians after the last step, at μ̃ = ${noise}`,
      rowName: "steps between updates",
      errorOver: overRuns(runsOf(records)),
      notes: ["The paper prints no numbers for this.", gradientNote(records)],
      cells: cellsOf({
        rows,
        columns: Object.keys(MEASURES),
        unit: (column) => MEASURES[column][0],
        measured: (row, column) =>
          medianCell(valuesOf(records, { noise, labelEvery: batches[rows.indexOf(row)] }, MEASURES[column][1])),
      }),
    }));
    const figures = NOISES.flatMap((noise) => [
      ...(["error", "precision"] as const).map((measure) =>
        chart(
          batches.map((labelEvery, look) => {
            const traces = fits.among(records, { noise, labelEvery }).map(({ result }) => result.trace ?? []);
            const steps = traces[0].map((point) => point.steps);
            const { x, y } = medianLine(
              "",
              steps,
              (at) => traces.map((trace) => trace[steps.indexOf(at)][measure]),
              look,
            );
            return { name: rows[look], x, y, look };
          }),
          {
            title: `noise ${noise}`,
            x: { title: "steps", ticks: [1000, 5000, 10_000] },
            y: { title: measure === "error" ? "error (2-norm)" : "precision (share)" },
          },
        ),
      ),
      barChart(
        batches.map(String),
        [
          {
            values: batches.map(
              (labelEvery) => median(valuesOf(records, { noise, labelEvery }, MEASURES.time[1])).value,
            ),
          },
        ],
        { title: `noise ${noise}`, x: { title: "b (steps)" }, y: { title: "time (s)" } },
      ),
    ]);
    return {
      tables,
      figures: { "figure-b1": panels(figures, { title: "Figure B.1: medians for each b", columns: 3, height: 240 }) },
    };
  },
};

const SHAPES = { cosine: "raised cosine", gaussian: "truncated Gaussian" };
const STARTS = { mean: "moment matching", random: "random start" };
const CHOICES = (["cosine", "gaussian"] as const).flatMap((shape) =>
  (["mean", "random"] as const).map((start) => ({ shape, start })),
);

export const starts: Experiment<Settings> = {
  id: "figure-b4",
  title: "Figure B.4: starting from moments or at random",
  jobs: (settings, seed) =>
    CHOICES.flatMap((choice) =>
      settings.startWindows.flatMap((until) =>
        planFits(settings, seed, settings.runs, { ...SCENE, ...choice, until, noise: 0.5 }),
      ),
    ),
  report({ records }) {
    const windows = levelsOf(records, "until");
    const errors = (choice: (typeof CHOICES)[number], until: number): number[] =>
      valuesOf(records, { ...choice, until }, MEASURES.error[1]);
    const rows = CHOICES.map(({ shape, start }) => `${SHAPES[shape]}, ${STARTS[start]}`);
    const columns = windows.map((until) => `T = ${until}`);
    const cells = cellsOf({
      rows,
      columns,
      unit: MEASURES.error[0],
      measured: (row, column) => medianCell(errors(CHOICES[rows.indexOf(row)], windows[columns.indexOf(column)])),
    });
    const figures = Object.entries(SHAPES).map(([shape, title]) =>
      chart(
        CHOICES.filter((choice) => choice.shape === shape).map((choice, look) =>
          medianLine(STARTS[choice.start], windows, (until) => errors(choice, until), look),
        ),
        {
          title,
          x: { title: "T (units of time)", log: true, ticks: windows },
          y: { title: "error of the parameters (2-norm)" },
        },
      ),
    );
    const notes = [
      "The paper prints no numbers for this. Our raised cosine has an area of 1, and theirs of 2σ.",
      gradientNote(records),
    ];
    return {
      tables: [
        {
          id: "figure-b4",
          title: "Figure B.4: the median of ‖θ̂ − θ‖₂",
          rowName: "kernel and start",
          errorOver: overRuns(runsOf(records)),
          notes,
          cells,
        },
      ],
      figures: { "figure-b4": panels(figures, { title: "Figure B.4: the start, with bands between the quartiles" }) },
    };
  },
};

const TURNS = 4;

/** The microseconds of a step on θ, for each window. They take turns, after one that warms the compiler up. */
export const stepTimes: Jobs<{ windows: number[]; steps: number }, { events: number; microseconds: number }[]> =
  defineJobs({
    name: "step-time",
    run({ windows, steps }, { rng }) {
      const sides = windows.map((until) => {
        const data = simulateDetections(rng.split(until), { ...SCENE, until, noise: 1 });
        const grid = toGrid([data], { width: 1 });
        const sums = laggedSums(grid, Float64Array.from(data.real, Number));
        return { events: data.times.length, microseconds: 0, sums, ...descent(grid, { timeUnit: 1 }, true) };
      });
      const each = Math.ceil(steps / TURNS);
      for (let turn = 0; turn <= TURNS; turn++) {
        for (const side of sides) {
          const began = cpuMilliseconds();
          side.descend(side.first, side.sums, each);
          if (turn > 0) side.microseconds += (1000 * (cpuMilliseconds() - began)) / (TURNS * each);
        }
      }
      return sides.map(({ events, microseconds }) => ({ events, microseconds }));
    },
  });

export const stepCost: Experiment<Settings> = {
  id: "step-cost",
  title: "Section 3: the cost of a step does not grow with the data",
  jobs: ({ timedWindows, steps, runs }, seed) =>
    range(runs).map((run) => stepTimes.plan({ windows: timedWindows, steps }, seed + run)),
  report({ records }) {
    const all = stepTimes.among(records);
    const rows = all[0].settings.windows.map((until) => `T = ${until}`);
    const cells = cellsOf({
      rows,
      columns: ["events", "microseconds"],
      unit: (column) => (column === "events" ? "events" : "microseconds of the processor per step"),
      measured: (row, column) => median(all.map(({ result }) => Reflect.get(result[rows.indexOf(row)], column))),
    });
    const ratios = all.map(({ result }) => result[result.length - 1].microseconds / result[0].microseconds);
    return {
      tables: [
        {
          id: "step-cost",
          title: "One step on the parameters, after the precomputation",
          rowName: "window",
          errorOver: overRuns(all.length),
          cells,
        },
      ],
      claims: [
        check(
          "constant-step",
          "A step on the parameters takes the same time, within a factor of 1.5, at T = 100 and T = 10000.",
          [
            {
              label: `${rows[rows.length - 1]} over ${rows[0]}`,
              measured: median(ratios),
              atLeast: 0.667,
              atMost: 1.5,
            },
          ],
        ),
      ],
    };
  },
};
