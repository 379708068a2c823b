import { exactGp, oracle } from "../../benchmarks/regression/references";
import { type RegressionBenchmarkName, taskScores, testTasks } from "../../benchmarks/regression/test-sets";
import { keyOf, type Scorable, scoresByBatch, withoutXla } from "../../benchmarks/scoring";
import { linspace } from "../../math/arrays";
import { type Estimate, estimate, mean } from "../../math/statistics";
import { loadRegressor } from "../../regression/load";
import { gaussianProcess } from "../../regression/models/gaussian-process";
import { independentNormals, type Regressor, taskByTask } from "../../regression/regressor";
import type { GaussianProcessTask } from "../../regression/simulators/gp-benchmark";
import { grid } from "../../runs/grid";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import { KERNELS, type StoredScores, TESTS, testSet } from "./data";
import { fitOf, trainAndScore } from "./fits";
import { COMPARED, REFERENCE_LABELS } from "./models";
import type { Settings } from "./settings";

const independently = (predict: Regressor["predict"]): Scorable => ({ logProbs: taskByTask(predict) });

/** Each knows the length scale and the sd that drew the task. */
const REFERENCES: Record<string, Scorable> = {
  prior: oracle(({ truth }: GaussianProcessTask) =>
    independently((_, x) => gaussianProcess(truth).predict({ x: [], y: [] }, x)),
  ),
  floored: oracle(({ truth }: GaussianProcessTask) =>
    independently((context, x) => {
      const { mean, sd } = gaussianProcess(truth).predict(context, x);
      const floored = sd.map((each) => Math.max(each, 0.1));
      return independentNormals(mean, floored);
    }),
  ),
  marginal: exactGp("marginal"),
  joint: exactGp("joint"),
};

/** The prior's expected score, −½ log 2πe(s² + 0.02²) with s uniform on [0.1, 1], for experiments that do not run it. */
export const PRIOR_SCORE: number = mean(
  linspace(0.1, 1, 10_000).map((sd) => -Math.log(2 * Math.PI * Math.E * (sd ** 2 + 0.02 ** 2)) / 2),
);

/** With one row, it is the check of the exact GP on a larger test set. */
export const scoreReferences: Jobs<{ kernel: string; batches: number; rows: string[] }, StoredScores> = defineJobs({
  name: "reference",
  run({ kernel, batches, rows }) {
    const test = testSet(KERNELS[keyOf(TESTS, kernel)], batches);
    const score = (row: string): Estimate => estimate(scoresByBatch(REFERENCES[keyOf(REFERENCE_LABELS, row)], test));
    return Object.fromEntries(rows.map((row) => [row, score(row)]));
  },
  rows: (scores, { kernel, rows }) =>
    rows.map((row) => ({
      keys: { model: keyOf(REFERENCE_LABELS, row), test: keyOf(TESTS, kernel) },
      metric: rows.length > 1 ? "score" : "largeTestScore",
      values: scores[row],
      deterministic: true,
    })),
});

export function planReferences({ testBatches: batches }: Settings): Job[] {
  const rows = Object.values(REFERENCE_LABELS);
  return grid(scoreReferences, { kernel: [TESTS.rbf, TESTS.matern] }, { settings: { batches, rows } });
}

/** Each task's score on a frozen set. `model` is a reference, or a model that was trained on RBF alone. */
export const scoreFrozen: Jobs<
  { model: string; name: RegressionBenchmarkName; tasks: number },
  { benchmark: { name: RegressionBenchmarkName; scores: number[] } }
> = defineJobs({
  name: "frozen",
  async run({ model, name, tasks }, { needs }) {
    const test = await testTasks(name, tasks);
    const scored = needs[0] ? loadRegressor(needs[0].modelPath) : REFERENCES[keyOf(REFERENCE_LABELS, model)];
    return { benchmark: { name, scores: withoutXla(() => taskScores(scored, test)) } };
  },
  rows: ({ benchmark }, { model }) => [
    {
      keys: { model: keyOf(REFERENCE_LABELS, model) },
      metric: "frozenScore",
      values: benchmark.scores,
      sharedTests: true,
    },
  ],
});

export function planFrozen(settings: Settings, seed: number): Job[] {
  const sets = { name: ["gp-rbf", "gp-matern"] as const, tasks: [settings.frozenTasks] };
  const trained = { ...sets, model: COMPARED.filter((model) => settings.models.includes(model)) };
  const needs = ({ model }: { model: string }, own: number): Job[] => [
    trainAndScore.plan(fitOf(settings, "gp", model), own),
  ];
  return [
    ...grid(scoreFrozen, { ...sets, model: Object.values(REFERENCE_LABELS) }),
    ...grid(scoreFrozen, trained, { seed, seeds: settings.seeds, needs }),
  ];
}
