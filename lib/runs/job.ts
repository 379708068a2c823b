import { sha256 } from "../io/files";
import { distinct } from "../math/arrays";
import type { Rng } from "../math/random";
import type { Model } from "../nn/model-file";
import type { TrainOptions } from "../nn/training/options";
import type { Row } from "./rows";

/** A piece of work, as plain data. Its result depends on nothing else. */
export interface Job {
  kind: string;
  settings: object;
  seed: number;
  /** Jobs that must finish first. */
  needs?: Job[];
}

/** A finished job. */
export interface JobRecord<Settings = object, Result = unknown> {
  id: string;
  kind: string;
  settings: Settings;
  seed: number;
  result: Result;
  /** Its time on the clock, times its threads. If it resumed, the training that its checkpoints held counts too. */
  seconds: number;
  commit: string;
  machine: string;
  /** The model of the card that it ran on. On the CPU it has none. */
  device?: string;
}

export interface JobContext {
  seed: number;
  /** Follows from the seed alone, so jobs with one seed see the same splits and simulations. */
  rng: Rng;
  /** Spread this into the trainer's options: it makes training resume. A job that trains twice names each stage. */
  training(stage?: string): Pick<TrainOptions, "seed" | "checkpoint" | "checkpointSeconds" | "progress"> & {
    onStep?(done: number, steps: number): void;
  };
  /** Keeps a trained model with the run, for `loadRun` and for jobs that need this one. */
  keep(model: Model): void;
  /** What the jobs in `needs` left. */
  needs: { result: unknown; modelPath: string }[];
}

export interface JobKind<Settings extends object = object, Result = unknown> {
  name: string;
  /** The result must survive JSON, and hold no rows of a data set. */
  run(settings: Settings, context: JobContext): Promise<Result> | Result;
  /** Its measurements. The default is every number in its result, named by its path. */
  rows?(result: Result, settings: Settings): Row[];
  /** Jobs of one group cost about the same, so a time estimate tries one of each. The default is one group per setting. */
  group?(settings: Settings): string;
  /** For long work that reports no steps: a shorter job that an estimate times instead, and how many of it make this one. */
  miniature?(settings: Settings): { settings: Settings; times: number };
}

/** A kind of job, with typed ways to plan it and to find its results. */
export interface Jobs<Settings extends object, Result> extends JobKind<Settings, Result> {
  plan(settings: Settings, seed: number, needs?: Job[]): Job;
  /** This kind's records whose settings include `where`, in the order of their seeds. */
  among(records: readonly JobRecord[], where?: Partial<Settings>): JobRecord<Settings, Result>[];
  /** The values that one setting takes among those records, each once. */
  valuesOf<Name extends keyof Settings>(
    records: readonly JobRecord[],
    name: Name,
    where?: Partial<Settings>,
  ): Settings[Name][];
}

export function matches(settings: object, where: object): boolean {
  return Object.entries(where).every(
    ([name, value]) => JSON.stringify(Reflect.get(settings, name)) === JSON.stringify(value),
  );
}

/** A kind of job: a pure function of its settings and seed. */
export function defineJobs<Settings extends object, Result>(kind: JobKind<Settings, Result>): Jobs<Settings, Result> {
  const among: Jobs<Settings, Result>["among"] = (records, where = {}) =>
    records
      .filter((record) => record.kind === kind.name && matches(record.settings, where))
      .sort((a, b) => a.seed - b.seed) as JobRecord<Settings, Result>[];
  return {
    ...kind,
    plan: (settings, seed, needs) => ({ kind: kind.name, settings, seed, ...(needs && { needs }) }),
    among,
    valuesOf: (records, name, where) => distinct(among(records, where).map(({ settings }) => settings[name])),
  };
}

function inKeyOrder(_: string, value: unknown): unknown {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** The name of a job's folder. Experiments that plan the same job share it. */
export function jobId({ kind, settings, seed, needs = [] }: Job): string {
  return `${kind}-${sha256(JSON.stringify([settings, seed, needs.map(jobId)], inKeyOrder)).slice(0, 12)}`;
}

/** The jobs and all that they need, each once, with every job after its needs. */
export function withNeeds(jobs: readonly Job[]): Job[] {
  const all = jobs.flatMap((job) => [...withNeeds(job.needs ?? []), job]);
  return [...new Map(all.map((job) => [jobId(job), job])).values()];
}
