import { existsSync, rmSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { messageOf } from "../../errors";
import { writeAtomically } from "../../io/files";
import { warn } from "../../io/progress";
import { collect, type Plan, planRun, workerEnvironment } from "../execute";
import { type Job, jobId, withNeeds } from "../job";
import { checkpointsIn, isFinished, jobFolder, readRecord } from "../job-folder";
import type { Paper } from "../paper";
import { runJobs, serveJobs } from "../schedule";
import { keepWorkersWarm } from "../workers";
import { nameOf, slurm } from "./commands";
import { failurePath, readSubmission } from "./submission";

/** Slurm warns of the time limit. A task that has saved nothing since it began would only time out again. */
function requeueOnWarning(run: string, ids: readonly string[]): void {
  const began = Date.now();
  const isFresh = (path: string): boolean => (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) > began;
  process.on("SIGUSR2", () => {
    if (!ids.some((id) => isFinished(run, id) || checkpointsIn(jobFolder(run, id)).some(isFresh)))
      return warn("Time is nearly up, and this task has no new checkpoint; give a longer --time.");
    warn("Time is nearly up, so this task goes back in the queue, and will resume from its checkpoint.");
    const { SLURM_ARRAY_JOB_ID, SLURM_ARRAY_TASK_ID } = process.env;
    slurm("scontrol", ["requeue", `${SLURM_ARRAY_JOB_ID}_${SLURM_ARRAY_TASK_ID}`]);
  });
}

/** Whether all of a task's jobs finished. They run in a worker, so that this process can hear Slurm and outlive a crash. */
async function runTask(plan: Plan, ids: readonly string[]): Promise<boolean> {
  const { folder, paper } = plan;
  const known = new Map(withNeeds(plan.experiments.flatMap(({ jobs }) => jobs)).map((job) => [jobId(job), job]));
  const left = ids.filter((id) => !known.has(id) || !readRecord(folder, known.get(id) as Job));
  const environment = { ...workerEnvironment(plan), STOCHLAB_THREADS: process.env.SLURM_CPUS_PER_TASK ?? "1" };
  const crew = {
    script: process.argv[1],
    paper: paper.slug,
    source: paper.source,
    workers: 1,
    environment,
    signal: new AbortController().signal,
  };
  const failureOf = async (job?: Job): Promise<string | undefined> => {
    if (!job) return "The paper's settings have changed since it was submitted.";
    if (job.needs?.some((need) => !readRecord(folder, need))) return "A job that it needs has not finished.";
    return (await runJobs(crew, folder, [job], 0))[0]?.message;
  };
  requeueOnWarning(folder, left);
  for (const id of left) rmSync(failurePath(folder, id), { force: true });
  keepWorkersWarm();
  for (const id of left) {
    const failure = await failureOf(known.get(id));
    if (failure !== undefined) writeAtomically(failurePath(folder, id), failure);
  }
  return left.every((id) => isFinished(folder, id));
}

async function report(plan: Plan): Promise<boolean> {
  await collect(plan);
  const left = plan.experiments.filter(({ jobs }) => jobs.some((job) => !readRecord(plan.folder, job)));
  if (left.length > 0)
    warn(
      `These have unfinished jobs, and are not reported: ${left.map(({ experiment }) => experiment.id).join(", ")}.`,
    );
  return left.length === 0;
}

async function runStep(
  paperNamed: (source: string) => Paper | Promise<Paper>,
  home: string,
  step: string,
): Promise<boolean> {
  const { name, paper, source, options, arrays, planned, tasksReport } = readSubmission(home);
  const plan = planRun(await paperNamed(source ?? paper), { ...options, out: dirname(dirname(dirname(home))) });
  if (step === "report") return report(plan);
  const isSound = await runTask(plan, arrays[Number(step)][Number(process.env.SLURM_ARRAY_TASK_ID)]);
  const hasEnded = (id: string): boolean => isFinished(plan.folder, id) || existsSync(failurePath(plan.folder, id));
  if (tasksReport && planned.every(hasEnded)) {
    await report(plan);
    slurm("scancel", ["--quiet", `--name=${nameOf(name)}`]);
  }
  return isSound;
}

/** Makes this process a worker, or with the arguments that a submission's script gives, one of its tasks or its report. */
export function servePapers(paperNamed: (source: string) => Paper | Promise<Paper>): void {
  const [home, step] = process.argv.slice(2);
  if (home === undefined) serveJobs(paperNamed);
  else
    runStep(paperNamed, home, step).then(
      (sound) => process.exit(sound ? 0 : 1),
      (error: unknown) => {
        warn(messageOf(error));
        process.exit(1);
      },
    );
}
