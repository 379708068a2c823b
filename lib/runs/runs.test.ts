import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test, vi } from "vitest";
import { scratch } from "../../test/support/folders";
import { buildToyWorker } from "../../test/support/toy-build";
import { toyPaper } from "../../test/support/toy-paper";
import { jit, tf } from "../engine";
import { parameter } from "../nn/parameter";
import { train } from "../nn/training/train";
import { costOf, estimateJob, planTrials } from "./estimate";
import { executeRun } from "./execute";
import { jobId } from "./job";
import { readRecord, runJob, writeRecord } from "./job-folder";
import { readResults } from "./results";
import { formatEstimate } from "./tables";
import { keepWorkersWarm, Worker, withWorkers } from "./workers";

let script;
const run = (out, options) => executeRun(toyPaper, script, { out, jobs: 2, ...options });
const values = ({ experiments }) => experiments.flatMap(({ cells }) => cells.map(({ value }) => value));
const warnings = vi.spyOn(process.stderr, "write").mockImplementation(() => true);

beforeAll(async () => {
  script = await buildToyWorker("runs");
});

test("a run shares jobs, states its settings, writes its report, and repeats only what is damaged", async () => {
  const out = scratch();
  const { folder, results } = await run(out, { set: { offset: "1" } });
  expect(results.jobs).toHaveLength(4);
  expect(results.experiments[0]).toMatchObject({
    id: "mean",
    profile: "quick",
    overrides: { offset: 1 },
    claims: [{ verdict: "holds" }],
  });
  expect(results.experiments[0].cells[0]).toMatchObject({
    value: 8 / 3,
    standardError: expect.closeTo(Math.sqrt(13) / 3, 12),
    published: 2,
  });
  expect(readResults(join(folder, "results.json"))).toEqual(results);
  expect(readdirSync(folder)).toEqual(expect.arrayContaining(["curve.svg", "means.csv", "means.tex", "README.md"]));
  expect(readFileSync(join(folder, "means.md"), "utf8")).toMatch(
    /2\.7 ± 1\.2 \\\[2\\\].*published.*count = 3 \(5\).*Set by hand: offset = 1/s,
  );

  const paths = results.jobs.map(({ id }) => join(folder, "jobs", id, "result.json"));
  writeFileSync(paths[0], '{"format": 1, "id"');
  const written = paths.map((path) => statSync(path).mtimeMs);
  const again = await run(out, { experiments: ["mean"], set: { offset: 1 } });
  expect(values(again.results)).toEqual([8 / 3, 8]);
  expect(paths.map((path, i) => statSync(path).mtimeMs > written[i])).toEqual([true, false, false, false]);
  expect(String(warnings.mock.calls)).toContain(`${paths[0]} is damaged`);
});

test.each([
  ["error", /unlucky/],
  ["crash", /SIGKILL/],
  ["nan", /NaN at "value"/],
])("a job that ends in %s stops only the jobs that need it", async (kind, message) => {
  const out = scratch();
  const trouble = join(out, kind);
  writeFileSync(trouble, "");
  const { folder, results, failures } = await run(out, { set: { trouble }, jobs: 1 });
  expect(failures.map((failure) => failure.message)).toEqual([
    expect.stringMatching(message),
    expect.stringMatching(/needs/),
  ]);
  expect(results.experiments).toEqual([]);
  expect(readdirSync(join(folder, "jobs")).filter((name) => name.startsWith("square"))).toHaveLength(2);
  rmSync(trouble);
  expect(values((await run(out, { set: { trouble }, jobs: 1 })).results)).toEqual([5 / 3, 5]);
});

test("unknown names list the near ones, and bad settings are named", async () => {
  await expect(run(scratch(), { experiments: ["meen"] })).rejects.toThrow(/did you mean mean/);
  await expect(run(scratch(), { set: { ofset: 1 } })).rejects.toThrow(/did you mean offset/);
  await expect(run(scratch(), { set: { offset: "many" } })).rejects.toThrow(/offset must be a number.*many/);
});

test("a job's name follows from its settings, in any order, and its seed", () => {
  const job = { kind: "a", settings: { x: 1, y: 2 }, seed: 0 };
  expect(jobId({ ...job, settings: { y: 2, x: 1 } })).toBe(jobId(job));
  expect(jobId({ ...job, seed: 1 })).not.toBe(jobId(job));
});

test.each([
  ["", 30],
  ["2", 60],
])("a job that resumes twice on %j threads records the time of all its steps", async (threads, seconds) => {
  let clock = 0;
  const now = vi.spyOn(performance, "now").mockImplementation(() => clock);
  vi.stubEnv("STOCHLAB_THREADS", threads);
  const stops = [7, 19];
  const halting = {
    name: "halting",
    async run(_, job) {
      const [w, stop] = [parameter([1], 3), new AbortController()];
      const onStep = (done) => {
        clock += 1000;
        if (stops.includes(done)) stop.abort();
      };
      const objective = { batch: () => ({}), loss: () => w.tensor.square().sum() };
      await train({ parts: { w } }, objective, { ...job.training(), steps: 30, onStep, signal: stop.signal });
      stop.signal.throwIfAborted();
    },
  };
  const [folder, job] = [scratch(), { kind: "halting", settings: {}, seed: 0 }];
  for (const _ of stops) {
    await expect(runJob([halting], folder, job)).rejects.toThrow(/abort/);
    clock += 3_600_000;
  }
  await runJob([halting], folder, job);
  now.mockRestore();
  vi.unstubAllEnvs();
  expect(readRecord(folder, job).seconds).toBe(seconds);
});

test("a time estimate extends the pace of a few steps, and leaves out compiling", async () => {
  let clock = 0;
  const now = vi.spyOn(performance, "now").mockImplementation(() => clock);
  const slow = {
    name: "slow",
    run(_, job) {
      for (let step = 1; step <= 1000; step++) {
        clock += step === 1 || step === 6 ? 5000 : 100;
        job.training().onStep(step, 1000);
      }
    },
  };
  const seconds = await estimateJob([slow], { kind: "slow", settings: {}, seed: 0 });
  now.mockRestore();
  expect(seconds).toBeCloseTo(109.8, 6);
  expect(clock).toBeLessThan(13_000);
});

test("a time estimate counts once each step that meets a new shape", async () => {
  let clock = 0;
  const now = vi.spyOn(performance, "now").mockImplementation(() => clock);
  const double = jit((x) => {
    clock += 5000;
    return x.mul(2);
  });
  const shaped = {
    name: "shaped",
    run(_, job) {
      for (let step = 1; step <= 1000; step++) {
        double(tf.ones([Math.min(step, 8)]));
        clock += 100;
        job.training().onStep(step, 1000);
      }
    },
  };
  const seconds = await estimateJob([shaped], { kind: "shaped", settings: {}, seed: 0 });
  now.mockRestore();
  expect(seconds).toBeCloseTo(8 * 5 + 1000 * 0.1, 6);
});

test("an estimate needs one trial of each kind in each list, and gives the untimed their kind's average", () => {
  const kinds = ["fit", "score"].map((name) => ({ name, run() {} }));
  const job = (kind, size, seed = 0) => ({ kind, settings: { size }, seed });
  const first = [job("fit", 1), job("fit", 1, 1), job("fit", 2), job("fit", 3), job("fit", 4), job("score", 1)];
  const second = [job("fit", 5), { ...job("fit", 6), needs: [job("fit", 5)] }];
  const trials = planTrials(kinds, [first, second]);
  expect(trials.map(({ needed }) => needed)).toEqual([true, true, true, false, false, false]);
  const seconds = { 1: 10, 2: 40, 3: Number.NaN };
  const timed = trials.filter(({ job }) => job.settings.size in seconds);
  const cost = costOf(kinds, first, new Map(timed.map(({ group, job }) => [group, seconds[job.settings.size]])));
  // Three fits were timed, one failed, and one is taken to cost their mean of 20.
  expect(cost).toEqual({ seconds: 60 + 20 + 10, timed: 4 });
});

test("a job with no steps is timed by its miniature", async () => {
  let clock = 0;
  const now = vi.spyOn(performance, "now").mockImplementation(() => clock);
  const linear = {
    name: "linear",
    run({ rows }) {
      clock += 2 * rows;
    },
    miniature: ({ rows }) => ({ settings: { rows: 10 }, times: rows / 10 }),
  };
  const seconds = await estimateJob([linear], { kind: "linear", settings: { rows: 50_000 }, seed: 0 });
  now.mockRestore();
  expect([seconds, clock]).toEqual([100, 20]);
});

test.runIf(process.platform === "linux")("a worker keeps its process until that holds too many mappings", async () => {
  const script = join(scratch(), "pid.cjs");
  writeFileSync(script, `process.on("message", () => process.send({ result: process.pid }));`);
  const worker = new Worker(script);
  const [first, second] = [await worker.run({}), await worker.run({})];
  worker.mostMappings = 0;
  const third = await worker.run({});
  worker.stop();
  expect(second).toBe(first);
  expect(third).not.toBe(first);
});

test("jobs that other code made stop a run, unless it reuses them or starts afresh", async () => {
  const out = scratch();
  const { folder, results } = await run(out);
  writeRecord(folder, { ...results.jobs[0], commit: "0123456789ab" });
  await expect(run(out)).rejects.toThrow(/1 job that other code made \(0123456789ab;.*--reuse.*--fresh/);
  const commits = async (options) => new Set((await run(out, options)).results.jobs.map(({ commit }) => commit)).size;
  expect([await commits({ reuse: true }), await commits({ fresh: true })]).toEqual([2, 1]);
  writeFileSync(join(folder, "README.md"), "My notes");
  await expect(run(out)).rejects.toThrow(/README\.md is not from a run/);
});

test("a warm process serves the next run that has its environment, and no other", async () => {
  const script = join(scratch(), "pid.cjs");
  writeFileSync(script, `process.on("message", () => process.send({ result: process.pid }));`);
  const pidOf = async (environment) => {
    let pid;
    const lane = async (worker) => {
      pid = await worker.run({});
    };
    await withWorkers(() => new Worker(script, environment), 1, new AbortController().signal, lane);
    return pid;
  };
  const cool = keepWorkersWarm();
  const [first, second, other] = [await pidOf({}), await pidOf({}), await pidOf({ STOCHLAB_COMPILE: "eager" })];
  cool();
  expect(second).toBe(first);
  expect(new Set([first, other, await pidOf({}), await pidOf({})]).size).toBe(4);
});

test.each([
  [1.2345, 0.021, "1.234 ± 0.021"],
  [-0.0002, 0.03, "0.000 ± 0.030"],
  [-1e-9, 1e-9, "0.0000 ± <0.0001"],
  [-0.75, 2e-5, "-0.7500 ± <0.0001"],
])("%d with an error of %d shows as %s", (value, standardError, text) => {
  expect(formatEstimate({ value, standardError })).toBe(text);
});
