import { randomBytes } from "node:crypto";
import { rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { InputError, requireCount } from "../../errors";
import { fetchData } from "../../io/catalogue/catalogue";
import { cachePath } from "../../io/folders";
import { ensureEnvironment } from "../../io/setup/environment";
import { chunks, distinct, sum } from "../../math/arrays";
import { dataOf, lockFolder, type Plan, type RunOptions, unfinishedOf } from "../execute";
import { type Job, jobId, withNeeds } from "../job";
import { jobFolder } from "../job-folder";
import { nameOf, shellWord, slurm } from "./commands";
import { asksForCards, cardVariables, type Flag, flagsIn, refuseOurs, withoutCards } from "./flags";
import { limitsOf, USUAL_LIMITS } from "./limits";
import { allowance, packed, type Stage, stagesOf } from "./packing";
import { activeTasks, type Submission, submissionFolder, submissionsOf, writeSubmission } from "./submission";

export interface SlurmOptions extends Omit<RunOptions, "jobs" | "signal"> {
  /** These three are as sbatch takes them, for each task. The memory's default is 4G, and the others' are the cluster's. */
  partition?: string;
  time?: string;
  memory?: string;
  /** For each task: a number, or a type and a number, as in "a100:1". The default is 0. */
  gpus?: number | string;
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
  /** How many tasks hold those jobs. */
  tasks: number;
  /** Slurm's numbers for the arrays, and last for the report. */
  ids: string[];
  /** Each call of sbatch, with its script, as a shell would take it. */
  scripts: string[];
}

/** The user's flags for sbatch, with those that we have options for. */
function flagsOf({
  partition,
  time,
  memory,
  gpus = 0,
  concurrency = 1,
  arraySize = 1,
  sbatch = [],
}: SlurmOptions): Flag[] {
  for (const [name, value] of Object.entries({ concurrency, arraySize })) requireCount(name, value);
  if (!/^([\w.-]+:)?\d+$/.test(String(gpus)))
    throw new InputError(`gpus must be a whole number, or a type and one as in a100:1, but it is ${gpus}.`);
  const given = {
    mem: memory ?? (!sbatch.some((word) => word.startsWith("--mem")) && "4G"),
    partition,
    time,
    gpus: String(gpus) !== "0" && gpus,
  };
  const flags = flagsIn([
    ...Object.entries(given).flatMap(([name, value]) => (value ? [`--${name}=${value}`] : [])),
    ...sbatch,
  ]);
  refuseOurs(flags);
  return flags;
}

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

/** What is left of a plan. */
interface Work {
  plan: Plan;
  all: Job[];
  unfinished: Job[];
  /** Those that are not queued already, in their tasks. */
  stages: Stage[];
  /** Slurm's numbers for what is queued already. */
  earlier: string[];
}

/** How long a job will take, where that is known. */
export type SecondsOf = (plan: Plan) => (job: Job) => number | undefined;

function workOf(plan: Plan, options: SlurmOptions, secondsOf: SecondsOf): Work {
  const all = withNeeds(plan.experiments.flatMap(({ jobs }) => jobs));
  const active = options.dryRun ? [] : activeTasks(submissionsOf(plan.folder));
  if (options.fresh && active.length > 0)
    throw new InputError(`Slurm still has jobs of ${plan.folder}; stop them with stochlab cancel before --fresh.`);
  const busy = new Set(active.flatMap(({ jobs }) => jobs));
  const unfinished = unfinishedOf(plan.folder, all, options, plan.paper.code);
  const stages = stagesOf(
    unfinished.filter((job) => !busy.has(jobId(job))),
    secondsOf(plan),
  );
  return { plan, all, unfinished, stages, earlier: distinct(active.map(({ id }) => id)) };
}

interface Terms extends Pick<SlurmOptions, "concurrency" | "dryRun" | "fresh"> {
  script: string;
  flags: Flag[];
  arraySize: number;
}

/** `after` are Slurm's numbers for work that must end first. */
function submitWork(
  { plan, all, unfinished, stages, earlier }: Work,
  terms: Terms,
  after: readonly string[],
): Submitted {
  const { script, flags, arraySize, concurrency, dryRun, fresh } = terms;
  const { folder, profile, seed, overrides, paper } = plan;
  const onCards = asksForCards(flags);
  const arrays = stages.flatMap((stage, depth) =>
    chunks(stage, arraySize).map((tasks) => ({ depth, tasks: tasks.map((jobs) => jobs.map(jobId)) })),
  );
  const submission: Submission = {
    name: `${new Date().toISOString().replace(/\D/g, "")}-${paper.slug}-${randomBytes(3).toString("hex")}`,
    paper: paper.slug,
    source: paper.source,
    options: { experiments: plan.experiments.map(({ experiment }) => experiment.id), profile, seed, set: overrides },
    planned: all.map(jobId),
    arrays: arrays.map(({ tasks }) => tasks),
    tasksReport: onCards,
  };
  const home = submissionFolder(folder, submission.name);
  const jobs = submission.arrays.flat(2);
  const result: Submitted = {
    paper: paper.slug,
    folder,
    jobs,
    finished: all.length - unfinished.length,
    queued: unfinished.length - jobs.length,
    tasks: sum(stages.map(({ length }) => length)),
    ids: [],
    scripts: [],
  };
  // Slurm expands % in the whole of a log's path.
  const logTo = (name: string): string => `--output=${join(home.replaceAll("%", "%%"), name)}`;
  const submit = (array: number | undefined, own: string[], waitsFor: readonly string[]): void => {
    const dropsCards = onCards && array === undefined;
    const words = [
      ...[
        "--parsable",
        `--job-name=${nameOf(submission.name, array)}`,
        `--chdir=${home}`,
        "--open-mode=append",
        "--requeue",
      ],
      // With afterok, one failed task would leave all that follow waiting for ever.
      ...(waitsFor.length > 0 ? [`--dependency=afterany:${distinct(waitsFor).join(":")}`] : []),
      ...own,
      ...(dropsCards ? withoutCards(flags) : flags).flatMap((flag) => flag.words),
    ];
    const text = scriptFor([script, home, String(array ?? "report")], onCards && !dropsCards ? "gpu" : "cpu");
    const unset = dropsCards ? [...cardVariables(), "SBATCH_PARTITION"] : [];
    const id = dryRun ? `${paper.slug}-${array ?? "report"}` : slurm("sbatch", words, text, unset).trim().split(";")[0];
    result.scripts.push(`sbatch ${words.map(shellWord).join(" ")} <<'END'\n${text}END`);
    result.ids.push(id);
  };
  if (!dryRun) writeSubmission(folder, submission);
  try {
    for (const [i, { depth, tasks }] of arrays.entries()) {
      const hasNeeds = stages[depth].some((task) => task.some(({ needs = [] }) => needs.length > 0));
      const needed = hasNeeds ? [...earlier, ...result.ids.filter((_, k) => arrays[k].depth < depth)] : [];
      // Slurm limits each array alone, so under a limit they take turns.
      const before = concurrency ? [...after, ...earlier, ...result.ids.slice(-1)] : needed;
      const own = [
        `--array=0-${tasks.length - 1}${concurrency ? `%${concurrency}` : ""}`,
        logTo(`${i}-%a.log`),
        "--signal=B:USR2@60",
      ];
      submit(i, [...own, ...(fresh ? ["--hold"] : [])], before);
    }
    submit(undefined, [logTo("report.log")], [...earlier, ...result.ids]);
  } catch (error) {
    // A cluster may have no place for a job without a card. The last task then writes the report.
    const onlyReport = onCards && arrays.length > 0 && result.ids.length === arrays.length;
    if (!onlyReport) {
      if (result.ids.length > 0) slurm("scancel", result.ids);
      rmSync(home, { recursive: true, force: true });
      throw error;
    }
  }
  // Nothing is thrown away until Slurm has taken all of the new work.
  if (fresh && !dryRun && arrays.length > 0) {
    for (const id of jobs) rmSync(jobFolder(folder, id), { recursive: true, force: true });
    slurm("scontrol", ["release", result.ids.slice(0, arrays.length).join(",")]);
  }
  return result;
}

/** Submits what is missing of each plan, as arrays of tasks that run `script`, and a last job that writes its report. */
export async function submitPlans(
  plans: readonly Plan[],
  script: string,
  options: SlurmOptions,
  secondsOf: SecondsOf = () => () => undefined,
): Promise<Submitted[]> {
  const flags = flagsOf(options);
  const unfit = plans.find(({ folder }) => /[\\\n]/.test(folder));
  if (unfit)
    throw new InputError(
      `Slurm cannot write logs in ${JSON.stringify(unfit.folder)}; name a folder with no backslash or line break.`,
    );
  const { arraySize, room, reason } = options.dryRun ? USUAL_LIMITS : limitsOf(flags);
  const releases: (() => void)[] = [];
  try {
    if (!options.dryRun) for (const { folder } of plans) releases.push(lockFolder(folder));
    const works = plans.map((plan) => workOf(plan, options, secondsOf));
    const most = allowance(
      works.map(({ stages }) => stages),
      room,
    );
    if (most === 0)
      throw new InputError(
        `The queue has room for only ${Math.max(0, room)} more of your tasks (${reason}), so nothing was submitted; wait, or submit fewer papers.`,
      );
    if (!options.dryRun) {
      for (const name of distinct(plans.flatMap(dataOf))) await fetchData(name);
      ensureEnvironment(asksForCards(flags) ? "gpu" : "cpu");
    }
    const terms = { ...options, script, flags, arraySize: options.arraySize ?? arraySize };
    const results: Submitted[] = [];
    for (const work of works) {
      const last = results.flatMap(({ ids }) => ids.slice(-2, -1)).slice(-1);
      results.push(submitWork({ ...work, stages: packed(work.stages, most) }, terms, last));
    }
    return results;
  } finally {
    for (const release of releases) release();
  }
}
