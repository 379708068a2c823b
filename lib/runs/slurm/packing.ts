import { distinct, range, sum } from "../../math/arrays";
import type { Job } from "../job";

/** No paper gets more tasks than this, its report included. */
const MOST_TASKS = 1000;
/** Jobs that are known to be short share a task of up to this many seconds, since a task's start costs the scheduler. */
const USEFUL_SECONDS = 600;

const depthOf = ({ needs = [] }: Job): number => 1 + Math.max(-1, ...needs.map(depthOf));

/** The jobs of each task. A stage's tasks may run together, once the earlier stages have ended. */
export type Stage = Job[][];

/** A job whose time is not known gets a task of its own. */
export function stagesOf(jobs: readonly Job[], secondsOf: (job: Job) => number | undefined): Stage[] {
  return distinct(jobs.map(depthOf))
    .sort((a, b) => a - b)
    .map((depth) => {
      const tasks: Job[][] = [];
      let open = { jobs: [] as Job[], seconds: Infinity };
      for (const job of jobs.filter((each) => depthOf(each) === depth)) {
        const seconds = secondsOf(job) ?? Infinity;
        if (seconds > USEFUL_SECONDS) tasks.push([job]);
        else {
          if (open.seconds + seconds > USEFUL_SECONDS) {
            open = { jobs: [], seconds: 0 };
            tasks.push(open.jobs);
          }
          open.jobs.push(job);
          open.seconds += seconds;
        }
      }
      return tasks;
    });
}

/** The same jobs in at most `most` tasks, and at least one a stage. They are dealt in turn, which spreads the long ones. */
export function packed(stages: readonly Stage[], most: number): Stage[] {
  const total = sum(stages.map(({ length }) => length));
  if (total <= most) return [...stages];
  return stages.map((tasks) => {
    const count = 1 + Math.floor((Math.max(0, most - stages.length) * tasks.length) / total);
    const merged = range(count).map((): Job[] => []);
    for (const [i, task] of tasks.entries()) merged[i % count].push(...task);
    return merged;
  });
}

/** The most tasks that each paper can have, so that all of them and their reports fit in `room`. It is 0 if none will do. */
export function allowance(papers: readonly (readonly Stage[])[], room: number): number {
  const needed = (most: number): number =>
    sum(papers.map((stages) => 1 + Math.min(Math.max(most, stages.length), sum(stages.map(({ length }) => length)))));
  let most = MOST_TASKS - 1;
  while (most > 0 && needed(most) > room) most--;
  return most;
}
