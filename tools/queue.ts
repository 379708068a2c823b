// Records the papers at `long`, cheapest first: `npm run queue -- plan | run DIR | record DIR [--jobs N] [SLUG…]`.
// See docs/contributing.md.
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { constants, setPriority } from "node:os";
import { join, relative, resolve } from "node:path";
import { parseArgs } from "node:util";
import { InputError, lookUp, messageOf } from "../lib/errors";
import { sha256 } from "../lib/io/files";
import { packagePath } from "../lib/io/folders";
import { redraw } from "../lib/papers/redraw";
import { PAPERS, paperNamed } from "../lib/papers/registry";
import { reproduce } from "../lib/papers/reproduce";
import { toText } from "../lib/plot/table";
import { collect, type Plan, planRun } from "../lib/runs/execute";
import { type Job, type JobRecord, jobId, withNeeds } from "../lib/runs/job";
import { isFinished, readRecord, writeRecord } from "../lib/runs/job-folder";
import type { Paper } from "../lib/runs/paper";
import { currentCommit } from "../lib/runs/provenance";
import { RESULTS_FORMAT, type Results, readResults, writeResults } from "../lib/runs/results";
import { isRecordedBy, reusableRecords } from "../lib/runs/reuse";

interface Request {
  papers: Paper[];
  folder: string;
  jobs?: number;
}

const recordedOf = ({ slug }: Paper): Results => readResults(packagePath("figures", slug, "results.json"));

/** Finished jobs of experiments that are not finished. They are committed, so that another machine can go on. */
const unfinishedPath = ({ slug }: Paper): string => packagePath("tools", "unfinished", `${slug}.json`);

function knownJobs(paper: Paper): JobRecord[] {
  const path = unfinishedPath(paper);
  return [...recordedOf(paper).jobs, ...(existsSync(path) ? readResults(path).jobs : [])];
}

/** The part of a paper's long run that is not yet recorded. */
function pendingPlan(paper: Paper, out: string): Plan {
  const plan = planRun(paper, { profile: "long", out });
  const recorded = recordedOf(paper);
  const experiments = plan.experiments.filter(
    (planned) => paper.longRun?.experiments.includes(planned.experiment.id) && !isRecordedBy(recorded, planned, "long"),
  );
  return { ...plan, experiments };
}

const jobsOf = ({ experiments }: Plan): Job[] => withNeeds(experiments.flatMap(({ jobs }) => jobs));

function plan({ papers }: Request): void {
  for (const paper of papers) {
    const pending = pendingPlan(paper, ".");
    const all = planRun(paper, { profile: "long" }).experiments;
    const rows = all.map(({ experiment: { id }, jobs }) => {
      const reused = reusableRecords(jobs, knownJobs(paper)).length;
      const waits = pending.experiments.some(({ experiment }) => experiment.id === id);
      const state = waits ? "waits" : paper.longRun?.experiments.includes(id) ? "recorded" : "keeps its record";
      return [id, state, jobs.length - reused, reused];
    });
    const title = `${paper.slug}: ${paper.longRun?.coreHours ?? 0} core-hours in all`;
    console.log(toText({ title, header: ["experiment", "at long", "new jobs", "known jobs"], rows }));
  }
}

/** A copy of the build, which later edits cannot change. */
function builtCopy(folder: string): string {
  const commit = currentCommit();
  if (commit.includes("-dirty"))
    throw new InputError("Results name their commit, so commit your changes to lib first.");
  if (!relative(packagePath(), folder).startsWith(".."))
    throw new InputError(`${folder} is inside the checkout; choose a folder outside it.`);
  const copy = join(folder, ".builds", commit);
  if (existsSync(copy)) return copy;
  const staged = `${copy}.${process.pid}`;
  for (const part of ["package.json", "dist", ".build", "environment", "data", "figures", "tools"])
    cpSync(packagePath(part), join(staged, part), { recursive: true });
  // Workers load packages for hours, so a later `npm install` must not reach them. Builds share a copy if they can.
  const modules = join(folder, ".builds", sha256(readFileSync(packagePath("package-lock.json"), "utf8")).slice(0, 12));
  if (!existsSync(modules)) {
    cpSync(packagePath("node_modules"), join(staged, "new", "node_modules"), {
      recursive: true,
      verbatimSymlinks: true,
    });
    renameSync(join(staged, "new"), modules);
  }
  symlinkSync(join(modules, "node_modules"), join(staged, "node_modules"));
  writeFileSync(join(staged, "dist", "commit"), commit);
  renameSync(staged, copy);
  return copy;
}

async function run({ papers, folder, jobs }: Request): Promise<void> {
  if (existsSync(packagePath(".git"))) {
    const script = join(builtCopy(folder), relative(packagePath(), __filename));
    process.exitCode =
      spawnSync(process.execPath, [script, ...process.argv.slice(2)], { stdio: "inherit" }).status ?? 1;
    return;
  }
  setPriority(constants.priority.PRIORITY_LOW);
  for (const paper of papers) {
    const pending = pendingPlan(paper, folder);
    if (pending.experiments.length === 0) continue;
    const missing = jobsOf(pending).filter((job) => !isFinished(pending.folder, jobId(job)));
    for (const record of reusableRecords(missing, knownJobs(paper)))
      if (!isFinished(pending.folder, record.id)) writeRecord(pending.folder, record);
    const experiments = pending.experiments.map(({ experiment }) => experiment.id);
    try {
      const { failures } = await reproduce(paper.slug, {
        profile: "long",
        experiments,
        out: folder,
        jobs,
        reuse: true,
      });
      if (failures.length > 0) throw new Error(`${failures.length} jobs failed.`);
      console.log(`${paper.slug} is ready to record.`);
    } catch (error) {
      console.error(`${paper.slug}: ${messageOf(error)}`);
      process.exitCode = 1;
    }
  }
}

async function record({ papers, folder }: Request): Promise<void> {
  for (const paper of papers) {
    const pending = pendingPlan(paper, folder);
    if (!existsSync(pending.folder)) continue;
    const experiments = pending.experiments.filter(({ jobs }) =>
      jobs.every((job) => isFinished(pending.folder, jobId(job))),
    );
    if (experiments.length > 0) {
      await collect({ ...pending, experiments });
      await redraw({ slug: paper.slug, from: pending.folder, out: packagePath("figures"), overwrite: true });
    }
    const recorded = new Set(recordedOf(paper).jobs.map(({ id }) => id));
    const known = new Map(knownJobs(paper).map((job) => [job.id, job]));
    const jobs = jobsOf(pendingPlan(paper, folder))
      .filter((job) => !recorded.has(jobId(job)))
      .flatMap((job) => readRecord(pending.folder, job) ?? known.get(jobId(job)) ?? []);
    if (jobs.length === 0) rmSync(unfinishedPath(paper), { force: true });
    else writeResults(unfinishedPath(paper), { format: RESULTS_FORMAT, paper: paper.slug, experiments: [], jobs });
    console.log(`${paper.slug}: ${experiments.length} experiments recorded, and ${jobs.length} jobs of others kept.`);
  }
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({ options: { jobs: { type: "string" } }, allowPositionals: true });
  const [name = "plan", ...words] = positionals;
  const command = lookUp("command", name, { plan, run, record });
  const folder = command === plan ? "." : words.shift();
  if (!folder) throw new InputError(`${name} needs the folder of the runs.`);
  const hoursOf = ({ longRun }: Paper): number => longRun?.coreHours ?? 0;
  const papers = words.length > 0 ? words.map(paperNamed) : PAPERS.toSorted((a, b) => hoursOf(a) - hoursOf(b));
  await command({ papers, folder: resolve(folder), jobs: values.jobs ? Number(values.jobs) : undefined });
}

main().catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
