import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { packagePath } from "../io/folders";

/** The checkout's commit, with `-dirty` if the library has changed since. An installed package has its build's. */
export function currentCommit(): string {
  const git = (...args: string[]): string =>
    spawnSync("git", args, { cwd: packagePath(), encoding: "utf8" }).stdout?.trim() ?? "";
  const head = existsSync(packagePath(".git")) && git("rev-parse", "--verify", "--quiet", "--short=12", "HEAD");
  if (head) return git("status", "--porcelain", "--", "lib") ? `${head}-dirty` : head;
  const built = packagePath("dist", "commit");
  return (existsSync(built) && readFileSync(built, "utf8").trim()) || "unknown";
}

/** The kind of machine, and never its name. */
export function describeMachine(): string {
  return `${cpus()[0]?.model.trim() ?? "unknown processor"}, ${availableParallelism()} cores, ${process.platform} ${process.arch}, Node ${process.versions.node}`;
}
