import { existsSync, readFileSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { packagePath } from "../io/folders";
import { commitOf } from "./commit.mjs";

/** The checkout's commit. An installed package has its build's. */
export function currentCommit(): string {
  const head = existsSync(packagePath(".git")) && commitOf(packagePath());
  if (head) return head;
  const built = packagePath("dist", "commit");
  return (existsSync(built) && readFileSync(built, "utf8").trim()) || "unknown";
}

/** What made a job: the commit, and for a user's study its code too. */
export const versionWith = (commit: string, code?: string): string => (code ? `${commit}+${code}` : commit);

/** The kind of machine, and never its name. */
export function describeMachine(): string {
  return `${cpus()[0]?.model.trim() ?? "unknown processor"}, ${availableParallelism()} cores, ${process.platform} ${process.arch}, Node ${process.versions.node}`;
}
