import { rmSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { messageOf } from "../../errors";
import { writeAtomically } from "../../io/files";
import { warn } from "../../io/progress";
import { collect, type Plan, planRun, workerEnvironment } from "../execute";
import { jobId, withNeeds } from "../job";
import { checkpointsIn, jobFolder, readRecord } from "../job-folder";
import type { Paper } from "../paper";
import { runJobs, serveJobs } from "../schedule";
import { slurm } from "./commands";
import { failurePath, readSubmission } from "./submission";

/** Slurm warns of the time limit. A job that has saved nothing since it began would only time out again. */
function requeueOnWarning(folder: string): void {
  const began = Date.now();
  const isFresh = (path: string): boolean => (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) > began;
  process.on("SIGUSR2", () => {
    if (!checkpointsIn(folder).some(isFresh))
      return warn("Time is nearly up, and this job has no new checkpoint; give a longer --time.");
    warn("Time is nearly up, so this job goes back in the queue, and will resume from its checkpoint.");
    const { SLURM_ARRAY_JOB_ID, SLURM_ARRAY_TASK_ID } = process.env;
    slurm("scontrol", ["requeue", `${SLURM_ARRAY_JOB_ID}_${SLURM_ARRAY_TASK_ID}`]);
  });
}

/** Why the job failed, if it did. It runs in a worker, so that this process can hear Slurm and outlive a crash. */
async function runTask(plan: Plan, id: string): Promise<string | undefined> {
  const { folder, paper } = plan;
  const job = withNeeds(plan.experiments.flatMap(({ jobs }) => jobs)).find((each) => jobId(each) === id);
  if (!job) return "The paper's settings have changed since it was submitted.";
  if (readRecord(folder, job)) return undefined;
  if (job.needs?.some((need) => !readRecord(folder, need))) return "A job that it needs has not finished.";
  requeueOnWarning(jobFolder(folder, id));
  const environment = { ...workerEnvironment(plan), STOCHLAB_THREADS: process.env.SLURM_CPUS_PER_TASK ?? "1" };
  const crew = {
    script: process.argv[1],
    paper: paper.slug,
    workers: 1,
    environment,
    signal: new AbortController().signal,
  };
  return (await runJobs(crew, folder, [job], 0))[0]?.message;
}

async function runStep(paperNamed: (slug: string) => Paper, home: string, step: string): Promise<boolean> {
  const { paper, options, arrays } = readSubmission(home);
  const plan = planRun(paperNamed(paper), { ...options, out: dirname(dirname(dirname(home))) });
  if (step === "report") {
    await collect(plan);
    const left = plan.experiments.filter(({ jobs }) => jobs.some((job) => !readRecord(plan.folder, job)));
    if (left.length > 0)
      warn(
        `These have unfinished jobs, and are not reported: ${left.map(({ experiment }) => experiment.id).join(", ")}.`,
      );
    return left.length === 0;
  }
  const id = arrays[Number(step)][Number(process.env.SLURM_ARRAY_TASK_ID)];
  rmSync(failurePath(plan.folder, id), { force: true });
  const failure = await runTask(plan, id);
  if (failure !== undefined) writeAtomically(failurePath(plan.folder, id), failure);
  return failure === undefined;
}

/** Makes this process a worker, or with the arguments that a submission's script gives, one of its tasks or its report. */
export function servePapers(paperNamed: (slug: string) => Paper): void {
  const [home, step] = process.argv.slice(2);
  if (home === undefined) serveJobs((slug) => paperNamed(slug).jobKinds);
  else
    runStep(paperNamed, home, step).then(
      (sound) => process.exit(sound ? 0 : 1),
      (error: unknown) => {
        warn(messageOf(error));
        process.exit(1);
      },
    );
}
