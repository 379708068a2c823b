import { type RegressionBenchmarkName, taskScores, testTasks } from "../../benchmarks/regression";
import { withCompileMode } from "../../engine";
import { range } from "../../math/arrays";
import { loadRegressor } from "../../regression/load";
import type { Regressor } from "../../regression/regressor";
import type { GaussianProcessTask } from "../../regression/simulators/gp-benchmark";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import { fitOf, fits } from "./fits";
import { COMPARED } from "./models";
import { REFERENCES } from "./references";
import type { Settings } from "./settings";

const NAMES: RegressionBenchmarkName[] = ["gp-rbf", "gp-matern"];

/** Each task's score on a frozen set. `model` is a reference's row, or a model that was trained on RBF alone. */
export const frozenScores: Jobs<
  { model: string; name: RegressionBenchmarkName; tasks: number },
  { benchmark: { name: RegressionBenchmarkName; scores: number[] } }
> = defineJobs({
  name: "frozen",
  async run({ model, name, tasks }, { needs }) {
    const test = await testTasks(name, tasks);
    const scorer: Pick<Regressor, "logProbs"> = needs[0]
      ? loadRegressor(needs[0].modelPath)
      : { logProbs: (all) => all.flatMap((task) => REFERENCES[model](task as GaussianProcessTask).logProbs([task])) };
    return { benchmark: { name, scores: withCompileMode("graph", () => taskScores(scorer, test)) } };
  },
});

export function planFrozen(settings: Settings, seed: number): Job[] {
  const { frozenTasks: tasks, models, seeds } = settings;
  return NAMES.flatMap((name) => [
    ...Object.keys(REFERENCES).map((model) => frozenScores.plan({ model, name, tasks }, 0)),
    ...COMPARED.filter((model) => models.includes(model)).flatMap((model) =>
      range(seeds).map((i) =>
        frozenScores.plan({ model, name, tasks }, seed + i, [fits.plan(fitOf(settings, "gp", model), seed + i)]),
      ),
    ),
  ]);
}
