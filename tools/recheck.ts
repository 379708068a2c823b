// Runs one recorded job of each paper again, to see whether today's code still gives it: `npm run recheck -- [SLUG…]`.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packagePath } from "../lib/io/folders";
import { distinct, significant } from "../lib/math/arrays";
import { standardDeviation } from "../lib/math/statistics";
import { PAPERS, paperNamed } from "../lib/papers/registry";
import { planRun } from "../lib/runs/execute";
import { type JobRecord, jobId } from "../lib/runs/job";
import { readRecord, runJob } from "../lib/runs/job-folder";
import { measurementsOf } from "../lib/runs/measurements";
import type { Paper } from "../lib/runs/paper";
import { type Results, readResults } from "../lib/runs/results";
import type { Measurement } from "../lib/runs/rows";
import { levelOf, summaryOf } from "../lib/runs/summary";

/** A job of less has hardly trained, and one of more is not worth the wait. */
const SECONDS = { least: 10, most: 100 };
const TIMING = /seconds|speed/i;

function dateOf(commit: string): number {
  return Number(spawnSync("git", ["log", "-1", "--format=%ct", commit], { encoding: "utf8" }).stdout) || Infinity;
}

/** Of the jobs that are still planned and need no other, the cheapest from the oldest commit. */
function chosenJob(paper: Paper, { experiments, jobs }: Results): JobRecord | undefined {
  const planned = experiments.flatMap(({ id, profile, seed }) =>
    planRun(paper, { experiments: [id], profile, seed }).experiments.flatMap((each) => each.jobs),
  );
  const ids = new Set(planned.filter(({ needs }) => !needs?.length).map(jobId));
  const usable = jobs.filter(({ id, kind, seconds }) => {
    const trainsNothing = /timing|speed|cost|reference/.test(kind);
    return ids.has(id) && !trainsNothing && seconds >= SECONDS.least && seconds <= SECONDS.most;
  });
  const dates = new Map(distinct(usable.map(({ commit }) => commit)).map((commit) => [commit, dateOf(commit)]));
  return usable.sort((a, b) => Number(dates.get(a.commit)) - Number(dates.get(b.commit)) || a.seconds - b.seconds)[0];
}

const nameOf = ({ keys, metric }: Measurement): string => JSON.stringify([metric, keys]);

/** What moved by more than 0.1%, and by more than the larger of its own error and the sd of its seeds. */
function moved(paper: Paper, recorded: Results, before: JobRecord, after: JobRecord): string[] {
  const rowsOf = (records: JobRecord[]): readonly Measurement[] => measurementsOf(paper.jobKinds, records).rows;
  const settingsOf = (job: JobRecord): string => JSON.stringify([job.kind, { ...job.settings, pictured: undefined }]);
  const seeds = rowsOf(recorded.jobs.filter((job) => settingsOf(job) === settingsOf(before)));
  const found = rowsOf([after]);
  return rowsOf([before]).flatMap((row) => {
    if (TIMING.test(row.metric)) return [];
    const again = found.find((each) => each.seed === row.seed && nameOf(each) === nameOf(row));
    if (!again) return `${row.metric} is gone`;
    const sameCell = (each: Measurement): boolean =>
      each.metric === row.metric &&
      Object.keys(row.keys).every((key) => key === "pictured" || each.keys[key] === row.keys[key]);
    const errors = [summaryOf([again])?.standardError, standardDeviation(seeds.filter(sameCell).map(levelOf))];
    const allowed = Math.max(1e-3 * Math.abs(levelOf(row)), ...errors.map((error) => error || 0));
    const change = `${row.metric} went from ${significant(levelOf(row), 4)} to ${significant(levelOf(again), 4)}`;
    return Math.abs(levelOf(again) - levelOf(row)) > allowed ? `${change}, beyond ${significant(allowed, 2)}` : [];
  });
}

async function recheck(paper: Paper, folder: string): Promise<void> {
  const recorded = readResults(packagePath("figures", paper.slug, "results.json"));
  const before = chosenJob(paper, recorded);
  if (!before) return console.log(`${paper.slug} has no recorded job of that length which is still planned.`);
  const job = { kind: before.kind, settings: before.settings, seed: before.seed };
  await runJob(paper.jobKinds, folder, job);
  const changes = moved(paper, recorded, before, readRecord(folder, job) as JobRecord);
  console.log(`${paper.slug}, ${before.id} of ${before.commit}: ${changes.join("; ") || "nothing moved"}.`);
  if (changes.length > 0) process.exitCode = 1;
}

async function main(slugs: string[]): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), "stochlab-recheck-"));
  try {
    for (const paper of slugs.length > 0 ? slugs.map(paperNamed) : PAPERS) await recheck(paper, folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

main(process.argv.slice(2)).catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
