import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { readVersionedJson, writeAtomically } from "../../io/files";
import type { RunOptions } from "../execute";
import { jobFolder } from "../job-folder";
import { nameOf, type QueuedTask, queued } from "./commands";

/** One call's work for one paper. Its folder also holds the tasks' logs. */
export interface Submission {
  name: string;
  paper: string;
  /** How a task finds a user's own study. */
  source?: string;
  /** What a task needs to plan the same jobs again. */
  options: Pick<RunOptions, "experiments" | "profile" | "seed" | "set">;
  /** The ids of all the plan's jobs, and of those in each task of each array. */
  planned: string[];
  arrays: string[][][];
  /** Whether the last task writes the report, since the report's own job may find no place to run. */
  tasksReport?: boolean;
}

const FORMAT = 2;
const FILE = "submission.json";
const ids = z.array(z.string().regex(/^[\w-]+$/));
const schema = z.object({
  name: z.string().regex(/^[\w-]+$/),
  paper: z.string(),
  source: z.string().optional(),
  options: z.custom<Submission["options"]>((value) => typeof value === "object" && value !== null),
  planned: ids,
  // In format 1, a task was one job.
  arrays: z.array(z.array(z.preprocess((task) => [task].flat(), ids))),
  tasksReport: z.boolean().optional(),
});

export const submissionFolder = (run: string, name: string): string => join(run, "slurm", name);
/** Why the job's last task failed, if it could still say. */
export const failurePath = (run: string, id: string): string => join(jobFolder(run, id), "failure.txt");

export function writeSubmission(run: string, submission: Submission): void {
  writeAtomically(
    join(submissionFolder(run, submission.name), FILE),
    JSON.stringify({ format: FORMAT, ...submission }),
  );
}

export function readSubmission(folder: string): Submission {
  return readVersionedJson(join(folder, FILE), FORMAT, schema, "delete its folder, and submit again");
}

/** From the first to the latest. */
export function submissionsOf(run: string): Submission[] {
  const names = existsSync(join(run, "slurm")) ? readdirSync(join(run, "slurm")).sort() : [];
  return names
    .map((name) => submissionFolder(run, name))
    .filter((folder) => existsSync(join(folder, FILE)))
    .map(readSubmission);
}

/** The tasks that wait or run, each with the ids of its jobs. A report has none. */
export function activeTasks(submissions: readonly Submission[]): (QueuedTask & { jobs: string[] })[] {
  const names = submissions.flatMap(({ name, arrays }) => [nameOf(name), ...arrays.map((_, i) => nameOf(name, i))]);
  return queued(names).map((task) => ({
    ...task,
    jobs: submissions.find(({ name }) => name === task.submission)?.arrays[task.array ?? -1]?.[task.index] ?? [],
  }));
}
