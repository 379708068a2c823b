import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { InputError } from "../../errors";
import { distinct } from "../../math/arrays";
import { isFinished } from "../job-folder";
import { slurm } from "./commands";
import { activeTasks, failurePath, type Submission, submissionFolder, submissionsOf } from "./submission";

export interface RunStatus {
  paper: string;
  folder: string;
  /** Of the latest submission's plan. The next four add up to it. */
  jobs: number;
  finished: number;
  running: number;
  waiting: number;
  /** Those that failed, were cancelled or ran out of time. Submitting again runs them. */
  stopped: { job: string; reason: string; log?: string }[];
  /** Whether Slurm has nothing left to do, the report included. */
  ended: boolean;
}

/** The folder itself if it is one paper's, or else those inside it. */
function submittedRuns(folder: string): { run: string; submissions: Submission[] }[] {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    throw new InputError(`${folder} is not a folder; name the one that reproduce was given as --out.`);
  const runs = [folder, ...readdirSync(folder).map((name) => join(folder, name))].map((run) => ({
    run: resolve(run),
    submissions: submissionsOf(run),
  }));
  const found = runs.filter(({ submissions }) => submissions.length > 0);
  if (found.length === 0)
    throw new InputError(`Nothing in ${folder} was submitted to Slurm; name the --out of reproduce --slurm.`);
  return found;
}

function logOf(run: string, submissions: readonly Submission[], job: string): string | undefined {
  const logs = submissions.flatMap(({ name, arrays }) =>
    arrays.flatMap((tasks, i) => {
      const task = tasks.findIndex((jobs) => jobs.includes(job));
      return task < 0 ? [] : [join(submissionFolder(run, name), `${i}-${task}.log`)];
    }),
  );
  return logs.findLast(existsSync);
}

/** How far each paper that was submitted to Slurm has come. */
export function runStatus(folder: string): RunStatus[] {
  return submittedRuns(folder).map(({ run, submissions }) => {
    // The queue is read first: a job that ends in between then counts as finished, and not as stopped.
    const active = activeTasks(submissions);
    const { paper, planned } = submissions[submissions.length - 1];
    const left = planned.filter((job) => !isFinished(run, job));
    const isLeft = new Set(left);
    // A task runs its jobs one at a time.
    const states = new Map(
      active.flatMap(({ jobs, running }) =>
        jobs.filter((job) => isLeft.has(job)).map((job, i) => [job, running && i === 0]),
      ),
    );
    const [running, waiting] = [true, false].map((state) => left.filter((job) => states.get(job) === state).length);
    const stopped = left
      .filter((job) => !states.has(job))
      .map((job) => {
        const failure = failurePath(run, job);
        const reason = existsSync(failure)
          ? readFileSync(failure, "utf8")
          : "It was cancelled or killed, or ran out of time.";
        return { job, reason, log: logOf(run, submissions, job) };
      });
    return {
      paper,
      folder: run,
      jobs: planned.length,
      finished: planned.length - left.length,
      running,
      waiting,
      stopped,
      ended: active.length === 0,
    };
  });
}

/** Cancels a folder's tasks, and says how many there were. Finished jobs and checkpoints stay. */
export function cancelRun(folder: string): number {
  const active = submittedRuns(folder).flatMap(({ submissions }) => activeTasks(submissions));
  // The latest go first, or the end of an array would start those that wait for it.
  const ids = distinct(active.map(({ id }) => id)).sort((a, b) => Number(b) - Number(a));
  for (const id of ids) slurm("scancel", ["--quiet", id]);
  return active.length;
}
