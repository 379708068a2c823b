import { type CompileMode, withCompileMode } from "../engine/jit";
import { InputError, messageOf } from "../errors";
import { packagePath } from "../io/folders";
import { progress, warn } from "../io/progress";
import { type Cost, costOf, estimateJob, planTrials } from "./estimate";
import { type Job, type JobKind, jobId } from "./job";
import { runJob } from "./job-folder";
import type { Paper } from "./paper";
import { serve, Worker, withWorkers } from "./workers";

interface JobTask {
  paper: string;
  job: Job;
  /** The run's folder. Without it, the job's time is only estimated. */
  run?: string;
}

export interface Crew {
  /** A script that calls `serveJobs`. */
  script: string;
  paper: string;
  /** How a worker finds a user's own study. */
  source?: string;
  /** A study whose jobs run in this process. */
  here?: Served;
  workers: number;
  environment?: NodeJS.ProcessEnv;
  signal: AbortSignal;
}

export interface JobFailure {
  job: Job;
  message: string;
  /** Whether a setting or a file is to blame. */
  badInput: boolean;
}

type Served = Pick<Paper, "jobKinds" | "code">;

export const workerScript = (): string => packagePath("dist", "paper-worker.js");

async function perform({ jobKinds, code }: Served, { job, run }: JobTask): Promise<number | undefined> {
  if (!run) return estimateJob(jobKinds, job);
  await runJob(jobKinds, run, job, code);
  return undefined;
}

/** Makes this process a worker for the jobs of any paper that `find` knows. */
export function serveJobs(find: (paper: string) => Served | Promise<Served>): void {
  serve(async (task: JobTask) => perform(await find(task.paper), task));
}

type Performer = Pick<Worker<JobTask, number>, "run">;

function together(crew: Crew, count: number, lane: (worker: Performer) => Promise<void>): Promise<void> {
  const { here } = crew;
  if (here) {
    const mode = crew.environment?.STOCHLAB_COMPILE as CompileMode | undefined;
    const work = (): Promise<void> => lane({ run: async (task) => (await perform(here, task)) ?? 0 });
    return mode ? withCompileMode(mode, work) : work();
  }
  return withWorkers(
    (card) => new Worker<JobTask, number>(crew.script, { ...card, ...crew.environment }),
    Math.min(crew.workers, count),
    crew.signal,
    lane,
  );
}

/** Runs the jobs, each after its needs. One that fails is reported, and stops only those that need it. */
export async function runJobs(crew: Crew, run: string, jobs: readonly Job[], finished: number): Promise<JobFailure[]> {
  // Repeats of one job would compile the same programs side by side. Run apart, the later ones find them on disk.
  const waiting = jobs
    .toSorted((a, b) => a.seed - b.seed)
    .map((job) => ({ job, id: jobId(job), needs: (job.needs ?? []).map(jobId) }));
  const unfinished = new Set(waiting.map(({ id }) => id));
  const running = new Set<Promise<void>>();
  const failures = new Map<string, JobFailure>();
  const bar = progress(`Jobs of ${crew.paper}`, finished + jobs.length, { resumedAt: finished });
  const done = (): number => finished + jobs.length - unfinished.size;
  const note = (): string => (failures.size > 0 ? `${failures.size} failed` : "");

  const attempt = async (worker: Performer, { job, id, needs }: (typeof waiting)[number]): Promise<void> => {
    try {
      if (needs.some((need) => failures.has(need))) throw new Error("A job that it needs has failed.");
      await worker.run({ paper: crew.source ?? crew.paper, job, run });
    } catch (error) {
      if (crew.signal.aborted) return;
      failures.set(id, { job, message: messageOf(error), badInput: error instanceof InputError });
      warn(`Job ${id} failed: ${messageOf(error)}`);
    }
    unfinished.delete(id);
    bar.update(done(), note());
  };
  bar.update(finished);
  await together(crew, jobs.length, async (worker) => {
    while (waiting.length > 0 && !crew.signal.aborted) {
      const ready = waiting.findIndex(({ needs }) => !needs.some((need) => unfinished.has(need)));
      if (ready < 0) await Promise.race(running);
      else {
        const work = attempt(worker, waiting.splice(ready, 1)[0]);
        running.add(work);
        await work;
        running.delete(work);
      }
    }
  });
  bar.finish(done(), crew.signal.aborted ? "interrupted; the same call resumes" : note());
  return [...failures.values()];
}

/** After this long, an estimate times only what it cannot do without. */
const ESTIMATE_SECONDS = 240;

/** The cost of each list of jobs, from one trial of as many groups as time allows. */
export async function estimateJobs(
  crew: Crew,
  kinds: readonly JobKind[],
  lists: readonly (readonly Job[])[],
): Promise<Cost[]> {
  const trials = planTrials(kinds, lists);
  const seconds = new Map<string, number>();
  const deadline = performance.now() + 1000 * ESTIMATE_SECONDS;
  const needed = trials.filter((trial) => trial.needed).length;
  const bar = progress("Timing a few steps of each kind of job", needed);
  await together(crew, trials.length, async (worker) => {
    for (let trial = trials.shift(); trial && !crew.signal.aborted; trial = trials.shift()) {
      if (!trial.needed && performance.now() > deadline) return;
      try {
        seconds.set(trial.group, await worker.run({ paper: crew.source ?? crew.paper, job: trial.job }));
      } catch (error) {
        if (crew.signal.aborted) return;
        seconds.set(trial.group, Number.NaN);
        warn(`Job ${jobId(trial.job)} could not be timed, and is left out: ${messageOf(error)}`);
      }
      bar.update(Math.min(needed, seconds.size), seconds.size > needed ? `and ${seconds.size - needed} more` : "");
    }
  });
  bar.finish(Math.min(needed, seconds.size), trials.length > 0 ? "the rest are taken to cost the average" : "");
  return lists.map((jobs) => costOf(kinds, jobs, seconds));
}
