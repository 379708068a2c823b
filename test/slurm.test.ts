import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test, vi } from "vitest";
import { writeAtomically } from "../lib/io/files";
import { environment } from "../lib/io/setup/environment";
import { executeRun, planRun } from "../lib/runs/execute";
import { readResults } from "../lib/runs/results";
import { cancelRun, runStatus } from "../lib/runs/slurm/status";
import { submitPlans } from "../lib/runs/slurm/submit";
import { startCluster } from "./support/cluster";
import { stochlab, until } from "./support/command";
import { scratch } from "./support/folders";
import { buildToyWorker } from "./support/toy-build";
import { toyPaper } from "./support/toy-paper";

let worker;
beforeAll(async () => {
  worker = await buildToyWorker("slurm");
  return startCluster({ arraySize: 2 });
});

const awkward = () => join(scratch(), `my "runs" it's $HOME 100%j; \`id\``);
const send = async (options) => (await submitPlans([planRun(toyPaper, options)], worker, options))[0];
const pause = () => new Promise((wake) => setTimeout(wake, 400));
const when = (out, holds) =>
  until(async () => {
    await pause();
    const [status] = runStatus(out);
    return holds(status) && status;
  }, 25);
const ended = (out) => when(out, (status) => status.ended);
const cellsIn = (out, slug = "toy") =>
  readResults(join(out, slug, "results.json")).experiments.map(({ cells }) => cells);

test("a paper gives the numbers of a local run, in a folder with spaces and quotes", async () => {
  const [out, local] = [awkward(), scratch()];
  const command = ["reproduce", "orbit-gnn", "table-1-bioisostere", "--profile", "smoke", "--out"];
  const sent = await stochlab([
    ...command,
    out,
    "--slurm",
    "--partition",
    "main",
    "--time",
    "10",
    "--comment=it's mine",
    "--nice",
    "--",
    "--no-kill",
  ]);
  expect(sent.code, sent.stderr).toBe(0);
  expect(String(execFileSync("squeue", ["--noheader", "--format=%k|%l|%m"]))).toContain("it's mine|10:00|4G");
  expect((await stochlab([...command, local])).code).toBe(0);
  await ended(out);
  const [status] = JSON.parse((await stochlab(["status", out, "--json"])).stdout);
  expect(status).toMatchObject({ paper: "orbit-gnn", finished: status.jobs, stopped: [] });
  expect(cellsIn(out, "orbit-gnn")).toEqual(cellsIn(local, "orbit-gnn"));
  expect((await stochlab(["cancel", out])).stdout).toMatch(/Cancelled 0 tasks/);
});

test("a user's module is benchmarked on the cluster, and scores as it does here", async () => {
  const cwd = scratch();
  const source = 'import { cnp } from "stochlab/regression";\nexport default (rng) => cnp(rng, { width: 8 });';
  writeFileSync(join(cwd, "mine.ts"), source);
  for (const flags of ["--out far --slurm", "--out near"]) {
    const line = `benchmark run gp-rbf mine.ts --profile smoke --seeds 1 ${flags}`;
    const { code, stderr } = await stochlab(line.split(" "), { cwd });
    expect(code, stderr).toBe(0);
  }
  await ended(join(cwd, "far", "mine"));
  expect(cellsIn(join(cwd, "far", "mine"), "gp-rbf")).toEqual(cellsIn(join(cwd, "near", "mine"), "gp-rbf"));
});

test("a task that fails stops only what needs it, and submitting again runs only those", async () => {
  const [out, trouble] = [awkward(), join(scratch(), "throw")];
  writeFileSync(trouble, "");
  // Three jobs need two arrays, and a third waits for them.
  expect((await send({ out, set: { trouble } })).ids).toHaveLength(4);
  const { finished, stopped } = await ended(out);
  expect([finished, stopped.map(({ reason }) => reason)]).toEqual([
    2,
    ["Seed 1 is unlucky.", "A job that it needs has not finished."],
  ]);
  expect(readFileSync(stopped[0].log, "utf8")).toMatch(/unlucky/);
  rmSync(trouble);
  expect((await send({ out, set: { trouble } })).jobs).toEqual(stopped.map(({ job }) => job));
  await ended(out);
  const local = scratch();
  await executeRun(toyPaper, worker, { out: local });
  expect(cellsIn(out)).toEqual(cellsIn(local));

  await expect(send({ out, set: { trouble }, fresh: true, partition: "none" })).rejects.toThrow(/invalid partition/i);
  expect(runStatus(out)[0].finished).toBe(4);
  expect((await send({ out, set: { trouble }, fresh: true })).jobs).toHaveLength(4);
  expect(await ended(out)).toMatchObject({ finished: 4 });
});

test("a task resumes from its checkpoint after a warning of its time limit, a cancel and a kill", async () => {
  const [out, trouble] = [awkward(), join(scratch(), "stall")];
  writeFileSync(trouble, "");
  const options = { out, set: { trouble }, concurrency: 1 };
  const { ids, jobs } = await send(options);
  const checkpoint = join(out, "toy", "jobs", jobs[1], "training.checkpoint");
  const starts = (count) =>
    until(() => existsSync(checkpoint) && readFileSync(checkpoint, "utf8").length === count, 90);
  await starts(1);
  expect(runStatus(out)[0]).toMatchObject({ finished: 1, running: 1, waiting: 2 });
  execFileSync("scancel", ["--batch", "--signal=USR2", `${ids[0]}_1`]);
  await starts(2);
  expect(await send(options)).toMatchObject({ jobs: [], finished: 1, queued: 3 });
  expect(cancelRun(out)).toBe(5);
  expect((await ended(out)).stopped).toHaveLength(3);
  const again = await send(options);
  await starts(3);
  execFileSync("scancel", ["--full", "--signal=KILL", `${again.ids[0]}_0`]);
  expect((await ended(out)).stopped.map(({ reason }) => reason)).toEqual([
    expect.stringMatching(/killed/),
    expect.stringMatching(/needs/),
  ]);
  await send(options);
  await starts(4);
  rmSync(trouble);
  expect(await ended(out)).toMatchObject({ finished: 4 });
  expect(cellsIn(out)[1][0].value).toBe(5);
});

test("a dry run prints the scripts and the cost, and submits and writes nothing", async () => {
  const out = awkward();
  const { code, stdout, stderr } = await stochlab([
    "reproduce",
    "sneppp",
    "section-4-1",
    "--profile",
    "smoke",
    "--out",
    out,
    "--slurm",
    "--dry-run",
    "--gpus",
    "1",
  ]);
  expect(code, stderr).toBe(0);
  expect(stdout).toMatch(
    /--array=0-\d.*--gpus=1[\s\S]*STOCHLAB_DEVICE=gpu[\s\S]*--dependency=afterany[\s\S]*About [\d.e-]+ core-hours/,
  );
  execFileSync("sh", ["-n"], { input: stdout });
  expect(existsSync(out)).toBe(false);
});

/** Runs `body` with a stand-in for one of Slurm's commands first on the path. */
async function withStandIn(name, text, body) {
  const folder = scratch();
  writeFileSync(join(folder, name), `#!/bin/sh\n${text}\n`, { mode: 0o755 });
  vi.stubEnv("PATH", `${folder}:${process.env.PATH}`);
  await body().finally(() => vi.unstubAllEnvs());
}

test("under a user's limit, jobs share tasks or nothing is submitted, and the user's SQUEUE variables hide none", async () => {
  const [out, trouble] = [scratch(), join(scratch(), "throw")];
  writeFileSync(trouble, "");
  const options = { out, set: { trouble }, sbatch: ["--hold"] };
  await withStandIn("sacctmgr", 'echo "2|"', () =>
    expect(send(options)).rejects.toThrow(/room for only 2.*your limit of 2/),
  );
  await withStandIn("sacctmgr", 'echo "3|"', async () => {
    const { tasks, jobs, ids } = await send(options);
    expect([tasks, jobs.length]).toEqual([2, 4]);
    vi.unstubAllEnvs().stubEnv("SQUEUE_STATES", "RUNNING").stubEnv("SQUEUE_USERS", "nobody");
    const again = await send(options);
    expect(again).toMatchObject({ jobs: [], queued: 4 });
    execFileSync("scontrol", ["release", [...ids, ...again.ids].join(",")]);
  });
  // The job after the one that failed, in the same task, still ran.
  expect(await ended(out)).toMatchObject({ finished: 2, stopped: [{ reason: "Seed 1 is unlucky." }, {}] });
});

test("where every partition demands a card, the last task writes the report", async () => {
  const [out, cache] = [scratch(), scratch()];
  // This cluster has no cards, so the stand-in takes the request away, and refuses a job without one.
  const sbatch = `case "$*" in *--gres=gpu*) ;; *) echo "a card is required" >&2; exit 1;; esac
for word; do shift; [ "$word" = --gres=gpu:1 ] || set -- "$@" "$word"; done
exec ${String(execFileSync("which", ["sbatch"])).trim()} "$@"`;
  await withStandIn("sbatch", sbatch, async () => {
    // The toy paper needs no engine, so the environment only has to seem installed.
    vi.stubEnv("STOCHLAB_CACHE", cache);
    const { folder, python, library } = environment("gpu");
    for (const path of [python, library]) writeAtomically(path, folder);
    expect((await send({ out, sbatch: ["--gres=gpu:1"] })).scripts.join()).not.toContain("report.log");
  });
  await ended(out);
  expect(cellsIn(out)).toHaveLength(2);
});

test.each(["format-1", "format-2"])("a submission of %s opens", (format) => {
  expect(runStatus(`test/fixtures/${format}/submitted`)).toMatchObject([
    { paper: "toy", jobs: 4, finished: 0, ended: true },
  ]);
});

test.each([
  ["reproduce sneppp --partition main", /--partition needs --slurm/],
  ["reproduce sneppp --slurm --array=1-2", /sets sbatch's --array=1-2 itself/],
  ["reproduce sneppp section-4-1 --slurm --no-such-flag", /sbatch failed.*no-such-flag/],
  ["reproduce sneppp --slurm --concurrency 0", /concurrency must be/],
  ["status .", /Nothing in \. was submitted/],
  ["cancel nowhere", /nowhere is not a folder/],
])("%s exits with 2 and one line", async (command, message) => {
  const { code, stderr } = await stochlab(command.split(" "), { cwd: scratch() });
  expect({ code, lines: stderr.trim().split("\n").length }, stderr).toEqual({ code: 2, lines: 1 });
  expect(stderr).toMatch(message);
});
