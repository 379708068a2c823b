import { existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { cardInUse } from "../engine/native/library";
import { lookUp } from "../errors";
import { DamagedFileError, readVersionedJson, writeAtomically } from "../io/files";
import { warn } from "../io/progress";
import { significant, sum } from "../math/arrays";
import { random } from "../math/random";
import { saveModel } from "../nn/model-file";
import { secondsBehind } from "../nn/training/checkpoint";
import { type Job, type JobContext, type JobKind, type JobRecord, jobId } from "./job";
import { currentCommit, describeMachine, versionWith } from "./provenance";

// A job's folder holds checkpoints while it runs. Its result.json appears last, and says that it has finished.
const FORMAT = 1;

export const jobRecordSchema: z.ZodType<JobRecord> = z.object({
  id: z.string().regex(/^[\w-]+$/),
  kind: z.string(),
  settings: z.record(z.string(), z.unknown()),
  seed: z.int(),
  result: z.unknown(),
  seconds: z.number(),
  commit: z.string(),
  machine: z.string(),
  device: z.string().optional(),
});

export const jobFolder = (run: string, id: string): string => join(run, "jobs", id);
export const modelPath = (run: string, id: string): string => join(jobFolder(run, id), "model.safetensors");
const recordPath = (run: string, id: string): string => join(jobFolder(run, id), "result.json");
export const isFinished = (run: string, id: string): boolean => existsSync(recordPath(run, id));

/** The job's record, if it has finished. A damaged one is named, and counts as missing. */
export function readRecord(run: string, job: Job): JobRecord | undefined {
  const path = recordPath(run, jobId(job));
  if (!existsSync(path)) return undefined;
  try {
    return readVersionedJson(path, FORMAT, jobRecordSchema, "the job runs again");
  } catch (error) {
    if (!(error instanceof DamagedFileError)) throw error;
    warn(error.message);
    return undefined;
  }
}

export function writeRecord(run: string, record: JobRecord): void {
  writeAtomically(recordPath(run, record.id), JSON.stringify({ format: FORMAT, ...record }));
}

/** Eight digits are more than float32 computes. JSON would turn a value that is not finite into null, unnoticed. */
function storable(name: string, value: unknown): unknown {
  if (ArrayBuffer.isView(value)) return Array.from(value as Float64Array);
  if (typeof value !== "number" || Number.isInteger(value)) return value;
  if (!Number.isFinite(value)) throw new Error(`Its result has ${value} at "${name}".`);
  return significant(value, 8);
}

export function contextFor(run: string, job: Job): JobContext {
  const id = jobId(job);
  return {
    seed: job.seed,
    rng: random(job.seed),
    training: (stage = "training") => ({
      seed: job.seed,
      progress: false,
      checkpoint: join(jobFolder(run, id), `${stage}.checkpoint`),
    }),
    keep: (model) =>
      saveModel(model, modelPath(run, id), { overwrite: true, notes: { job: job.settings, seed: job.seed } }),
    needs: (job.needs ?? []).map((need) => ({
      result: readRecord(run, need)?.result,
      modelPath: modelPath(run, jobId(need)),
    })),
  };
}

export function kindOf(kinds: readonly JobKind[], job: Job): JobKind {
  return lookUp("kind of job", job.kind, Object.fromEntries(kinds.map((kind) => [kind.name, kind])));
}

const filesIn = (folder: string, named: RegExp): string[] =>
  (existsSync(folder) ? readdirSync(folder) : []).filter((name) => named.test(name)).map((name) => join(folder, name));

export const checkpointsIn = (folder: string): string[] => filesIn(folder, /\.checkpoint$/);

let commit: string | undefined;

/** Runs one job in this process, and writes its record. */
export async function runJob(kinds: readonly JobKind[], run: string, job: Job, code?: string): Promise<void> {
  const folder = jobFolder(run, jobId(job));
  const earlier = sum(checkpointsIn(folder).map(secondsBehind));
  const started = performance.now();
  const result = JSON.parse(
    JSON.stringify((await kindOf(kinds, job).run(job.settings, contextFor(run, job))) ?? null, storable),
  );
  commit ??= currentCommit();
  const { kind, settings, seed } = job;
  const cores = Number(process.env.STOCHLAB_THREADS) || 1;
  const seconds = Math.round(10 * cores * (earlier + (performance.now() - started) / 1000)) / 10;
  const record: JobRecord = {
    id: jobId(job),
    kind,
    settings,
    seed,
    result,
    seconds,
    commit: versionWith(commit, code),
    machine: describeMachine(),
    device: cardInUse(),
  };
  writeRecord(run, record);
  for (const path of filesIn(folder, /\.(checkpoint|partial)$/)) rmSync(path, { force: true });
}
