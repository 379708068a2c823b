import { SingularValueDecomposition } from "ml-matrix";
import { withCompileMode } from "../../engine";
import { cpuMilliseconds } from "../../io/clock";
import { range, sum } from "../../math/arrays";
import { logSlope, mean } from "../../math/statistics";
import { loadWeights, readModelFile } from "../../nn/model-file";
import { chart, panels } from "../../plot/charts";
import { mapPlaces, valueMap } from "../../plot/patterns";
import { check, differences } from "../../runs/claims";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, lookUpIn } from "../../runs/tables";
import { infiniteRankKernel, kernelBenchmark } from "../../spatial/excitation/benchmarks";
import { type DeepKernelOptions, deepKernel } from "../../spatial/excitation/deep-kernel";
import { meanRelativeError, spaceTimeScores } from "../../spatial/excitation/scores";
import { box } from "../../spatial/window";
import { BARRIER, DEEP, type FitSettings, planFits, specOf } from "./fits";
import { KERNELS, type ProblemSpec, problemOf } from "./problems";
import { PER_EVENT } from "./reports";
import type { Settings } from "./settings";

const FORMS: Record<string, (earlier: number, other: number) => number> = {
  "k(t′, t)": (earlier, time) => (time < earlier ? 0 : infiniteRankKernel(time - earlier, earlier)),
  "k(t′, t − t′)": (earlier, lag) => infiniteRankKernel(lag, earlier),
};
const SIZE = 300;

/** The singular values of kernel (iii) on the paper's grid. */
export const spectra: Jobs<{ form: string }, number[]> = defineJobs({
  name: "spectrum",
  run({ form }) {
    const matrix = range(SIZE).map((i) => range(SIZE).map((j) => FORMS[form]((20 * i) / SIZE, (20 * j) / SIZE)));
    return new SingularValueDecomposition(matrix, {
      computeLeftSingularVectors: false,
      computeRightSingularVectors: false,
    }).diagonal;
  },
});

export const ranks: Experiment<Settings> = {
  id: "figure-1",
  title: "Figure 1: the rank of a kernel, in two forms",
  core: true,
  jobs: () => Object.keys(FORMS).map((form) => spectra.plan({ form }, 0)),
  report({ records }) {
    const valuesOf = (form: string): number[] => spectra.among(records, { form })[0].result;
    const rank = (values: number[], bits: number): number =>
      values.filter((value) => value > SIZE * 2 ** -bits * values[0]).length;
    const measures: Record<string, (values: number[]) => number> = {
      "rank in float32": (values) => rank(values, 23),
      "rank in float64": (values) => rank(values, 52),
      "error at rank 3": (values) => Math.hypot(...values.slice(3)) / Math.hypot(...values),
    };
    const cells = cellsOf({
      rows: Object.keys(FORMS),
      columns: Object.keys(measures),
      unit: (column) => (column.startsWith("rank") ? "singular values above rounding" : "share of the matrix's norm"),
      measured: (form, column) => measures[column](valuesOf(form)),
      published: lookUpIn(["rank in float32"], { "k(t′, t)": [298], "k(t′, t − t′)": [7] }),
    });
    const square = box([0, 20], [0, 20]);
    const maps = Object.entries(FORMS).map(([title, kernel], i) =>
      valueMap(
        square,
        mapPlaces(square, 70).map(([earlier, other]) => kernel(earlier, other)),
        { title, axes: ["earlier time t′", i ? "lag t − t′" : "time t"], colour: "kernel" },
      ),
    );
    return {
      tables: [{ id: "figure-1", title: "Figure 1: kernel (iii) on a grid of 300 by 300", rowName: "form", cells }],
      figures: { "figure-1": panels(maps, { title: "Figure 1: one kernel in two forms", height: 380 }) },
    };
  },
};

type TimingSettings = {
  data: string;
  model: string;
  longer: number;
  width: number;
  grid: number[];
  offsetPoints: number;
};

/** Milliseconds of processor time for a few steps on 64 sequences, and the inputs that a step's kernel networks meet. */
export const timings: Jobs<TimingSettings, { times: number[]; evaluations: number; events: number }> = defineJobs({
  name: "timing",
  async run({ data, model: name, longer, width, grid, offsetPoints }, { rng }) {
    // Kernel (v) is timed at a higher rate than it is fitted at, so that the events dominate the cost.
    const truth = kernelBenchmark(data, data === "inhibition" ? { baseline: 0.2, horizon: 20 } : {});
    const horizon = longer * truth.horizon;
    const sequences = range(Math.min(64, 8 * width)).map((i) => truth.sample(rng.split(i), horizon));
    const model = deepKernel(rng.split("model"), {
      region: truth.region,
      horizon,
      ...KERNELS[data][1],
      ...DEEP[name],
      width,
      offsetPoints,
    });
    const stamps: number[] = [];
    await model.train(sequences, {
      epochs: 8,
      grid,
      progress: false,
      onStep: (done) => void (done > 2 && stamps.push(cpuMilliseconds())),
    });
    const { events, places } = model.batches(sequences, { grid }).at(rng, 0);
    const count = sum(events.mask.values);
    const inSpace =
      truth.region.sides.length > 0
        ? count * (1 + places.shape[0]) + events.pairs.later.values.filter((later) => later >= 0).length + offsetPoints
        : 0;
    return {
      times: differences(stamps.slice(1), stamps.slice(0, -1)),
      evaluations: count + 50 + inSpace,
      events: count,
    };
  },
});

const TIMED = ["exponential", "inhibition"];

export const timing: Experiment<Settings> = {
  id: "table-1",
  title: "Table 1: the time of training",
  core: true,
  jobs: ({ width, grid, offsetPoints, timedLengths }, seed) => [
    ...TIMED.flatMap((data) =>
      Object.keys(DEEP).map((model) => timings.plan({ data, model, longer: 1, width, grid, offsetPoints }, seed)),
    ),
    ...timedLengths.map((longer) =>
      timings.plan({ data: "inhibition", model: BARRIER, longer, width, grid, offsetPoints }, seed),
    ),
  ],
  report({ records }) {
    const timesOf = (data: string, model: string): number[] =>
      timings.among(records, { data, model, longer: 1 })[0].result.times;
    const labels = TIMED.map((data) => KERNELS[data][0]);
    const cells = cellsOf({
      rows: Object.keys(DEEP),
      columns: labels,
      unit: "seconds for an epoch of 1,800 sequences: ours of one processor, and the published of a T4 GPU",
      measured: (model, label) => timesOf(TIMED[labels.indexOf(label)], model).map((time) => (time * 1.8) / 64),
      published: lookUpIn(labels, { NSMPP: [60.04, 170.004], [BARRIER]: [1.299, 3.529] }),
    });
    const growing = timings
      .among(records, { data: "inhibition", model: BARRIER })
      .map(({ result }) => result)
      .sort((a, b) => a.events - b.events);
    const x = growing.map(({ events }) => events);
    const notes = [
      "Our NSMPP sums over the past once for each time, where a kernel that is evaluated on every pair would cost far more. Its integral uses the barrier's grid.",
    ];
    return {
      tables: [{ id: "table-1", title: "Table 1: training time", rowName: "model", errorOver: "steps", notes, cells }],
      figures: {
        "table-1": chart([{ x, y: growing.map(({ times }) => mean(times)), style: "both" }], {
          title: "A step of DNSK on ever longer sequences of kernel (v)",
          x: { title: "events in the batch", log: true, ticks: x },
          y: { title: "processor time (ms)", log: true },
        }),
      },
      claims: [
        check(
          "faster",
          "The barrier trains 3 times as fast as NSMPP or more.",
          TIMED.map((data, i) => ({
            label: labels[i],
            measured: timesOf(data, "NSMPP").map((time, k) => time / timesOf(data, BARRIER)[k]),
            atLeast: 3,
          })),
        ),
        check("linear", "At a fixed rate, the networks' evaluations grow no faster than the events.", [
          {
            label: "slope",
            measured: logSlope(
              x,
              growing.map(({ evaluations }) => evaluations),
            ),
            atMost: 1.05,
          },
        ]),
      ],
    };
  },
};

/** Scores a trained model with tables of other sizes. */
export const rescores: Jobs<
  ProblemSpec & Pick<FitSettings, "testSide"> & { lagPoints: number; offsetPoints: number },
  number[]
> = defineJobs({
  name: "rescore",
  async run({ lagPoints, offsetPoints, testSide: side, ...spec }, { rng, needs }) {
    const [{ test, truth }, file] = [await problemOf(rng.split("data"), spec), readModelFile(needs[0].modelPath)];
    const model = loadWeights(
      deepKernel(rng, { ...(file.settings as object as DeepKernelOptions), lagPoints, offsetPoints }),
      { ...file, settings: {} },
    );
    return withCompileMode("graph", () => [
      spaceTimeScores(model, test, { side: 1 }).ownLogLikelihood as number,
      meanRelativeError(model, truth ?? model, test, { side: Math.ceil(side / 2) }),
    ]);
  },
});

export const resolutions: Experiment<Settings> = {
  id: "table-a1",
  title: "Table A.1: the sizes of the two tables",
  jobs(settings, seed) {
    const [fit] = planFits(settings, seed, "mixture", [], [BARRIER]);
    return settings.lagResolutions.flatMap((lagPoints) =>
      settings.offsetResolutions.map((offsetPoints) =>
        rescores.plan({ ...specOf(settings, "mixture"), testSide: settings.testSide, lagPoints, offsetPoints }, seed, [
          fit,
        ]),
      ),
    );
  },
  report({ records }) {
    const all = new Map(
      rescores
        .among(records)
        .map(({ settings, result }) => [`${settings.lagPoints}, ${settings.offsetPoints}`, result]),
    );
    const columns = ["log-likelihood", "relative error"];
    const cells = cellsOf({
      rows: [...all.keys()],
      columns,
      unit: (column) => (column === columns[0] ? PER_EVENT : "share of the true intensity"),
      measured: (row, column) => all.get(row)?.[columns.indexOf(column)],
      published: lookUpIn(columns, { "30, 1000": [-2.272, 0.102], "100, 3000": [-2.25, 0.078] }),
    });
    const notes = [
      "One fit to kernel (vi) is scored by its own integral at each size, where the paper fits one for each.",
    ];
    return {
      tables: [
        { id: "table-a1", title: "Table A.1: the sizes of the two tables", rowName: "lags, offsets", notes, cells },
      ],
    };
  },
};
