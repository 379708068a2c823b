import { z } from "zod";
import { readVersionedJson, writeAtomically } from "../io/files";
import type { Claim } from "./claims";
import type { JobRecord } from "./job";
import { jobRecordSchema } from "./job-folder";
import { PROFILES, type Profile, type Settings } from "./paper";
import type { Cell, ResultTable } from "./tables";

export const RESULTS_FORMAT = 1;

export interface ExperimentResult {
  id: string;
  title: string;
  profile: Profile;
  seed: number;
  commit: string;
  machine: string;
  /** "CPU", or the model of a card. */
  device?: string;
  /** Of one core, summed over its jobs. Experiments that share a job each count it. */
  seconds: number;
  /** The settings that it depends on. */
  settings: Settings;
  /** Those of them that were set by hand. */
  overrides: Settings;
  /** How the settings differ from the paper's, in words. */
  differences: string;
  tables: Omit<ResultTable, "cells">[];
  cells: (Cell & { table: string })[];
  claims: Claim[];
  jobs: string[];
}

/** What results.json holds. The jobs' records are enough to redraw every figure. */
export interface Results {
  format: number;
  paper: string;
  experiments: ExperimentResult[];
  jobs: JobRecord[];
}

const [text, maybe] = [z.string(), z.number().nullable()];
const fileName = text.regex(/^[\w-]+$/);
const settings = z.record(text, z.union([z.number(), text, z.boolean(), z.array(z.number()), z.array(text)]));
const verdict = z.enum(["holds", "fails", "open"]);
const bound = z.number().optional();
const condition = z.object({
  label: text,
  atLeast: bound,
  atMost: bound,
  published: bound,
  premise: z.literal(true).optional(),
  value: maybe,
  standardError: maybe,
  errorOver: text.optional(),
  interval: z.tuple([z.number(), z.number()]).nullable(),
  share: bound,
  verdict,
});
const experiment = z.object({
  id: fileName,
  title: text,
  profile: z.enum(Object.keys(PROFILES) as Profile[]),
  seed: z.int(),
  commit: text,
  machine: text,
  device: text.optional(),
  seconds: z.number(),
  settings,
  overrides: settings,
  differences: text,
  tables: z.array(
    z.object({ id: fileName, title: text, rowName: text, errorOver: text.optional(), notes: z.array(text).optional() }),
  ),
  cells: z.array(
    z.object({
      table: text,
      row: text,
      column: text,
      value: maybe,
      standardError: maybe,
      published: maybe,
      unit: text,
      exact: z.literal(true).optional(),
    }),
  ),
  claims: z.array(
    z.object({
      id: text,
      text,
      // Claims that were stored with no kind were not held to the papers' own words.
      kind: z.enum(["paper", "check"]).default("check"),
      verdict,
      measured: text,
      conditions: z.array(condition).default([]),
      share: bound,
      undertrained: z.literal(true).optional(),
    }),
  ),
  jobs: z.array(text),
});

/** In the file, a job that lacks one of these has that of the job before it. A paper may have thousands of jobs. */
const CARRIED = ["settings", "commit", "machine"] as const;

function withRepeats(jobs: unknown): unknown {
  if (!Array.isArray(jobs)) return jobs;
  let last: Partial<JobRecord> = {};
  return jobs.map((job) => {
    last = { ...Object.fromEntries(CARRIED.map((field) => [field, last[field]])), ...job };
    return last;
  });
}

function withoutRepeats(jobs: readonly JobRecord[]): Partial<JobRecord>[] {
  return jobs.map((job, i) => {
    const kept: Partial<JobRecord> = { ...job };
    for (const field of CARRIED)
      if (JSON.stringify(job[field]) === JSON.stringify(jobs[i - 1]?.[field])) delete kept[field];
    return kept;
  });
}

const schema = z.object({
  format: z.int(),
  paper: fileName,
  experiments: z.array(experiment),
  jobs: z.preprocess(withRepeats, z.array(jobRecordSchema)),
});

export function readResults(path: string): Results {
  return readVersionedJson(
    path,
    RESULTS_FORMAT,
    schema,
    "delete it and run reproduce again, which reuses the finished jobs",
  );
}

/** One line for each cell, claim and job, so that a change reads well as a diff. */
export function resultsText(results: Results): string {
  const layout = (value: unknown, top: boolean): string => {
    if (Array.isArray(value) && typeof value[0] === "object")
      return `[\n${value.map((item) => layout(item, value === results.experiments)).join(",\n")}\n]`;
    if (!top) return JSON.stringify(value);
    const fields = Object.entries(value as object).map(([name, field]) => `"${name}": ${layout(field, false)}`);
    return `{\n${fields.join(",\n")}\n}`;
  };
  return `${layout({ ...results, jobs: withoutRepeats(results.jobs) }, true)}\n`;
}

export function writeResults(path: string, results: Results): void {
  writeAtomically(path, resultsText(results));
}

export function tablesOf({ tables, cells }: ExperimentResult): ResultTable[] {
  return tables.map((table) => ({ ...table, cells: cells.filter((cell) => cell.table === table.id) }));
}

export function recordsOf({ jobs }: Results, experiment: Pick<ExperimentResult, "jobs">): JobRecord[] {
  const wanted = new Set(experiment.jobs);
  return jobs.filter(({ id }) => wanted.has(id));
}
