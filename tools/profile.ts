// Says where a paper's `quick` run spends its time: `npm run profile -- SLUG…`. It times the start of a few of its jobs.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { compilations, timeSpent } from "../lib/engine/jit";
import { cpuMilliseconds } from "../lib/io/clock";
import { cachePath, packagePath } from "../lib/io/folders";
import { range, sum } from "../lib/math/arrays";
import { mean } from "../lib/math/statistics";
import { paperNamed } from "../lib/papers/registry";
import { type Job, type JobRecord, jobId, withNeeds } from "../lib/runs/job";
import { contextFor, kindOf } from "../lib/runs/job-folder";
import { readResults } from "../lib/runs/results";

type Times = Record<"compiling" | "tracing" | "data" | "arithmetic", number>;

const [SAMPLE, WORKERS] = [3, 2];
/** A training is cut once this many steps in a row, and this many seconds, have brought no new shape. */
const [STEADY_STEPS, STEADY_SECONDS] = [20, 3];

/** The whole job's milliseconds, scaled from its first training. `data` is all that runs in JavaScript. */
function timeJob(slug: string, job: Job): Promise<Times> {
  const read = (): Record<"all" | "tracing" | "running" | "programs", number> => ({
    all: cpuMilliseconds(),
    programs: compilations(),
    ...timeSpent(),
  });
  const readings = [read()];
  return new Promise((resolve, reject) => {
    const finish = (steps: number, from: number): void => {
      const [first, last] = [readings[0], readings[readings.length - 1]];
      const [done, steady] = [readings.length - 1, readings.length - 1 - from];
      const running = (last.running - readings[from].running) / steady;
      const data = (last.all - readings[from].all) / steady - running;
      resolve({
        compiling: last.running - done * running,
        tracing: last.tracing,
        data: last.all - first.all - last.running - last.tracing + (steps - done) * data,
        arithmetic: steps * running,
      });
    };
    const stop = new AbortController();
    const onStep = (done: number, steps: number): void => {
      const now = read();
      readings.push(now);
      const from = readings.findIndex(({ programs }) => programs === now.programs);
      const steady = done - from >= STEADY_STEPS && now.all - readings[from].all > 1000 * STEADY_SECONDS;
      if (!steady && done < steps) return;
      finish(steps, Math.min(from, done - 1));
      throw stop;
    };
    const context = { ...contextFor("", job), training: () => ({ progress: false as const, onStep }), keep() {} };
    Promise.resolve(kindOf(paperNamed(slug).jobKinds, job).run(job.settings, context)).then(
      () => reject(new Error(`${jobId(job)} trains nothing.`)),
      reject,
    );
  });
}

/** In a process like a worker's, with no compiled program at hand. */
function timeApart(slug: string, job: Job): Times {
  const cache = mkdtempSync(join(tmpdir(), "stochlab-profile-"));
  try {
    for (const kept of ["environments", "data"]) symlinkSync(cachePath(kept), join(cache, kept));
    const { status, stdout } = spawnSync(
      process.execPath,
      ["--heap-growing-percent=400", __filename, "--job", slug, JSON.stringify(job)],
      {
        env: { ...process.env, STOCHLAB_CACHE: cache, STOCHLAB_THREADS: "1" },
        stdio: ["ignore", "pipe", "inherit"],
        encoding: "utf8",
      },
    );
    if (status !== 0) throw new Error(`${jobId(job)} failed.`);
    return JSON.parse(stdout);
  } finally {
    rmSync(cache, { recursive: true });
  }
}

/** The share of the workers' time in which one has ended and waits for another, if jobs take their recorded times. */
function idleShare(seconds: readonly number[]): number {
  const ends = range(WORKERS).fill(0);
  for (const each of seconds) ends[ends.indexOf(Math.min(...ends))] += each;
  return 1 - mean(ends) / Math.max(...ends);
}

function profile(slug: string): Record<string, unknown> {
  const paper = paperNamed(slug);
  const records = new Map<string, JobRecord>(
    readResults(packagePath("figures", slug, "results.json")).jobs.map((each) => [each.id, each]),
  );
  const planned = withNeeds(paper.experiments.flatMap(({ jobs }) => jobs(paper.profiles.quick, 0)));
  const secondsOf = (job: Job): number => records.get(jobId(job))?.seconds ?? 0;
  const fits = planned.filter(({ kind, needs }) => kind === "fit" && !needs?.length);
  // Evenly through the recorded time, so that a job's chance follows its length and the shares can be averaged.
  const total = sum(fits.map(secondsOf));
  if (total === 0) throw new Error(`${slug} has no recorded job of the kind "fit" to profile.`);
  const shares = range(SAMPLE).map((i) => {
    let left = ((i + 0.5) * total) / SAMPLE;
    const job = fits.find((each) => {
      left -= secondsOf(each);
      return left < 0;
    }) as Job;
    const times = timeApart(slug, job);
    // A job's other seeds find its programs on disk.
    times.compiling /= fits.filter((other) => jobId({ ...other, seed: job.seed }) === jobId(job)).length;
    console.error(jobId(job), JSON.stringify(job.settings), JSON.stringify(times));
    return Object.entries(times).map(([name, time]) => [name, time / sum(Object.values(times))] as const);
  });
  const percent = (share: number): number => Math.round(1000 * share) / 10;
  return {
    paper: slug,
    "minutes recorded": Math.round(sum(planned.map(secondsOf)) / 60),
    "% in fits": percent(total / sum(planned.map(secondsOf))),
    ...Object.fromEntries(shares[0].map(([name], k) => [`% ${name}`, percent(mean(shares.map((each) => each[k][1])))])),
    "% idle": percent(idleShare(planned.toSorted((a, b) => a.seed - b.seed).map(secondsOf))),
  };
}

const given = process.argv.slice(2);
if (given[0] === "--job")
  void timeJob(given[1], JSON.parse(given[2])).then((times) => console.log(JSON.stringify(times)));
else for (const slug of given) console.log(JSON.stringify(profile(slug)));
