import { SingularValueDecomposition } from "ml-matrix";
import { PER_EVENT } from "../../benchmarks/events/units";
import { growthExponents, stepTimer } from "../../benchmarks/probes";
import { withCompileMode } from "../../engine";
import { range, significant, sum } from "../../math/arrays";
import type { Estimate } from "../../math/statistics";
import { loadWeights, readModelFile } from "../../nn/model-file";
import { chart, panels } from "../../plot/charts";
import { mapPlaces, valueMap } from "../../plot/patterns";
import { check, claim } from "../../runs/claims";
import { grid } from "../../runs/grid";
import { defineJobs, type Jobs } from "../../runs/job";
import { countsOf, rowsOf } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { exactly } from "../../runs/summary";
import { crossed, curves, entries, pivot, quoted, swept } from "../../runs/views";
import { infiniteRankKernel, kernelBenchmark } from "../../spatial/excitation/benchmarks";
import { type DeepKernelOptions, deepKernel } from "../../spatial/excitation/deep-kernel";
import { spaceTimeEstimates } from "../../spatial/excitation/scores";
import { box } from "../../spatial/window";
import { BARRIER, DEEP, type FitSettings, planFits, relativeErrorOf, specOf } from "./fits";
import { KERNELS, type ProblemSpec, problemOf } from "./problems";
import { SECONDS, TABLE_A1 } from "./published";
import type { Settings } from "./settings";

/** By their names in stored jobs. */
const FORMS: Record<string, (earlier: number, other: number) => number> = {
  "k(t′, t)": (earlier, time) => (time < earlier ? 0 : infiniteRankKernel(time - earlier, earlier)),
  "k(t′, t − t′)": (earlier, lag) => infiniteRankKernel(lag, earlier),
};
const SIZE = 300;

/** The singular values of kernel (iii) on the paper's grid. */
export const spectra: Jobs<{ form: string }, number[]> = defineJobs({
  name: "spectrum",
  rows(values) {
    const rank = (bits: number): number => values.filter((value) => value > SIZE * 2 ** -bits * values[0]).length;
    return countsOf({
      single: rank(23),
      double: rank(52),
      error: Math.hypot(...values.slice(3)) / Math.hypot(...values),
    });
  },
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
  jobs: () => grid(spectra, { form: Object.keys(FORMS) }),
  report(all) {
    const table = pivot(all, {
      id: "figure-1",
      title: "Figure 1: kernel (iii) on a grid of 300 by 300",
      rowName: "form",
      rows: entries("form", String, Object.keys(FORMS)),
      columns: entries("metric", { single: "rank in float32", double: "rank in float64", error: "error at rank 3" }),
      unit: ({ metric }) => (metric === "error" ? "share of the matrix's norm" : "singular values above rounding"),
      published: quoted(["metric", "form"], Object.keys(FORMS), { single: [298, 7] }),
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
      tables: [table],
      figures: { "figure-1": panels(maps, { title: "Figure 1: one kernel in two forms", height: 380 }) },
    };
  },
};

type TimingSettings = Pick<Settings, "width" | "grid" | "offsetPoints"> & {
  data: string;
  model: string;
  longer: number;
};

/** Milliseconds of processor time for a few steps on 64 sequences, and the inputs that a step's kernel networks meet. */
export const timings: Jobs<TimingSettings, { times: number[]; evaluations: number; events: number }> = defineJobs({
  name: "timing",
  // The timed steps are its runs, and pair with those of another model.
  rows: ({ times, events, evaluations }) => [
    ...times.map((values, run) => ({ keys: { events }, metric: "milliseconds", values, run })),
    ...countsOf({ evaluations }, { events }),
  ],
  async run({ data, model: name, longer, width, grid: cells, offsetPoints }, { rng }) {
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
    const timer = stepTimer();
    await model.train(sequences, {
      epochs: 8,
      grid: cells,
      progress: false,
      onStep: (done) => void (done > 2 && timer.tick()),
    });
    const { events, places } = model.batches(sequences, { grid: cells }).at(rng, 0);
    const count = sum(events.mask.values);
    const inSpace =
      truth.region.sides.length > 0
        ? count * (1 + places.shape[0]) + events.pairs.later.values.filter((later) => later >= 0).length + offsetPoints
        : 0;
    return {
      times: timer.milliseconds(),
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
  jobs({ width, grid: cells, offsetPoints, timedLengths }, seed) {
    const options = { seed, settings: { width, grid: cells, offsetPoints } };
    return [
      ...grid(timings, { data: TIMED, model: Object.keys(DEEP), longer: [1] }, options),
      ...grid(timings, { data: ["inhibition"], model: [BARRIER], longer: timedLengths }, options),
    ];
  },
  report(all) {
    const steps = all.where({ metric: "milliseconds", longer: 1 });
    const table = pivot(
      steps.map((time) => (time * 1.8) / 64),
      {
        id: "table-1",
        title: "Table 1: training time",
        rows: entries("model", String, Object.keys(DEEP)),
        columns: entries("data", (data) => KERNELS[data][0], TIMED),
        unit: "seconds for an epoch of 1,800 sequences: ours of one processor, and the published of a T4 GPU",
        errorOver: "steps",
        published: SECONDS,
        comparable: () => false,
        notes: [
          "Our NSMPP sums over the past once for each time, where a kernel that is evaluated on every pair would cost far more. Its integral uses the barrier's grid.",
        ],
      },
    );
    const growing = all.where({ data: "inhibition", model: BARRIER });
    const [{ x, y }] = curves(growing, { x: "events", lines: "model", metric: "milliseconds" });
    const figure = chart([{ x, y, style: "both" }], {
      title: "A step of DNSK on ever longer sequences of kernel (v)",
      x: { title: "events in the batch", log: true, ticks: Array.from(x) },
      y: { title: "processor time (ms)", log: true },
    });
    const speedUps = TIMED.map((data) => {
      const [theirs, ours] = ["NSMPP", BARRIER].map((model) => ({ data, model }));
      return {
        label: `${KERNELS[data][0]}: NSMPP's time over DNSK's, step by step in one run`,
        measured: steps.where(theirs).over(steps.where(ours)),
        published: significant(Number(SECONDS(theirs)) / Number(SECONDS(ours)), 3),
      };
    });
    // Evaluations are counted, so their slope has no error.
    const slope = growthExponents(growing.where({ metric: "evaluations" }), "events").map(exactly)[0];
    const claims = [
      claim("trains-faster", "DNSK trains faster than NSMPP, at a cost that is linear in the events.", [
        ...speedUps.map((each) => ({ ...each, atLeast: 1 })),
        { label: "power of the events that the networks' evaluations grow as", measured: slope, atMost: 1.05 },
      ]),
      check(
        "faster",
        "The barrier trains 3 times as fast as NSMPP or more.",
        speedUps.map(({ label, measured }) => ({ label, measured, atLeast: 3 })),
      ),
    ];
    return { tables: [table], figures: { "table-1": figure }, claims };
  },
};

/** Scores a trained model with tables of other sizes. */
export const rescores: Jobs<
  ProblemSpec & Pick<FitSettings, "testSide"> & { lagPoints: number; offsetPoints: number },
  (Estimate | undefined)[]
> = defineJobs({
  name: "rescore",
  rows: ([logLikelihood, relativeError]) => rowsOf({ logLikelihood, relativeError }),
  async run({ lagPoints, offsetPoints, testSide: side, ...spec }, { rng, needs }) {
    const problem = await problemOf(rng.split("data"), spec);
    const file = readModelFile(needs[0].modelPath);
    const model = loadWeights(
      deepKernel(rng, { ...(file.settings as object as DeepKernelOptions), lagPoints, offsetPoints }),
      { ...file, settings: {} },
    );
    return withCompileMode("graph", () => [
      spaceTimeEstimates(model, problem.test, { side: 1 }).ownLogLikelihood,
      relativeErrorOf(model, problem, side),
    ]);
  },
});

export const resolutions: Experiment<Settings> = {
  id: "table-a1",
  title: "Table A.1: the sizes of the two tables",
  jobs(settings, seed) {
    const [fit] = planFits(settings, seed, "mixture", [], [BARRIER]);
    return grid(
      rescores,
      { lagPoints: settings.lagResolutions, offsetPoints: settings.offsetResolutions },
      {
        seed,
        settings: { ...specOf(settings, "mixture"), testSide: settings.testSide },
        needs: () => [fit],
      },
    );
  },
  report: (all) => ({
    tables: [
      pivot(all, {
        id: "table-a1",
        title: "Table A.1: the sizes of the two tables",
        rowName: "lags, offsets",
        rows: crossed(swept(all, "lagPoints"), swept(all, "offsetPoints")),
        columns: entries("metric", { logLikelihood: "log-likelihood", relativeError: "relative error" }),
        unit: ({ metric }) => (metric === "logLikelihood" ? PER_EVENT : "share of the true intensity"),
        published: (query) => TABLE_A1[query.lagPoints as number]?.(query),
        comparable: () => false,
        notes: [
          "One fit to kernel (vi) is scored by its own integral at each size, where the paper fits one for each.",
        ],
      }),
    ],
  }),
};
