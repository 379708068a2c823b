import { linspace, range } from "../../math/arrays";
import { mean } from "../../math/statistics";
import { chart, panels } from "../../plot/charts";
import { band, observed } from "../../plot/series";
import { kernelSum, rbf } from "../../regression/kernels";
import { fitRio, type RioData } from "../../regression/residuals/fit";
import { correctionScores } from "../../regression/residuals/scores";
import { sampleGaussianProcess } from "../../regression/simulators/gp-benchmark";
import { beats, check } from "../../runs/claims";
import { grid } from "../../runs/grid";
import { defineJobs, type Jobs } from "../../runs/job";
import { rowsOf } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { pivot } from "../../runs/views";
import { type Settings, VARIANTS } from "./settings";

const truth = (x: number): number => Math.sin(x) + 0.6 * Math.sin(5 * x);
const PREDICTORS: Record<string, (x: number) => number> = {
  "A predictor that found the structure": (x) => truth(x) + 0.15 * x,
  "One that added structure of its own": (x) => Math.sin(x) + 0.7 * Math.sin(17 * x + 1),
};
const GRID = linspace(-3, 3, 240);

export const sketches: Jobs<{ predictor: string }, Record<"x" | "y" | "mean" | "sd", number[]>> = defineJobs({
  name: "sketch",
  run({ predictor }, { rng }) {
    const predict = PREDICTORS[predictor];
    const x = range(25).map(() => rng.uniform(-3, 3));
    const y = x.map((at) => truth(at) + rng.normal(0, 0.05));
    const model = fitRio(rng, { x, y, predictions: x.map(predict) }, { method: "exact" });
    const { mean: centre, sd } = model.predict(GRID, GRID.map(predict));
    return { x, y, mean: centre, sd };
  },
  // It describes the one picture, and estimates nothing.
  rows: ({ sd }) => [{ metric: "mean sd", values: mean(sd), exact: true }],
});

export const sketch: Experiment<Settings> = {
  id: "figure-2",
  title: "Figure 2: around a good predictor and a poor one",
  jobs: (_, seed) => grid(sketches, { predictor: Object.keys(PREDICTORS) }, { seed }),
  report(all) {
    const each = sketches.among(all.records).map(({ settings: { predictor }, result }) => {
      return chart(
        [
          { name: "RIO: mean and 95%", ...band(GRID, result.mean, result.sd, 1.96) },
          { name: "predictor", x: GRID, y: GRID.map(PREDICTORS[predictor]) },
          observed("data", result),
        ],
        { title: predictor, x: { title: "input" }, y: { title: "output", range: [-3, 3] } },
      );
    });
    const title = "Figure 2: the width of the error bars";
    return {
      tables: [pivot(all, { id: "figure-2", title, rows: "predictor", columns: "metric", unit: "the output's units" })],
      figures: { "figure-2": panels(each, { title: "Figure 2, with functions of our own", width: 1100, height: 340 }) },
    };
  },
};

const NOISY = "RIO, noisy predictor";

/** Residuals drawn from a GP with both kernels. */
export const draws: Jobs<{ rows: number }, Record<string, number[]>> = defineJobs({
  name: "draw",
  run({ rows }, { rng }) {
    const x = range(2 * rows).map(() => [rng.normal(), rng.normal()]);
    const predictions = x.map(([a, b]) => Math.sin(4 * a) + Math.cos(3 * a * b));
    // A length scale this long hides a column from a kernel.
    const kernel = kernelSum([
      rbf({ scale: 0.5, lengthscale: [1, 1, 1e9] }),
      rbf({ scale: 0.5, lengthscale: [1e9, 1e9, 0.5] }),
    ]);
    const inputs = x.map((row, i) => [...row, predictions[i]]);
    const residuals = sampleGaussianProcess(rng, { kernel, noise: 0.1 }, inputs);
    const y = residuals.map((residual, i) => residual + predictions[i]);
    const scores = ["RIO", "R+I", "R+O", NOISY].map((name) => {
      const said = name === NOISY ? predictions.map((value) => value + rng.normal(0, 0.3)) : predictions;
      const part = (from: number): RioData => ({
        x: x.slice(from, from + rows),
        y: y.slice(from, from + rows),
        predictions: said.slice(from, from + rows),
      });
      const test = part(rows);
      const model = fitRio(rng, part(0), { method: "exact", iterations: 40, ...VARIANTS[name] });
      const predicted = model.predict(test.x, test.predictions);
      const { rmse } = correctionScores(predicted, test.y, test.predictions);
      return [name, [rmse, mean(predicted.sd.map((sd) => sd * sd))]];
    });
    return Object.fromEntries(scores);
  },
  rows: (result: Record<string, number[]>) =>
    Object.entries(result).flatMap(([model, [rmse, variance]]) => rowsOf({ rmse, variance }, { model })),
});

export const theorems: Experiment<Settings> = {
  id: "theorems",
  title: "Section 5: residuals whose distribution is known",
  jobs: ({ truthDraws, truthRows }, seed) => grid(draws, { rows: [truthRows] }, { seed, seeds: truthDraws }),
  report: (all) => ({
    tables: [
      pivot(all, {
        id: "theorems",
        title: "Theorems 5.2 and 5.3, by simulation",
        rowName: "method",
        rows: "model",
        columns: { RMSE: { metric: "rmse" }, "predictive variance": { metric: "variance" } },
        unit: "means over test rows, in the output's units or their square",
        errorOver: "draws",
        notes: [
          "The residuals come from a GP with both kernels, and the fits are exact. The noisy predictor has noise of sd 0.3 added.",
        ],
      }),
    ],
    claims: [
      check("known-truth", "Both kernels together beat either alone, and a noisier predictor gets wider intervals.", [
        ...["R+I", "R+O"].map((model) => beats(all, model, "RIO", { label: `${model} − RIO`, on: { metric: "rmse" } })),
        beats(all, NOISY, "RIO", { label: "rise in variance", on: { metric: "variance" } }),
      ]),
    ],
  }),
};
