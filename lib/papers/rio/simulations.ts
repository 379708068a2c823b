import { linspace, range } from "../../math/arrays";
import { mean } from "../../math/statistics";
import { chart, panels } from "../../plot/charts";
import { kernelSum, rbf } from "../../regression/kernels";
import { fitRio, type RioData } from "../../regression/residuals/fit";
import { correctionScores } from "../../regression/residuals/scores";
import { sampleGaussianProcess } from "../../regression/simulators/gp-benchmark";
import { check, differences } from "../../runs/claims";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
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
    const { mean: centre, sd } = fitRio(rng, { x, y, predictions: x.map(predict) }, { method: "exact" }).predict(
      GRID,
      GRID.map(predict),
    );
    return { x, y, mean: centre, sd };
  },
});

export const sketch: Experiment<Settings> = {
  id: "figure-2",
  title: "Figure 2: around a good predictor and a poor one",
  jobs: (_, seed) => Object.keys(PREDICTORS).map((predictor) => sketches.plan({ predictor }, seed)),
  report({ records }) {
    const each = sketches.among(records).map(({ settings: { predictor }, result }) => {
      const [lower, upper] = [-1.96, 1.96].map((z) => result.mean.map((centre, i) => centre + z * result.sd[i]));
      return chart(
        [
          { name: "RIO: mean and 95%", x: GRID, y: result.mean, lower, upper },
          { name: "predictor", x: GRID, y: GRID.map(PREDICTORS[predictor]) },
          { name: "data", x: result.x, y: result.y, style: "points", look: "ink" },
        ],
        { title: predictor, x: { title: "input" }, y: { title: "output", range: [-3, 3] } },
      );
    });
    const measured = (predictor: string): number => mean(sketches.among(records, { predictor })[0].result.sd);
    const cells = cellsOf({
      rows: Object.keys(PREDICTORS),
      columns: ["mean sd"],
      unit: "the output's units",
      measured,
    });
    return {
      tables: [{ id: "figure-2", title: "Figure 2: the width of the error bars", rowName: "predictor", cells }],
      figures: { "figure-2": panels(each, { title: "Figure 2, with functions of our own", width: 1100, height: 340 }) },
    };
  },
};

const NOISY = "RIO, noisy predictor";
const [ROWS, COLUMNS] = [
  ["RIO", "R+I", "R+O", NOISY],
  ["RMSE", "predictive variance"],
];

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
    const residuals = sampleGaussianProcess(
      rng,
      { kernel, noise: 0.1 },
      x.map((row, i) => [...row, predictions[i]]),
    );
    const y = residuals.map((residual, i) => residual + predictions[i]);
    const scores = ROWS.map((name) => {
      const said = name === NOISY ? predictions.map((value) => value + rng.normal(0, 0.3)) : predictions;
      const part = (from: number): RioData => ({
        x: x.slice(from, from + rows),
        y: y.slice(from, from + rows),
        predictions: said.slice(from, from + rows),
      });
      const test = part(rows);
      const predicted = fitRio(rng, part(0), { method: "exact", iterations: 40, ...VARIANTS[name] }).predict(
        test.x,
        test.predictions,
      );
      return [
        name,
        [correctionScores(predicted, test.y, test.predictions).rmse, mean(predicted.sd.map((sd) => sd * sd))],
      ];
    });
    return Object.fromEntries(scores);
  },
});

export const theorems: Experiment<Settings> = {
  id: "theorems",
  title: "Section 5: residuals whose law is known",
  jobs: ({ truthDraws, truthRows }, seed) => range(truthDraws).map((i) => draws.plan({ rows: truthRows }, seed + i)),
  report({ records }) {
    const measured = (row: string, column = COLUMNS[0]): number[] =>
      draws.among(records).map(({ result }) => result[row][COLUMNS.indexOf(column)]);
    const cells = cellsOf({
      rows: ROWS,
      columns: COLUMNS,
      unit: "means over test rows, in the output's units or their square",
      measured,
    });
    const notes = [
      "The residuals come from a GP with both kernels, and the fits are exact. The noisy predictor has noise of sd 0.3 added.",
    ];
    return {
      tables: [
        {
          id: "theorems",
          title: "Theorems 5.2 and 5.3, by simulation",
          rowName: "method",
          errorOver: "draws",
          notes,
          cells,
        },
      ],
      claims: [
        check("known-truth", "Both kernels together beat either alone, and a noisier predictor gets wider intervals.", [
          ...["R+I", "R+O"].map((name) => ({
            label: `${name} − RIO`,
            measured: differences(measured(name), measured("RIO")),
            atLeast: 0,
          })),
          {
            label: "rise in variance",
            measured: differences(measured(NOISY, COLUMNS[1]), measured("RIO", COLUMNS[1])),
            atLeast: 0,
          },
        ]),
      ],
    };
  },
};
