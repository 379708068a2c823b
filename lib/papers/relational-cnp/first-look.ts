import { linspace } from "../../math/arrays";
import { chart, panels } from "../../plot/charts";
import { band, observed } from "../../plot/series";
import { matern52 } from "../../regression/kernels";
import { loadRegressor } from "../../regression/load";
import { functionTasks, gpFunction, posteriorOf } from "../../regression/simulators/random-functions";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { EPOCH, fitOf, planReferences, trainAndScore } from "./fits";
import { RANGES } from "./problems";
import type { Settings } from "./settings";
import { modelTable, testColumns } from "./tables";

interface Band {
  title: string;
  context: { x: number[]; y: number[] };
  x: number[];
  mean: number[];
  sd: number[];
}

/** The CNP, the RCNP and the exact GP on one context, and on the same context moved by 4. */
export const predictBands: Jobs<object, Band[]> = defineJobs({
  name: "bands",
  run(_, { rng, needs }) {
    const [task] = functionTasks(gpFunction(matern52({ lengthscale: 0.5 })), { context: [10, 10], batchSize: 1 })(rng);
    const [CNP, RCNP] = needs.map(({ modelPath }) => loadRegressor(modelPath));
    return RANGES.flatMap((name, i) =>
      Object.entries({ CNP, RCNP, "Exact GP": posteriorOf(task, "marginal") }).map(([label, model]) => {
        const context = { x: task.context.x.map(([at]) => at + 4 * i), y: task.context.y };
        const x = linspace(4 * i - 2, 4 * i + 2, 120);
        const { mean, sd } = model.predict(context, x);
        return { title: `${label}, ${name}`, context, x, mean, sd };
      }),
    );
  },
});

export const firstLook: Experiment<Settings> = {
  id: "figure-1",
  title: "Figure 1: what equivariance does for a shifted context",
  core: true,
  jobs(settings, seed) {
    const study = {
      problem: "noiseless",
      xDim: 1,
      steps: settings.steps,
      width: settings.width,
      paper: { steps: 20 * EPOCH },
    };
    const trained = ["cnp", "rcnp"].map((model) => trainAndScore.plan(fitOf(settings, study, model), seed));
    return [...trained, predictBands.plan({}, seed, trained), ...planReferences(settings, seed, study)];
  },
  report(all) {
    const figures = predictBands.among(all.records)[0].result.map(({ title, context, x, mean, sd }) =>
      chart([{ name: "mean and 95% interval", ...band(x, mean, sd, 1.96) }, observed("context", context)], {
        title,
        x: { title: "x" },
        y: { title: "y", range: [-3.5, 3.5] },
      }),
    );
    const title = "Figure 1: in the training range (INT) and moved out of it (OOID)";
    const notes = ["The paper prints no numbers for this."];
    const where = { problem: "noiseless" };
    return {
      figures: { "figure-1": panels(figures, { title, columns: 3, width: 1100, height: 260 }) },
      tables: [modelTable(all, { id: "figure-1", title, where, columns: testColumns(RANGES), notes })],
    };
  },
};
