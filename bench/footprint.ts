import { spawnSync } from "node:child_process";
import { quantiles, random, range } from "stochlab/math";
import { cnp, gpBenchmark } from "stochlab/regression";
import { packagePath } from "../lib/io/folders";
import { type Case, type Measurement, overTurns } from "./case";

/** One shape, so that no later compiling counts as growth. */
const TASKS = gpBenchmark({ context: [25, 25], targets: [25, 25] });

const resident = (): number => process.memoryUsage.rss() / 1e6;

/** Garbage comes and goes, so each reading is a median. */
function growth(early: number[], late: number[], against: string): Measurement {
  const [[peer], [low, ours, high]] = [quantiles(early, [0.5]), quantiles(late, [0.25, 0.5, 0.75])];
  return { ours, peer, ratio: ours / peer, spread: (high - low) / peer, unit: "MB resident", against, limit: 1.05 };
}

export const longTraining: Case = async () => {
  const readings: number[] = [];
  await cnp(random(0)).train(TASKS, {
    steps: 20_000,
    learningRate: 1e-4,
    progress: false,
    onStep: () => readings.push(resident()),
  });
  return growth(readings.slice(750, 1250), readings.slice(-500), "step 1,000");
};

/** What a training cell does each time that it is run: a new model, traced and trained. */
export const reruns: Case = async () => {
  const readings: number[][] = [];
  for (const run of range(20)) {
    const during: number[] = [];
    await cnp(random(run)).train(TASKS, { steps: 200, progress: false, onStep: () => during.push(resident()) });
    readings.push(during);
  }
  return growth(readings.slice(2, 6).flat(), readings.slice(-4).flat(), "runs 3 to 6");
};

export const help: Case = async () => {
  const turns = range(9).map(() => {
    const started = performance.now();
    if (spawnSync(process.execPath, [packagePath("environment", "stochlab.cjs"), "--help"]).status !== 0)
      throw new Error("--help failed.");
    return { ours: performance.now() - started, peer: 300 };
  });
  return { ...overTurns(turns), unit: "ms", against: "the limit", limit: 1 };
};
