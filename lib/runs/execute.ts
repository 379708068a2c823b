import { existsSync, readdirSync, rmSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { cards, noCard, usualWorkers } from "../engine/native/cuda";
import { InputError, lookUp, requireCount } from "../errors";
import { fetchData } from "../io/catalogue/catalogue";
import { explainWriteFailure } from "../io/files";
import { takeLock } from "../io/lock";
import { interruptible } from "../io/notebook";
import { warn } from "../io/progress";
import { ensureEnvironment } from "../io/setup/environment";
import { counted, formatDuration } from "../io/text";
import { sum } from "../math/arrays";
import type { Cost } from "./estimate";
import { type Job, type JobRecord, jobId, withNeeds } from "./job";
import { jobFolder, readRecord } from "./job-folder";
import { withEarlier } from "./merge";
import {
  differencesOf,
  type Experiment,
  type Paper,
  PROFILES,
  type Profile,
  parseOverrides,
  type Settings,
  settingsUsed,
} from "./paper";
import { currentCommit, versionWith } from "./provenance";
import { summarise, writeReport } from "./report";
import type { ExperimentResult, Results } from "./results";
import { type Crew, estimateJobs, type JobFailure, runJobs } from "./schedule";
import { hasOurReadme } from "./written";

export interface RunOptions {
  /** The default is all of them. */
  experiments?: readonly string[];
  /** The default is `quick`. */
  profile?: Profile;
  /** The default is 0. */
  seed?: number;
  /** How many run at once. The default is one for each card, or with none, for each core. */
  jobs?: number;
  /** The run goes in a folder named for the paper, inside this one. The default is `runs`. */
  out?: string;
  /** Throws away what these experiments' jobs have done so far. */
  fresh?: boolean;
  /** Keeps finished jobs that other code made. Without this or `fresh`, such jobs stop the run. */
  reuse?: boolean;
  /** Overrides settings of the profile. The results say so. */
  set?: Settings;
  /** Stops the run as a kernel interrupt does. What has finished is kept. */
  signal?: AbortSignal;
}

export interface Plan {
  paper: Paper;
  profile: Profile;
  seed: number;
  folder: string;
  settings: Settings;
  overrides: Settings;
  experiments: { experiment: Experiment; jobs: Job[] }[];
}

export function planRun(paper: Paper, options: RunOptions): Plan {
  const { profile = "quick", seed = 0, out = "runs", experiments = [] } = options;
  lookUp("profile", profile, PROFILES);
  requireCount("The seed", seed, 0);
  const overrides = parseOverrides(paper.profiles[profile], options.set ?? {});
  const settings = { ...paper.profiles[profile], ...overrides };
  const known = Object.fromEntries(paper.experiments.map((experiment) => [experiment.id, experiment]));
  const chosen =
    experiments.length > 0
      ? [...new Set(experiments)].map((id) => lookUp(`experiment of ${paper.slug}`, id, known))
      : paper.experiments;
  const planned = chosen.map((experiment) => ({ experiment, jobs: withNeeds(experiment.jobs(settings, seed)) }));
  return { paper, profile, seed, folder: resolve(out, paper.slug), settings, overrides, experiments: planned };
}

/** The catalogue's sets that a plan reads. */
export function dataOf({ experiments, settings }: Plan): string[] {
  return experiments.flatMap(({ experiment }) => experiment.data?.(settings) ?? []);
}

/** A smoke run is too short to repay compiling. */
export function workerEnvironment({ profile }: Plan): NodeJS.ProcessEnv {
  return profile === "smoke" ? { STOCHLAB_COMPILE: "graph" } : {};
}

async function prepare(plan: Plan, script: string, options: RunOptions, signal: AbortSignal): Promise<Crew> {
  const workers = requireCount("jobs", options.jobs ?? usualWorkers());
  const { fault } = cards();
  if (fault && process.env.STOCHLAB_DEVICE === "gpu") throw noCard(fault);
  for (const name of new Set(dataOf(plan))) await fetchData(name);
  ensureEnvironment();
  const { slug, source, inProcess } = plan.paper;
  return {
    script,
    paper: slug,
    source,
    here: inProcess ? plan.paper : undefined,
    workers,
    environment: workerEnvironment(plan),
    signal,
  };
}

/** A job that experiments share counts for the first of them. */
export interface TimeEstimate extends Cost {
  experiment: string;
  jobs: number;
}

async function estimateWith(crew: Crew, plan: Plan, wanted: readonly Job[]): Promise<TimeEstimate[]> {
  const left = new Set(wanted.map(jobId));
  const lists = plan.experiments.map(({ jobs }) => jobs.filter((job) => left.delete(jobId(job))));
  const costs = await estimateJobs(crew, plan.paper.jobKinds, lists);
  return lists.map((jobs, i) => ({
    experiment: plan.experiments[i].experiment.id,
    jobs: jobs.length,
    ...costs[i],
  }));
}

/** How long each experiment would take, from a few real steps at its size. `only` has the ids of the jobs that count. */
export function estimateRun(
  paper: Paper,
  script: string,
  options: RunOptions,
  only?: readonly string[],
): Promise<TimeEstimate[]> {
  const plan = planRun(paper, options);
  const wanted = only && new Set(only);
  const jobs = plan.experiments.flatMap((planned) => planned.jobs).filter((job) => wanted?.has(jobId(job)) ?? true);
  return interruptible(
    async (signal) => estimateWith(await prepare(plan, script, options, signal), plan, jobs),
    options.signal,
  );
}

async function resultOf(plan: Plan, experiment: Experiment, records: JobRecord[]): Promise<ExperimentResult> {
  const { profile, seed, paper } = plan;
  const settings = settingsUsed(experiment, plan.settings);
  const distinct = (field: "commit" | "machine"): string =>
    [...new Set(records.map((record) => record[field]))].join(" and ");
  return {
    id: experiment.id,
    title: experiment.title,
    profile,
    seed,
    commit: distinct("commit"),
    machine: distinct("machine"),
    device: [...new Set(records.map(({ device = "CPU" }) => device))].join(" and "),
    seconds: Math.round(10 * sum(records.map(({ seconds }) => seconds))) / 10,
    settings,
    overrides: Object.fromEntries(Object.entries(plan.overrides).filter(([name]) => name in settings)),
    differences: differencesOf(paper, settings),
    ...(await summarise(paper, experiment, records, profile)),
    jobs: records.map(({ id }) => id),
  };
}

/** Reports the experiments whose jobs have all finished. The folder's other experiments stay as they were. */
export async function collect(plan: Plan): Promise<Results> {
  const { paper, folder } = plan;
  const fresh: Pick<Results, "experiments" | "jobs"> = { experiments: [], jobs: [] };
  for (const { experiment, jobs } of plan.experiments) {
    const found = jobs.flatMap((job) => readRecord(folder, job) ?? []);
    if (found.length < jobs.length) continue;
    fresh.jobs = fresh.jobs.concat(found);
    fresh.experiments.push(await resultOf(plan, experiment, found));
  }
  const results = withEarlier(paper, folder, fresh);
  await writeReport(paper, results, folder);
  return results;
}

export function lockFolder(folder: string): () => void {
  try {
    return takeLock(join(folder, "jobs", ".lock"), (holder) => {
      throw new InputError(
        `Another run (process ${basename(holder)}) is using ${folder}; wait for it, or choose another folder.`,
      );
    });
  } catch (error) {
    throw explainWriteFailure(error, folder);
  }
}

/** The jobs that are still to run. It refuses a folder in which the run would mix versions, or replace a user's files. */
export function unfinishedOf(folder: string, jobs: Job[], { fresh, reuse }: RunOptions, code?: string): Job[] {
  if (fresh && reuse) throw new InputError("--fresh throws jobs away and --reuse keeps them; give only one.");
  const own = ["README.md", "results.json"].find((name) => existsSync(join(folder, name)));
  const hasRun = existsSync(join(folder, "jobs")) && readdirSync(join(folder, "jobs")).some((name) => name[0] !== ".");
  if (own && !hasOurReadme(folder) && (own === "README.md" || !hasRun))
    throw new InputError(
      `${join(folder, own)} is not from a run, and this one would replace it; move it, or choose another --out.`,
    );
  if (fresh) return jobs;
  const records = jobs.map((job) => readRecord(folder, job));
  const commit = versionWith(currentCommit(), code);
  const others = records.flatMap((record) => (record && record.commit !== commit ? [record.commit] : []));
  if (others.length > 0 && !reuse)
    throw new InputError(
      `${folder} has ${counted(others.length, "job")} that other code made (${[...new Set(others)].join(", ")}; this is ${commit}); keep them with --reuse, or run them again with --fresh.`,
    );
  return jobs.filter((_, i) => !records[i]);
}

/** Runs what is missing of a paper's experiments, in workers that run `script`, and writes the report. */
export async function executeRun(
  paper: Paper,
  script: string,
  options: RunOptions,
): Promise<{ folder: string; results: Results; failures: JobFailure[] }> {
  const plan = planRun(paper, options);
  const { folder } = plan;
  const all = withNeeds(plan.experiments.flatMap(({ jobs }) => jobs));
  const work = async (signal: AbortSignal): Promise<{ folder: string; results: Results; failures: JobFailure[] }> => {
    const release = lockFolder(folder);
    try {
      const missing = unfinishedOf(folder, all, options, paper.code);
      let failures: JobFailure[] = [];
      if (missing.length > 0) {
        const crew = await prepare(plan, script, options, signal);
        if (options.fresh)
          for (const job of all) rmSync(jobFolder(folder, jobId(job)), { recursive: true, force: true });
        if (plan.profile === "paper") {
          const seconds = sum((await estimateWith(crew, plan, missing)).map((estimate) => estimate.seconds));
          warn(
            `${counted(missing.length, "job")} will take up to about ${formatDuration(seconds / crew.workers)} on ${counted(crew.workers, "core")}.`,
          );
        }
        failures = await runJobs(crew, folder, missing, all.length - missing.length);
      }
      return { folder, results: await collect(plan), failures };
    } finally {
      release();
    }
  };
  return interruptible(work, options.signal);
}
