import type { Estimate } from "../../math/statistics";
import { logLikelihoodPerTarget } from "../../regression/metrics/log-likelihood";
import { gaussianProcess } from "../../regression/models/gaussian-process";
import { independentNormals, type Regressor, taskByTask } from "../../regression/regressor";
import type { GaussianProcessTask } from "../../regression/simulators/gp-benchmark";
import { defineJobs, type Jobs } from "../../runs/job";
import { KERNELS, testSet } from "./data";

export const CEILINGS: Record<"floored" | "marginal" | "joint", string> = {
  floored: "Exact GP, sd ≥ 0.1",
  marginal: "Exact GP",
  joint: "Exact GP, joint",
};
export const PRIOR = "GP prior, no context";

function altered(exact: Regressor, predict: Regressor["predict"]): Regressor {
  return { ...exact, predict, logProbs: taskByTask(predict) };
}

/** Each knows the length scale and the sd that drew the task. */
export const REFERENCES: Record<string, (task: GaussianProcessTask) => Regressor> = {
  [PRIOR]({ truth }) {
    const exact = gaussianProcess(truth);
    return altered(exact, (_, x) => exact.predict({ x: [], y: [] }, x));
  },
  [CEILINGS.floored]({ truth }) {
    const exact = gaussianProcess(truth);
    return altered(exact, (context, x) => {
      const { mean, sd } = exact.predict(context, x);
      return independentNormals(
        mean,
        sd.map((each) => Math.max(each, 0.1)),
      );
    });
  },
  [CEILINGS.marginal]: ({ truth }) => gaussianProcess(truth),
  [CEILINGS.joint]: ({ truth }) => gaussianProcess({ ...truth, density: "joint" }),
};

export const references: Jobs<
  { kernel: string; batches: number; rows: string[] },
  Record<string, Estimate>
> = defineJobs({
  name: "reference",
  run({ kernel, batches, rows }) {
    const test = testSet(KERNELS[kernel], batches);
    return Object.fromEntries(rows.map((row) => [row, logLikelihoodPerTarget(REFERENCES[row], test)]));
  },
});
