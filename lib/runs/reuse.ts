import type { Plan } from "./execute";
import { type Job, type JobRecord, jobId, withNeeds } from "./job";
import type { Profile } from "./paper";
import type { Results } from "./results";

/** Whether the results have this experiment at this profile, from these very jobs. */
export function isRecordedBy(
  results: Results,
  { experiment, jobs }: Plan["experiments"][number],
  profile: Profile,
): boolean {
  const result = results.experiments.find(({ id }) => id === experiment.id);
  return result?.profile === profile && String(result.jobs.toSorted()) === String(jobs.map(jobId).sort());
}

/** The records that spare running some of `jobs`. A record holds no model, so what a new job needs runs again. */
export function reusableRecords(jobs: readonly Job[], records: readonly JobRecord[]): JobRecord[] {
  const known = new Map(records.map((record) => [record.id, record]));
  const mustRun = new Set(withNeeds(jobs.filter((job) => !known.has(jobId(job)))).map(jobId));
  return jobs.map(jobId).flatMap((id) => (mustRun.has(id) ? [] : (known.get(id) ?? [])));
}
