import { lookUp } from "../../errors";
import { random } from "../../math/random";
import { drawBatches } from "../../regression/metrics/log-likelihood";
import type { Regressor } from "../../regression/regressor";
import { gpBenchmark } from "../../regression/simulators/gp-benchmark";
import { planarFieldTasks } from "../../regression/simulators/spatial-fields";
import type { Task, TaskSource } from "../../regression/task";
import { imageSplit, isDigit, noisyImageTasks } from "./images";

export type RegressionBenchmarkName = "gp-rbf" | "gp-matern" | "emnist" | "gp-field";

interface RegressionBenchmark {
  testSize: number;
  /** Batches of one, so that each task has its own numbers of points and the tasks are independent. */
  tasks(): TaskSource | Promise<TaskSource>;
}

// Recorded baselines were scored on these very tasks. A change to any of them needs a new name.
const BENCHMARKS: Record<RegressionBenchmarkName, RegressionBenchmark> = {
  "gp-rbf": { testSize: 1024, tasks: () => gpBenchmark({ batchSize: 1 }) },
  "gp-matern": { testSize: 1024, tasks: () => gpBenchmark({ kernel: "matern52", batchSize: 1 }) },
  emnist: {
    testSize: 256,
    tasks: async () => noisyImageTasks((await imageSplit({ data: "emnist-balanced", side: 14 }, isDigit)).test, 1, 51),
  },
  "gp-field": {
    testSize: 1024,
    tasks: () => planarFieldTasks({ halfWidth: 1, context: [32, 128], targets: 64, batchSize: 1 }),
  },
};

/** A benchmark's frozen test set, or its first `count` tasks. */
export async function testTasks(name: RegressionBenchmarkName, count: number = Infinity): Promise<Task[]> {
  const { testSize, tasks } = lookUp("benchmark", name, BENCHMARKS);
  return drawBatches(random(0).split(`benchmark ${name}`), await tasks(), Math.min(count, testSize)).flat();
}

/** Each task's log-likelihood, in nats per target. Four decimals keep thousands of them small in a job's result. */
export function taskScores(model: Pick<Regressor, "logProbs">, tasks: readonly Task[]): number[] {
  return model.logProbs(tasks).map((total, i) => Number((total / tasks[i].target.x.length).toFixed(4)));
}
