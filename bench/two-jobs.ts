import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { jit, type Tensor, tf } from "stochlab/engine";
import { mean, random, range } from "stochlab/math";
import { gpBenchmark, tnpD } from "stochlab/regression";
import { type Case, overTurns, timed } from "./case";

const [TURNS, STEPS] = [5, 40];

/** Each gives the milliseconds of one step. */
const WORK: Record<"training" | "product", () => Promise<number>> = {
  async training() {
    const [tasks, stamps] = [gpBenchmark({ context: [32, 32], targets: [16, 16] }), [] as number[]];
    await tnpD(random(0)).train(tasks, {
      steps: 1 + STEPS,
      progress: false,
      onStep: () => stamps.push(performance.now()),
    });
    return (stamps[STEPS] - stamps[0]) / STEPS;
  },
  async product() {
    const [square, product] = [tf.ones([1024, 1024]), jit((x: Tensor) => tf.matMul(x, x))];
    return mean(range(STEPS).map(() => timed(() => product(square).dispose())));
  },
};

/** A step's time beside a second job, over its time alone. `product` shows what the machine's cores allow at best. */
export function twoJobs(work: keyof typeof WORK): Case {
  return async () => {
    if (process.send) {
      process.on("message", async () => process.send?.(await WORK[work]()));
      process.send("ready");
      await once(process, "disconnect");
      process.exit();
    }
    const jobs = range(2).map(() =>
      fork(__filename, process.argv.slice(2), {
        env: { ...process.env, STOCHLAB_THREADS: "1" },
        execArgv: ["--heap-growing-percent=400"],
      }),
    );
    const replyOf = async (job: ChildProcess): Promise<number> => (await once(job, "message"))[0];
    const run = async (some: ChildProcess[]): Promise<number> => {
      for (const job of some) job.send("run");
      return mean(await Promise.all(some.map(replyOf)));
    };
    await Promise.all(jobs.map(replyOf));
    const turns: { ours: number; peer: number }[] = [];
    for (const _ of range(1 + TURNS)) turns.push({ ours: await run(jobs), peer: await run(jobs.slice(1)) });
    for (const job of jobs) job.disconnect();
    const limit = work === "product" ? Infinity : 2 / 1.7;
    return { ...overTurns(turns.slice(1)), unit: "ms a step", against: "one job alone", limit };
  };
}
