import { existsSync, readdirSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { InputError, wrongKind } from "../errors";
import { sha256 } from "../io/files";
import { packagePath } from "../io/folders";
import { estimateRun, executeRun, type Plan, planRun, type RunOptions, type TimeEstimate } from "../runs/execute";
import type { Job } from "../runs/job";
import { bundleModule } from "../runs/own-module";
import type { Paper, Profile } from "../runs/paper";
import { readResults } from "../runs/results";
import { openRun, type Run } from "../runs/run";
import { workerScript } from "../runs/schedule";
import { type SecondsOf, type SlurmOptions, type Submitted, submitPlans } from "../runs/slurm/submit";
import { defineStudy, studyIn } from "../runs/study";
import { PAPERS, paperNamed } from "./registry";

/** A paper's slug, the path of a module whose default export is a study, or a study. */
export type PaperSource = string | Paper;

async function paperOf(source: PaperSource): Promise<Paper> {
  if (typeof source === "string")
    return /\.[cm]?[jt]s$/.test(source) ? studyIn(await bundleModule(source)) : paperNamed(source);
  if (!source?.experiments)
    throw wrongKind("What is reproduced", "a paper's name, a module's path or what defineStudy gives", source);
  const code = sha256(...source.jobKinds.map(({ run }) => String(run))).slice(0, 12);
  return { ...(source as Paper), code, inProcess: true };
}

/**
 * Runs a paper's experiments on all cores, and writes its tables and figures. Called again, it resumes. A study that is
 * given as an object, and not as a module, runs its jobs here in turn.
 */
export async function reproduce(slug: PaperSource, options: RunOptions = {}): Promise<Run> {
  const paper = await paperOf(slug);
  const { folder, results, failures } = await executeRun(paper, workerScript(), options);
  return openRun(paper, folder, results, failures);
}

/** How long each experiment would take, from a few real steps at its size. `only` has the ids of the jobs that count. */
export async function estimateTime(
  slug: PaperSource,
  options: RunOptions = {},
  only?: readonly string[],
): Promise<TimeEstimate[]> {
  return estimateRun(await paperOf(slug), workerScript(), options, only);
}

/** The plan of one paper, or of `all`. Whatever one of them would refuse is refused before any starts. */
export async function plansOf(slug: string, options: RunOptions): Promise<Plan[]> {
  if (slug === "all" && options.experiments?.length)
    throw new InputError("Experiments belong to one paper; name it in place of all.");
  return (slug === "all" ? PAPERS : [await paperOf(slug)]).map((paper) => planRun(paper, options));
}

/** A job takes about as long as a recorded one with its settings did. */
const recordedSeconds: SecondsOf = ({ paper: { slug } }) => {
  const keyOf = ({ kind, settings }: Job): string => JSON.stringify([kind, settings]);
  const jobs = isRecorded(slug) ? readResults(packagePath("figures", slug, "results.json")).jobs : [];
  const seconds = new Map(jobs.map((job) => [keyOf(job), job.seconds]));
  return (job) => seconds.get(keyOf(job));
};

/** Submits the unfinished jobs of a paper, or of `all`, to Slurm, with a last job that writes each report. */
export async function submit(slug: string, options: SlurmOptions = {}): Promise<Submitted[]> {
  return submitPlans(await plansOf(slug, options), workerScript(), options, recordedSeconds);
}

/** The folders with a results.json: the given one, or else those inside it. */
export function runFolders(folder: string): string[] {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    throw new InputError(`${folder} is not a folder; name the one that reproduce wrote.`);
  const holdsRun = (candidate: string): boolean => existsSync(join(candidate, "results.json"));
  const found = holdsRun(folder)
    ? [folder]
    : readdirSync(folder)
        .map((name) => join(folder, name))
        .filter(holdsRun);
  if (found.length === 0)
    throw new InputError(`${folder} holds no results.json; name the folder that reproduce wrote.`);
  return found;
}

/** Opens the run that `reproduce` wrote in a folder such as `runs/intensity-free-tpp`. */
export function loadRun(folder: string): Run {
  const found = runFolders(folder);
  if (found.length > 1)
    throw new InputError(`${folder} holds the runs of ${found.length} papers; name one, such as ${found[0]}.`);
  const results = readResults(join(found[0], "results.json"));
  // Opening a user's run never runs their code, so it has its tables and claims, but draws no figures.
  const paper =
    PAPERS.find(({ slug }) => slug === results.paper) ??
    defineStudy({ slug: results.paper, jobKinds: [], experiments: [] });
  return openRun(paper, resolve(found[0]), results);
}

export function isRecorded(slug: string): boolean {
  return existsSync(packagePath("figures", slug, "results.json"));
}

/** The results that ship with stochlab, or a run of your own at a profile. */
export async function resultsOf(
  slug: string,
  source: "recorded" | Profile = "recorded",
  options: RunOptions = {},
): Promise<Run> {
  if (source === "recorded") {
    if (!isRecorded(paperNamed(slug).slug))
      throw new InputError(`${slug} has no recorded results; choose a profile, such as "quick".`);
    return loadRun(packagePath("figures", slug));
  }
  const run = await reproduce(slug, { ...options, profile: source });
  const [first] = run.failures;
  if (first)
    throw new Error(
      `${run.failures.length} jobs failed, the first with: ${first.message} The rest are in ${run.folder}.`,
    );
  return run;
}
