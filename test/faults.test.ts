import { existsSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { cachePath } from "../lib/io/folders";
import { node, STOCHLAB, stochlab, until } from "./support/command";
import { scratch } from "./support/folders";

const TRAINING = `
const { random, saveModel } = require("stochlab");
const { cnp, gpBenchmark } = require("stochlab/regression");
const model = cnp(random(0), { width: 8 });
const [checkpoint, path] = process.argv.slice(1);
let first;
const options = { steps: 1500, checkpoint, checkpointSeconds: 0.05, progress: false, onStep: (step) => (first ??= step) };
model.train(gpBenchmark({ context: [3, 16], targets: [3, 16] }), options).then(() => {
  saveModel(model, path);
  console.log(first);
});`;

test("kill -9 during training, then the same command, gives the weights of an unbroken run", async () => {
  const folder = scratch();
  const train = (name) => node(["-e", TRAINING, join(folder, `${name}.checkpoint`), join(folder, name)]);
  const victim = train("broken");
  await until(() => existsSync(join(folder, "broken.checkpoint")));
  victim.child.kill("SIGKILL");
  await victim.done;
  expect(Number((await train("broken").done).stdout)).toBeGreaterThan(1);
  expect(await train("whole").done).toMatchObject({ code: 0, stdout: "1\n" });
  expect(readFileSync(join(folder, "broken")).equals(readFileSync(join(folder, "whole")))).toBe(true);
});

test("kill -9 during reproduce, then the same command, gives the results of an unbroken run", async () => {
  const [broken, whole] = [join(scratch(), "it's a run"), scratch()];
  const command = (out) => [
    "reproduce",
    "intensity-free-tpp",
    "table-5",
    "--profile",
    "smoke",
    "--set",
    "processes=hawkes1",
    "--jobs",
    "1",
    "--out",
    out,
  ];
  const jobs = join(broken, "intensity-free-tpp", "jobs");
  const finished = () =>
    existsSync(jobs) ? readdirSync(jobs).filter((id) => existsSync(join(jobs, id, "result.json"))) : [];
  const victim = node([STOCHLAB, ...command(broken)]);
  await until(() => finished().length >= 2);
  victim.child.kill("SIGKILL");
  await victim.done;
  const early = finished();
  expect(early.length).toBeLessThan(8);
  const records = () => early.map((id) => readFileSync(join(jobs, id, "result.json"), "utf8"));
  const before = records();
  for (const out of [broken, whole]) expect((await stochlab(command(out))).code).toBe(0);
  expect(records()).toEqual(before);
  const [resumed, unbroken] = [broken, whole].map((out) =>
    JSON.parse(readFileSync(join(out, "intensity-free-tpp", "results.json"), "utf8")),
  );
  expect(resumed.jobs.map(({ result }) => result)).toEqual(unbroken.jobs.map(({ result }) => result));
  expect(resumed.experiments[0].cells).toEqual(unbroken.experiments[0].cells);
});

test("a process that only loads the engine exits cleanly", async () => {
  expect((await node(["-e", 'require("stochlab/engine").engineInfo()']).done).code).toBe(0);
});

test("compiled programs are kept on disk, and a damaged one is never used", async () => {
  const cache = scratch();
  symlinkSync(cachePath("environments"), join(cache, "environments"));
  const program =
    'const { jit, tf } = require("stochlab/engine"); console.log(jit((x) => x.square())(tf.scalar(7)).dataSync()[0]);';
  const run = () => node(["-e", program], { env: { STOCHLAB_CACHE: cache } }).done;
  expect(await run()).toMatchObject({ code: 0, stdout: "49\n" });
  const [entry] = readdirSync(join(cache, "compiled"), { recursive: true }).filter((name) => name.endsWith(".pb"));
  const path = join(cache, "compiled", entry);
  const written = statSync(path).mtimeMs;
  expect(await run()).toMatchObject({ code: 0, stdout: "49\n" });
  expect(statSync(path).mtimeMs).toBe(written);
  writeFileSync(path, readFileSync(path).subarray(0, 300));
  expect(await run()).toMatchObject({
    code: 0,
    stdout: "49\n",
    stderr: expect.stringContaining(`${dirname(path)} is damaged`),
  });
  expect(await run()).toEqual({ code: 0, stdout: "49\n", stderr: "" });
});

test.runIf(process.platform === "linux")("a run that is killed takes its busy workers with it", async () => {
  const flags = ["--profile", "smoke", "--set", "truthRows=1500", "--jobs", "1", "--out", scratch()];
  const { child, done } = node(["dist/cli.js", "reproduce", "rio", "theorems", ...flags]);
  const read = (path) => (existsSync(path) ? readFileSync(path, "utf8").trim() : "");
  const workerOf = () => read(`/proc/${child.pid}/task/${child.pid}/children`);
  const statusOf = (pid) => read(`/proc/${pid}/stat`).split(" ");
  // Field 14 is processor time in ticks. After four seconds the worker is inside a fit that takes minutes.
  await until(() => workerOf() && Number(statusOf(workerOf())[13]) > 400);
  const worker = workerOf();
  child.kill("SIGKILL");
  await done;
  await until(() => [undefined, "Z"].includes(statusOf(worker)[2]), 10);
  expect(child.signalCode).toBe("SIGKILL");
});
