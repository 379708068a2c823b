import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadRun } from "../lib/papers";
import { compareRuns } from "../lib/runs";
import { expectClose } from "./support/close";
import { start, stochlab } from "./support/command";
import { scratch } from "./support/folders";

const cwd = scratch();
const write = (name, text) => writeFileSync(join(cwd, name), text);
const run = (line) => stochlab(line.split(" "), { cwd });

async function json(line) {
  const { code, stdout, stderr } = await run(`${line} --json`);
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

write(
  "mine.ts",
  `import type { Rng } from "stochlab";
import { cnp } from "stochlab/regression";
import { width } from "./size";
export default (rng: Rng, { xDim }: { xDim: number }) => cnp(rng, { xDim, width });`,
);

test("a module outside the checkout is audited, ranked and resumed, and a change to its code makes new jobs", async () => {
  write("size.ts", "export const width: number = 8;");
  expect((await json("audit mine.ts")).passed).toBe(true);
  const line = "benchmark run gp-rbf mine.ts --profile smoke --seeds 2";
  const folder = join(cwd, "runs/mine/gp-rbf");
  const jobs = () =>
    loadRun(folder)
      .jobs()
      .map(({ id, seconds }) => `${id} ${seconds}`);
  const { score, against } = await json(line);
  const exact = against.find(({ name }) => name === "Exact GP, marginal");
  expectClose(exact.difference, score.value - exact.value, { rtol: 1e-9 });
  expect(exact.difference).toBeLessThan(-3 * exact.standardError);
  expect(readFileSync(join(folder, "log-likelihood.tex"), "utf8")).toMatch(/mine \(yours\)/);
  expect(existsSync(join(folder, "differences.svg"))).toBe(true);
  const first = jobs();
  expect((await run(line)).stdout).toMatch(/Trained otherwise:.*TNP-D/s);
  expect(jobs()).toEqual(first);
  write("size.ts", "export const width: number = 4;");
  await json(line);
  expect(jobs().filter((job) => first.includes(job))).toEqual([]);
  write("size.ts", "export const width = ;");
  expect(await run(line)).toMatchObject({ code: 2, stderr: expect.stringMatching(/^size\.ts, line 1: /) });
});

test("a NumPy predictor is scored from end to end, and one that peeks is flagged", async () => {
  expect((await run("benchmark export gp-rbf --out gp")).code).toBe(0);
  write(
    "predict.py",
    `import numpy as np
test, y = np.load("gp/test.npz"), np.load("gp/answers.npz")["y_target"]
assert np.load("gp/train.npz")["y_target"].ndim == 3 and test["context_mask"].dtype == bool
near = np.exp(-8 * (test["x_target"] - test["x_context"].transpose(0, 2, 1)) ** 2) * test["context_mask"][:, None]
mean = near @ test["y_context"] / (0.1 + near.sum(2, keepdims=True))
sd = np.full(mean.shape, 0.375, np.float16)
np.savez("near.npz", mean=np.asfortranarray(mean), sd=sd)
np.savez_compressed("peek.npz", mean=y, sd=0.01 + 0 * y)
log = -0.5 * ((y - mean)[..., 0] / 0.375) ** 2 - np.log(0.375 * np.sqrt(2 * np.pi))
print(((log * test["target_mask"]).sum(1) / test["target_mask"].sum(1)).mean())`,
  );
  const { stdout, stderr } = await start("/usr/bin/python3", ["predict.py"], { cwd }).done;
  const near = await json("benchmark score gp-rbf near.npz");
  expect(near.score.value, stderr).toBeCloseTo(Number(stdout), 5);
  expect([near.leak, (await json("benchmark score gp-rbf peek.npz")).leak]).toEqual([false, true]);
});

test("a study of one's own gets workers, a report and a verdict, and old jobs are not mixed with new code", async () => {
  const study = (factor) => `import { beats, claim, defineJobs, defineStudy, grid, pivot } from "stochlab/runs";
const scale = defineJobs({
  name: "scale",
  run: ({ by }: { by: number }, { seed }) => ({ score: ${factor} * by + seed, losses: [{ step: 1, loss: by }] }),
});
export default defineStudy({
  slug: "sweep",
  jobKinds: [scale],
  experiments: [{
    id: "sizes",
    title: "Sizes",
    jobs: (_, seed) => grid(scale, { by: [1, 2] }, { seed, seeds: 3 }),
    report: (all) => ({
      tables: [pivot(all, { id: "scores", title: "Scores", rows: "by", columns: "metric", unit: "points" })],
      claims: [claim("more", "More is better.", [beats(all, { by: 2 }, { by: 1 }, { label: "lead" })])],
    }),
  }],
});`;
  write("study.ts", study(10));
  expect((await run("reproduce ./study.ts")).stdout).toMatch(/This claim holds: More is better/);
  write("study.ts", study(20));
  expect(await run("reproduce ./study.ts")).toMatchObject({ code: 2, stderr: expect.stringMatching(/other code/) });
  expect((await run("reproduce ./study.ts --out again")).code).toBe(0);
  const { table, figure } = compareRuns({
    ten: loadRun(join(cwd, "runs/sweep")),
    twenty: loadRun(join(cwd, "again/sweep")),
  });
  expect(table.rows.map((row) => row.slice(-2))).toEqual([
    ["11.00 ± 0.58", "21.00 ± 0.58"],
    ["21.00 ± 0.58", "41.00 ± 0.58"],
  ]);
  expect(figure.data.map(({ name }) => name)).toEqual(["ten, by 1", "ten, by 2", "twenty, by 1", "twenty, by 2"]);
});
