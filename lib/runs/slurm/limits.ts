import { userInfo } from "node:os";
import { SetupError } from "../../errors";
import { slurm } from "./commands";
import { type Flag, valueIn } from "./flags";

export interface Limits {
  /** The most tasks in an array. */
  arraySize: number;
  /** How many more tasks may be queued now, and what sets that. */
  room: number;
  reason: string;
}

/** The queue is everyone's, so we take at most this share of what is free in it. */
const SHARE = 0.25;

/** Those of Slurm's defaults, with nothing queued. */
export const USUAL_LIMITS: Limits = {
  arraySize: 1000,
  room: SHARE * 10_000,
  reason: "a quarter of the usual MaxJobCount",
};

const linesOf = (command: string, args: string[]): string[] => slurm(command, args).split("\n").filter(Boolean);

/** The least of the limits on how many jobs this user may have queued. A cluster with no accounting has none. */
function userLimit(flags: readonly Flag[], user: string): number {
  const rowsOf = (...args: string[]): string[][] =>
    linesOf("sacctmgr", ["-nP", "show", ...args]).map((line) => line.split("|"));
  try {
    const account = valueIn(flags, "account");
    const own = rowsOf(
      "assoc",
      `user=${user}`,
      ...(account ? [`account=${account}`] : []),
      "format=MaxSubmit,GrpSubmit,DefaultQOS",
    );
    const qos =
      valueIn(flags, "qos") ??
      (own
        .map((row) => row[2])
        .filter(Boolean)
        .join(",") ||
        "normal");
    const cells = [
      ...own.map((row) => row.slice(0, 2)),
      ...rowsOf("qos", qos, "format=MaxSubmitPU,MaxSubmitPA"),
    ].flat();
    return Math.min(...cells.filter((cell) => /^\d+$/.test(cell)).map(Number));
  } catch {
    return Infinity;
  }
}

export function limitsOf(flags: readonly Flag[]): Limits {
  const config = slurm("scontrol", ["show", "config"]);
  const numberAt = (pattern: RegExp, otherwise: number): number => Number(config.match(pattern)?.[1] ?? otherwise);
  const arraySize = Math.min(numberAt(/^MaxArraySize\s*=\s*(\d+)/m, 1000), numberAt(/max_array_tasks=(\d+)/, Infinity));
  if (arraySize === 0)
    throw new SetupError("This cluster allows no job arrays; run stochlab reproduce inside one large job instead.");
  const { username } = userInfo();
  const owners = linesOf("squeue", ["--all", "--noheader", "--array", "--format=%u"]).map((line) => line.trim());
  const most = numberAt(/^MaxJobCount\s*=\s*(\d+)/m, 10_000);
  const limit = userLimit(flags, username);
  const shared = Math.floor(SHARE * (most - owners.length));
  const own = limit - owners.filter((owner) => owner === username).length;
  return own < shared
    ? { arraySize, room: own, reason: `your limit of ${limit} queued jobs` }
    : { arraySize, room: shared, reason: `a quarter of what is free of MaxJobCount, ${most}` };
}
