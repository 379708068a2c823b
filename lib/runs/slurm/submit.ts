import { randomBytes } from "node:crypto";
import { rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { InputError, requireCount } from "../../errors";
import { fetchData } from "../../io/catalogue";
import { ensureEnvironment } from "../../io/environment";
import { cachePath } from "../../io/folders";
import { chunks, distinct, range } from "../../math/arrays";
import { dataOf, lockFolder, type Plan, type RunOptions, unfinishedOf } from "../execute";
import { type Job, jobId, withNeeds } from "../job";
import { jobFolder } from "../job-folder";
import { largestArray, nameOf, shellWord, slurm, USUAL_ARRAY_SIZE } from "./commands";
import { activeTasks, type Submission, submissionFolder, submissionsOf, writeSubmission } from "./submission";

export interface SlurmOptions extends Omit<RunOptions, "jobs" | "signal"> {
  /** These three are as sbatch takes them, for each task. The memory's default is 4G, and the others' are the cluster's. */
  partition?: string;
  time?: string;
  memory?: string;
  /** For each task. The default is 0. */
  gpus?: number;
  /** The most tasks that run at once. The default is no limit. */
  concurrency?: number;
  /** The most tasks in an array. The default is the cluster's limit. */
  arraySize?: number;
  /** More flags for sbatch. */
  sbatch?: readonly string[];
  /** Submits and writes nothing, and needs no Slurm. */
  dryRun?: boolean;
}

export interface Submitted {
  paper: string;
  folder: string;
  /** The ids of the jobs that were submitted, and how many were finished or queued already. */
  jobs: string[];
  finished: number;
  queued: number;
  /** Slurm's numbers for the arrays, and last for the report. */
  ids: string[];
  /** Each call of sbatch, with its script, as a shell would take it. */
  scripts: string[];
}

/** Flags that would undo the plan. */
const OURS = /^(-[aJDd]|--(array|job-name|chdir|dependency|wrap|clusters|test-only)\b)/;

function checkOptions({ gpus = 0, concurrency = 1, arraySize = 1, sbatch = [] }: SlurmOptions): void {
  requireCount("gpus", gpus, 0);
  for (const [name, value] of Object.entries({ concurrency, arraySize })) requireCount(name, value);
  const taken = sbatch.find((flag) => OURS.test(flag));
  if (taken) throw new InputError(`stochlab sets sbatch's ${taken} itself; leave it out.`);
}

const depthOf = ({ needs = [] }: Job): number => 1 + Math.max(-1, ...needs.map(depthOf));

/** A compute node may have no network and another path, so the script names all that it uses. */
function scriptFor(words: readonly string[], device: string): string {
  const { STOCHLAB_DATA } = process.env;
  const variables = {
    STOCHLAB_CACHE: cachePath(),
    STOCHLAB_DEVICE: device,
    ...(STOCHLAB_DATA && { STOCHLAB_DATA: resolve(STOCHLAB_DATA) }),
  };
  const exports = Object.entries(variables).map(([name, value]) => `export ${name}=${shellWord(value)}`);
  return ["#!/bin/sh", ...exports, `exec ${[process.execPath, ...words].map(shellWord).join(" ")}`, ""].join("\n");
}

/** `after` are Slurm's numbers for work that must end first. */
function submitPlan(
  plan: Plan,
  script: string,
  options: SlurmOptions,
  size: number,
  after: readonly string[],
): Submitted {
  const { partition, time, memory = "4G", gpus = 0, concurrency, sbatch = [], dryRun, fresh } = options;
  const { folder, profile, seed, overrides, paper } = plan;
  const all = withNeeds(plan.experiments.flatMap(({ jobs }) => jobs));
  const active = dryRun ? [] : activeTasks(submissionsOf(folder));
  if (fresh && active.length > 0)
    throw new InputError(`Slurm still has jobs of ${folder}; stop them with stochlab cancel before --fresh.`);
  const busy = new Set(active.map(({ job }) => job));
  const unfinished = unfinishedOf(folder, all, options);
  const missing = unfinished.filter((job) => !busy.has(jobId(job)));
  const stages = range(1 + Math.max(0, ...distinct(missing.map(depthOf)))).flatMap((depth) =>
    chunks(missing.filter((job) => depthOf(job) === depth).map(jobId), size).map((jobs) => ({ depth, jobs })),
  );
  const submission: Submission = {
    name: `${new Date().toISOString().replace(/\D/g, "")}-${paper.slug}-${randomBytes(3).toString("hex")}`,
    paper: paper.slug,
    options: { experiments: plan.experiments.map(({ experiment }) => experiment.id), profile, seed, set: overrides },
    planned: all.map(jobId),
    arrays: stages.map(({ jobs }) => jobs),
  };
  const [home, earlier] = [submissionFolder(folder, submission.name), distinct(active.map(({ id }) => id))];
  const result: Submitted = {
    paper: paper.slug,
    folder,
    jobs: missing.map(jobId),
    finished: all.length - unfinished.length,
    queued: unfinished.length - missing.length,
    ids: [],
    scripts: [],
  };
  // Slurm expands % in the whole of a log's path.
  const logTo = (name: string): string => `--output=${join(home.replaceAll("%", "%%"), name)}`;
  const submit = (array: number | undefined, own: string[], waitsFor: readonly string[]): void => {
    const flags = [
      ...[
        "--parsable",
        `--job-name=${nameOf(submission.name, array)}`,
        `--chdir=${home}`,
        "--open-mode=append",
        "--requeue",
        `--mem=${memory}`,
      ],
      ...(partition ? [`--partition=${partition}`] : []),
      ...(time ? [`--time=${time}`] : []),
      // With afterok, one failed task would leave all that follow waiting for ever.
      ...(waitsFor.length > 0 ? [`--dependency=afterany:${distinct(waitsFor).join(":")}`] : []),
      ...own,
      ...sbatch,
    ].filter((flag) => flag !== "--mem=4G" || !sbatch.some((given) => given.startsWith("--mem")));
    const text = scriptFor([script, home, String(array ?? "report")], gpus > 0 && array !== undefined ? "gpu" : "cpu");
    result.scripts.push(`sbatch ${flags.map(shellWord).join(" ")} <<'END'\n${text}END`);
    result.ids.push(dryRun ? `${paper.slug}-${array ?? "report"}` : slurm("sbatch", flags, text).trim().split(";")[0]);
  };
  if (!dryRun) writeSubmission(folder, submission);
  try {
    for (const [i, { depth, jobs }] of stages.entries()) {
      // Slurm limits each array alone, so under a limit they take turns.
      const before = concurrency
        ? [...after, ...earlier, ...result.ids.slice(-1)]
        : depth > 0
          ? [...earlier, ...result.ids.filter((_, k) => stages[k].depth < depth)]
          : [];
      const own = [
        `--array=0-${jobs.length - 1}${concurrency ? `%${concurrency}` : ""}`,
        logTo(`${i}-%a.log`),
        "--signal=B:USR2@60",
      ];
      submit(i, [...own, ...(gpus > 0 ? [`--gpus=${gpus}`] : []), ...(fresh ? ["--hold"] : [])], before);
    }
    submit(undefined, [logTo("report.log")], [...earlier, ...result.ids]);
  } catch (error) {
    if (result.ids.length > 0) slurm("scancel", result.ids);
    rmSync(home, { recursive: true, force: true });
    throw error;
  }
  // Nothing is thrown away until Slurm has taken all of the new work.
  if (fresh && !dryRun && stages.length > 0) {
    for (const id of result.jobs) rmSync(jobFolder(folder, id), { recursive: true, force: true });
    slurm("scontrol", ["release", result.ids.slice(0, -1).join(",")]);
  }
  return result;
}

/** Submits what is missing of each plan, as arrays of tasks that run `script`, and a last job that writes its report. */
export async function submitPlans(plans: readonly Plan[], script: string, options: SlurmOptions): Promise<Submitted[]> {
  checkOptions(options);
  const unfit = plans.find(({ folder }) => /[\\\n]/.test(folder));
  if (unfit)
    throw new InputError(
      `Slurm cannot write logs in ${JSON.stringify(unfit.folder)}; name a folder with no backslash or line break.`,
    );
  const size = options.arraySize ?? (options.dryRun ? USUAL_ARRAY_SIZE : largestArray());
  if (!options.dryRun) {
    for (const name of distinct(plans.flatMap(dataOf))) await fetchData(name);
    ensureEnvironment(options.gpus ? "gpu" : "cpu");
  }
  const results: Submitted[] = [];
  for (const plan of plans) {
    const release = options.dryRun ? undefined : lockFolder(plan.folder);
    try {
      results.push(submitPlan(plan, script, options, size, results.flatMap(({ ids }) => ids.slice(-2, -1)).slice(-1)));
    } finally {
      release?.();
    }
  }
  return results;
}
