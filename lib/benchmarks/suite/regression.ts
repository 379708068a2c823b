import { wrongKind } from "../../errors";
import { encodeNpz } from "../../io/formats/numpy";
import { range } from "../../math/arrays";
import { gridCrps, mixtureCrps } from "../../math/crps";
import { random } from "../../math/random";
import { normalCdf } from "../../math/special";
import { mean } from "../../math/statistics";
import { type Dimensions, padTasks } from "../../regression/batch";
import { drawBatches } from "../../regression/metrics/log-likelihood";
import type { NeuralProcess } from "../../regression/neural-process";
import type { Prediction, Regressor } from "../../regression/regressor";
import { type Task, type TaskSource, toRows } from "../../regression/task";
import { type RegressionBenchmarkName, testTasks } from "../regression/test-sets";
import { PER_TARGET, scoresByTask, withoutXla } from "../scoring";
import { cosineRecipe } from "../training";
import type { Benchmark, Scores } from "./benchmark";
import { openForecasts } from "./predictions";

const LEVELS = range(41).map((i) => normalCdf((i - 20) / 5));
const EXPORTED_BATCHES = 500;

const outputsOf = ({ target }: Task): number[] => toRows("target.y", target.y).flatMap((row) => Array.from(row));

export function crpsOf(prediction: Pick<Prediction, "mean" | "sd"> & Partial<Prediction>, task: Task): number {
  const { marginals, quantile, mean: centres, sd } = prediction;
  if (!marginals || !quantile) return mean(outputsOf(task).map((y, i) => mixtureCrps([1], [centres[i]], [sd[i]], y)));
  const quantiles = LEVELS.map((level) => quantile(level));
  return mean(
    outputsOf(task).map((y, i) => {
      const grid = quantiles.map((all) => all[i]);
      const [low, high] = [grid[0], grid[grid.length - 1]];
      return gridCrps([Math.min(y, low), ...grid, Math.max(y, high)], [0, ...LEVELS, 1], y);
    }),
  );
}

function arraysOf(tasks: readonly Task[], dimensions: Dimensions): Parameters<typeof encodeNpz>[0] {
  const { context, target } = padTasks(tasks, dimensions, (count) => count);
  const mask = ({ shape, values }: typeof context.mask) => ({ shape, values: Uint8Array.from(values) });
  return {
    x_context: context.x,
    y_context: context.y,
    x_target: target.x,
    y_target: target.y,
    context_mask: mask(context.mask),
    target_mask: mask(target.mask),
  };
}

const readme = (name: string, about: string): string => `# ${name}

${about}

- \`test.npz\`: \`x_context\`, \`y_context\` and \`x_target\` are [tasks, points, dimensions], padded. \`context_mask\` and \`target_mask\` are [tasks, points], and true at the real points.
- \`answers.npz\`: \`y_target\` of the test tasks. Never train on it.
- \`train.npz\`: training tasks, with all of those arrays. Tasks come in batches of like size, one after another.

Predict each target from its task's context, and save one of these with \`numpy.savez\`. Padding is never read.

| arrays | shape | scores |
|---|---|---|
| \`mean\`, \`sd\` | [tasks, points, outputs] | log-likelihood and CRPS |
| \`weights\`, \`mean\`, \`sd\` of a mixture of normals | [tasks, points, outputs, components] | log-likelihood and CRPS |
| \`samples\` | [tasks, points, outputs, draws] | CRPS |

Then run \`stochlab benchmark score ${name} predictions.npz\`. A score is the mean over tasks of the mean over targets.
`;

interface RegressionDesign extends Pick<Benchmark, "version" | "about" | "data">, Dimensions {
  training(): TaskSource | Promise<TaskSource>;
  padTo: number;
}

export function regressionBenchmark(name: RegressionBenchmarkName, design: RegressionDesign): Benchmark {
  const { version, about, data, xDim, yDim, padTo } = design;
  return {
    family: "regression",
    version,
    about,
    data,
    units: { logLikelihood: PER_TARGET, crps: "units of the output, lower is better" },
    steps: { smoke: 20, quick: 2000, long: 20_000, paper: 100_000 },
    problem: async () => ({ xDim, yDim, marks: 1, training: [] }),
    async train(model, options) {
      const recipe = cosineRecipe(options.steps > 20_000 ? 5e-4 : 3e-3, true, options.steps);
      return (model as Partial<NeuralProcess>).train?.(await design.training(), { ...recipe, padTo, ...options });
    },
    async scoreModel(entrant, cases) {
      const model = entrant as Regressor;
      if (typeof model?.predict !== "function" || typeof model.logProbs !== "function")
        throw wrongKind(`A model for ${name}`, "a regressor, as neuralProcess gives", model);
      const tasks = await testTasks(name, cases);
      return withoutXla(() => ({
        density: model.density,
        logLikelihood: scoresByTask(model, tasks),
        crps: tasks.map((task) => crpsOf(model.predict(task.context, task.target.x), task)),
      }));
    },
    async scoreArrays(file, arrays): Promise<Scores> {
      const tasks = await testTasks(name);
      const points = Math.max(...tasks.map(({ target }) => target.x.length));
      const { hasDensity, score } = openForecasts(file, arrays, [tasks.length, points, yDim]);
      const scored = tasks.map((task, t) => outputsOf(task).map((y, i) => score(t * points * yDim + i, y)));
      const logLikelihood = scored.map((each) => yDim * mean(each.map(({ logDensity }) => logDensity)));
      return {
        ...(hasDensity && { density: "marginal", logLikelihood }),
        crps: scored.map((each) => mean(each.map(({ crps }) => crps))),
      };
    },
    async files() {
      const { y_target, ...test } = arraysOf(await testTasks(name), design);
      const training = drawBatches(random(0).split(`export ${name}`), await design.training(), EXPORTED_BATCHES);
      return {
        "test.npz": encodeNpz(test),
        "answers.npz": encodeNpz({ y_target }),
        "train.npz": encodeNpz(arraysOf(training.flat(), design)),
        "README.md": readme(name, about),
      };
    },
  };
}
