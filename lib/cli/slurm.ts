import { warn } from "../io/progress";
import { counted, formatCount } from "../io/text";
import { significant, sum } from "../math/arrays";
import { estimateTime, submit } from "../papers/reproduce";
import { toText } from "../plot/table";
import { shellWord } from "../runs/slurm/commands";
import { cancelRun, runStatus } from "../runs/slurm/status";
import type { SlurmOptions, Submitted } from "../runs/slurm/submit";

export function printSubmitted(all: readonly Submitted[], options: SlurmOptions): void {
  for (const { paper, jobs, finished, queued, tasks, ids, scripts } of all) {
    const counts = `${counted(jobs.length, "job")} in ${counted(tasks, "task")}; ${formatCount(finished)} had finished, and ${formatCount(queued)} were queued`;
    console.log(
      options.dryRun
        ? `# ${paper}: ${counts}\n${scripts.join("\n\n")}\n`
        : `${paper}: submitted ${counts}. Slurm's ids: ${ids.join(", ")}.`,
    );
  }
  if (!options.dryRun) warn(`Follow it with: stochlab status ${shellWord(options.out ?? "runs")}`);
}

export async function send(slug: string, options: SlurmOptions): Promise<void> {
  const all = await submit(slug, options);
  printSubmitted(all, options);
  if (!options.dryRun) return;
  // A login node has no card.
  process.env.STOCHLAB_DEVICE &&= "cpu";
  let seconds = 0;
  for (const { paper, jobs } of all)
    seconds += sum((await estimateTime(slug === "all" ? paper : slug, options, jobs)).map((each) => each.seconds));
  console.log(
    `# About ${significant(seconds / 3600, 2)} core-hours at this machine's speed, if no training stops early.`,
  );
}

const MOST_LISTED = 10;

export function status(folder: string, { json }: { json?: boolean }): void {
  const all = runStatus(folder);
  if (json) {
    console.log(JSON.stringify(all, null, 2));
    return;
  }
  const stopped = all.flatMap((run) => run.stopped);
  const notes = stopped
    .slice(0, MOST_LISTED)
    .map(({ job, reason, log }) => `${job}: ${reason}${log ? ` See ${log}` : ""}`);
  if (stopped.length > MOST_LISTED) notes.push(`--json lists the other ${formatCount(stopped.length - MOST_LISTED)}.`);
  if (stopped.length > 0) notes.push("The same reproduce command submits only those again.");
  const rows = all.map((run) => [
    run.paper,
    run.jobs,
    run.finished,
    run.running,
    run.waiting,
    run.stopped.length,
    run.ended ? "ended" : "active",
  ]);
  console.log(toText({ header: ["paper", "jobs", "finished", "running", "waiting", "stopped", "Slurm"], rows, notes }));
}

export function cancel(folder: string): void {
  console.log(`Cancelled ${counted(cancelRun(folder), "task")}. Finished jobs and checkpoints are kept.`);
}
