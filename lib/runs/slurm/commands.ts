import { spawnSync } from "node:child_process";
import { codeOf, InputError, SetupError } from "../../errors";

/** A user's defaults that would hide jobs from us, or make an array of the report. */
const MISLEADING = /^(SQUEUE_|SCANCEL_|SBATCH_ARRAY_INX$)/;

/** Runs one of Slurm's commands, with no shell and without the variables in `unset`, and gives what it printed. */
export function slurm(command: string, args: readonly string[], input?: string, unset: readonly string[] = []): string {
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !MISLEADING.test(name) && !unset.includes(name)),
  );
  const { error, status, stdout, stderr } = spawnSync(command, args, {
    input,
    env,
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  if (codeOf(error) === "ENOENT")
    throw new SetupError(`Slurm's ${command} is not on the path; run this on a cluster's login node.`);
  if (status === 0) return stdout;
  const said = (stderr?.trim() || String(error?.message)).replace(/\s*\n\s*/g, "; ");
  const Failure = command === "sbatch" && !/contact|config/i.test(said) ? InputError : SetupError;
  throw new Failure(`Slurm's ${command} failed: ${said}`);
}

export interface QueuedTask {
  /** The submission's name, and the place of the array in it; the report has none. */
  submission: string;
  array?: number;
  index: number;
  /** Slurm's number for the whole array. */
  id: string;
  running: boolean;
}

/** Jobs are found by name, because Slurm reuses its numbers. */
export const nameOf = (submission: string, array?: number): string => `${submission}.${array ?? "report"}`;

/** What has not yet ended of the jobs with these names. */
export function queued(names: readonly string[]): QueuedTask[] {
  if (names.length === 0) return [];
  const lines = slurm("squeue", ["--all", "--noheader", "--array", `--name=${names}`, "--format=%j %F %K %T"]).split(
    "\n",
  );
  return lines.filter(Boolean).map((line) => {
    const [name, id, index, state] = line.trim().split(" ");
    const [submission, part] = name.split(".");
    return {
      submission,
      ...(part !== "report" && { array: Number(part) }),
      index: Number(index),
      id,
      running: state !== "PENDING",
    };
  });
}

/** One word for a POSIX shell. */
export function shellWord(text: string): string {
  return /^[\w%+,./:=@-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
