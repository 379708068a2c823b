import { withCompileMode } from "../../engine";
import { argMax, geomspace, linspace, range, softmax, sum } from "../../math/arrays";
import { normalLogDensity } from "../../math/special";
import { mean, quantiles, standardDeviation } from "../../math/statistics";
import { matern32, rbf } from "../../regression/kernels";
import { loadRegressor } from "../../regression/load";
import { gaussianProcess } from "../../regression/models/gaussian-process";
import type { Regressor } from "../../regression/regressor";
import { sampleGaussianProcess } from "../../regression/simulators/gp-benchmark";
import { type Condition, check, differences } from "../../runs/claims";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { type Curves, curveChart, curvesOf, histogram, NO_CONTEXT, panelGrid, rounded } from "../common/samples";
import { LABELS, planFit } from "./fits";
import { SCALE_PRIOR, SMALL_NOISE } from "./problems";
import type { Settings } from "./settings";

// What the NDP learns of priors that no single GP has.

const STEP_CONTEXT = { x: [-0.8, -0.4, 0.4, 0.8], y: [0, 0, 1, 1] };
const PLACES = [-0.2, 0, 0.2];

interface Jumps {
  curves: Curves[];
  atZero: number[];
  /** The share of all values within 0.15 of 0 or 1, and then that of ones at each place. */
  shares: number[];
}

export const jumps: Jobs<{ model: string; points: number; samples: number }, Jumps> = defineJobs({
  name: "jump",
  run({ model: name, points, samples }, { rng, needs }) {
    const model =
      needs.length > 0
        ? loadRegressor(needs[0].modelPath)
        : gaussianProcess({ kernel: matern32({ lengthscale: 0.7, scale: 0.7 }), noise: 0.01, density: "joint" });
    const x = [...PLACES, ...linspace(-0.99, 0.99, 2 * ((points - 7) >> 1))].sort((a, b) => a - b);
    const [prior, given] = [
      model.predict(NO_CONTEXT, x).sample(rng, 12),
      model.predict(STEP_CONTEXT, x).sample(rng, samples),
    ];
    const at = (place: number): number[] => given.map((draw) => draw[x.indexOf(place)]);
    const sharp = mean([...prior, ...given].flat().map((y) => Number(Math.min(Math.abs(y), Math.abs(y - 1)) < 0.15)));
    return {
      curves: [
        curvesOf(`${name}: prior`, x, prior),
        curvesOf(`${name}: given four points`, x, given.slice(0, 12), STEP_CONTEXT),
      ],
      atZero: rounded(at(0)),
      shares: [sharp, ...PLACES.map((place) => mean(at(place).map((y) => Number(y > 0.5))))],
    };
  },
});

export const stepFunctions: Experiment<Settings> = {
  id: "figure-4",
  title: "Figures 4 and 12: a step at a random place",
  core: true,
  jobs(settings, seed) {
    const study = {
      data: "step",
      targets: settings.points,
      steps: settings.stepSteps,
      paper: { depth: 5, levels: 1000 },
    };
    const size = { points: settings.points, samples: settings.stepSamples };
    return range(settings.priorSeeds).flatMap((i) => [
      jumps.plan({ ...size, model: "NDP" }, seed + i, [planFit(settings, study, "ndp", seed + i)]),
      jumps.plan({ ...size, model: "GP" }, seed + i),
    ]);
  },
  report({ records }) {
    const columns = ["within 0.15 of 0 or 1", ...PLACES.map((place) => `ones at ${place}`)];
    const truth = [1, ...PLACES.map((place) => Number(((place + 0.4) / 0.8).toFixed(2)))];
    const shares = (model: string, k: number): number[] =>
      jumps.among(records, { model }).map(({ result }) => result.shares[k]);
    const figures = ["NDP", "GP"].flatMap((model) => {
      const { curves, atZero } = jumps.among(records, { model })[0].result;
      return [
        ...curves.map((each) => curveChart(each, [-1, 2])),
        histogram({ "samples at 0": atZero }, [-0.55, 1.55], 21, { title: `${model}: at x = 0`, x: { title: "y" } }),
      ];
    });
    const cells = cellsOf({
      rows: ["Truth", "NDP", "GP"],
      columns,
      unit: "share of the sampled values",
      measured: (row, column) =>
        row === "Truth" ? truth[columns.indexOf(column)] : shares(row, columns.indexOf(column)),
    });
    const near = (k: number): Condition => ({
      label: columns[k],
      measured: shares("NDP", k),
      atLeast: Number((truth[k] - 0.15).toFixed(2)),
      atMost: Number((truth[k] + 0.15).toFixed(2)),
    });
    return {
      figures: { "figure-4": panelGrid(figures, "Figures 4 and 12: a step function", 3) },
      tables: [
        {
          id: "figure-4",
          title: "Figure 4: given a 0 at −0.4 and a 1 at 0.4",
          rowName: "model",
          errorOver: "seeds",
          notes: ["The paper prints no numbers for this."],
          cells,
        },
      ],
      claims: [
        check(
          "draws-steps",
          "At least 90% of the NDP's values are within 0.15 of 0 or 1, and the share of ones rises evenly between the context's points, to within 0.15.",
          [{ label: columns[0], measured: shares("NDP", 0), atLeast: 0.9 }, ...PLACES.map((_, i) => near(i + 1))],
        ),
      ],
    };
  },
};

const SCALES = geomspace(0.05, 5, 61);
const CONTEXTS = [0, 3, 10];
const gpAt = (lengthscale: number): Regressor =>
  gaussianProcess({ kernel: matern32({ lengthscale }), noise: SMALL_NOISE });
const evidences = (x: number[], y: number[]): number[] =>
  SCALES.map((lengthscale) => gpAt(lengthscale).evidence?.({ x, y }) as number);

/** For each context: the log of the likeliest length scale of each sample, and the exact posterior's median of that log. */
export const scales: Jobs<{ points: number; samples: number }, { curves: Curves; logs: number[]; exact: number }[]> =
  defineJobs({
    name: "scale",
    run({ points, samples }, { rng, needs }) {
      const [model, grid, order] = [
        loadRegressor(needs[0].modelPath),
        linspace(-1, 1, points),
        rng.shuffled(range(points)),
      ];
      const whole = sampleGaussianProcess(rng, { kernel: matern32({ lengthscale: 0.3 }), noise: SMALL_NOISE }, grid);
      return CONTEXTS.map((count) => {
        const [seen, asked] = [order.slice(0, count), order.slice(count)];
        const context = { x: seen.map((i) => grid[i]), y: seen.map((i) => whole[i]) };
        const drawn = model
          .predict(
            context,
            asked.map((i) => grid[i]),
          )
          .sample(rng, samples)
          .map((draw) => whole.map((known, i) => draw[asked.indexOf(i)] ?? known));
        const weights = softmax(
          evidences(context.x, context.y).map(
            (log, k) => log + normalLogDensity(Math.log(SCALES[k]), SCALE_PRIOR.mean, SCALE_PRIOR.sd),
          ),
        );
        return {
          curves: curvesOf(`${count} points`, grid, drawn.slice(0, 12), context),
          logs: rounded(drawn.map((y) => Math.log(SCALES[argMax(evidences(grid, y))]))),
          exact: Math.log(SCALES[weights.findIndex((_, k) => sum(weights.slice(0, k + 1)) >= 0.5)]),
        };
      });
    },
  });

export const lengthscales: Experiment<Settings> = {
  id: "figure-3",
  title: "Figure 3: marginalising the length scale",
  core: true,
  jobs(settings, seed) {
    const study = {
      data: "scales",
      targets: settings.points,
      steps: settings.steps,
      paper: { depth: 5, levels: 1000 },
    };
    return range(settings.priorSeeds).map((i) =>
      scales.plan({ points: settings.points, samples: settings.scaleSamples }, seed + i, [
        planFit(settings, study, "ndp", seed + i),
      ]),
    );
  },
  report({ records }) {
    const runs = scales.among(records).map(({ result }) => result);
    const measures: Record<string, (found: (typeof runs)[0][0]) => number> = {
      "sd over the samples": ({ logs }) => standardDeviation(logs),
      median: ({ logs }) => quantiles(logs, [0.5])[0],
      "exact posterior's median": ({ exact }) => exact,
    };
    const [spread, median, exact] = Object.values(measures).map((of) => (k: number) => runs.map((run) => of(run[k])));
    const rows = CONTEXTS.map((count) => `${count} points`);
    const bars = runs[0].map(({ logs }, k) =>
      histogram({ "likeliest scale of a sample": logs }, [-3.1, 1.7], 16, {
        title: rows[k],
        x: { title: "log length scale (the truth is −1.2)" },
      }),
    );
    const factor = Number(Math.log(1.5).toFixed(3));
    return {
      figures: {
        "figure-3": panelGrid(
          [...runs[0].map(({ curves }) => curveChart(curves, [-3.5, 3.5])), ...bars],
          "Figure 3: the samples' length scales as the context grows",
          3,
        ),
      },
      tables: [
        {
          id: "figure-3",
          title: "Figure 3: the length scales of the samples",
          rowName: "context",
          errorOver: "seeds, each with its own function",
          notes: [
            "Each sample gets the length scale with the highest marginal likelihood. The paper prints no numbers for this.",
          ],
          cells: cellsOf({
            rows,
            columns: Object.keys(measures),
            unit: "log length scale",
            measured: (row, column) => runs.map((run) => measures[column](run[rows.indexOf(row)])),
          }),
        },
      ],
      claims: [
        check(
          "finds-the-length-scale",
          "From 0 to 10 context points the samples' length scales narrow, and their median ends within a factor of 1.5 of the exact posterior's.",
          [
            { label: "fall in the sd of the log", measured: differences(spread(0), spread(2)), atLeast: 0 },
            {
              label: "log of the ratio of medians",
              measured: differences(median(2), exact(2)),
              atLeast: -factor,
              atMost: factor,
            },
          ],
        ),
      ],
    };
  },
};

const SHORT = { kernel: rbf({ lengthscale: 0.2 }), noise: 0.01 };

/** Samples as more of one function is seen. */
export const growths: Jobs<{ model: string; points: number }, Curves[]> = defineJobs({
  name: "growth",
  run({ model: name, points }, { rng, needs }) {
    const model =
      needs.length > 0 ? loadRegressor(needs[0].modelPath) : gaussianProcess({ ...SHORT, density: "joint" });
    const places = [-0.3, 0.6, -0.75, 0.1, 0.85, -0.5];
    const [values, x] = [sampleGaussianProcess(rng.split("function"), SHORT, places), linspace(-1, 1, points)];
    return [1, 3, 6].map((count) => {
      const context = { x: places.slice(0, count), y: values.slice(0, count) };
      return curvesOf(
        `${LABELS[name] ?? "GP"}, ${count} seen`,
        x,
        withCompileMode("graph", () => model.predict(context, x).sample(rng, 10)),
        context,
      );
    });
  },
});

export const firstLook: Experiment<Settings> = {
  id: "figure-1",
  title: "Figures 1 and 11: samples of a GP, an ANP and an NDP",
  jobs(settings, seed) {
    const study = {
      data: "short",
      targets: settings.points,
      context: 8,
      steps: settings.otherSteps,
      paper: { depth: 5, levels: 1000 },
    };
    return ["gp", "anp", "ndp"].map((model) =>
      growths.plan(
        { model, points: settings.points },
        seed,
        model === "gp" ? undefined : [planFit(settings, study, model, seed)],
      ),
    );
  },
  report({ records }) {
    const runs = growths.among(records);
    const roughness = ({ samples }: Curves): number[] =>
      samples.map((y) => Math.sqrt(mean(y.slice(2).map((next, i) => (next - 2 * y[i + 1] + y[i]) ** 2))));
    const rows = runs.map(({ settings }) => LABELS[settings.model] ?? "GP");
    return {
      figures: {
        "figure-1": panelGrid(
          runs.flatMap(({ result }) => result.map((curves) => curveChart(curves, [-3.5, 3.5]))),
          "Figures 1 and 11: samples as the context grows",
          3,
        ),
      },
      tables: [
        {
          id: "figure-1",
          title: "Figure 1: how rough the samples are, given three points",
          rowName: "model",
          errorOver: "samples",
          notes: ["The GP's row is the truth. The paper prints no numbers for this."],
          cells: cellsOf({
            rows,
            columns: ["roughness"],
            unit: "root mean square second difference",
            measured: (row) => roughness(runs[rows.indexOf(row)].result[1]),
          }),
        },
      ],
    };
  },
};
