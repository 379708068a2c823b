// JavaScript, because the build's own settings use it too.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";

/**
 * A checkout's commit, or "" if it has none. If the library has changed since, `-dirty-` and a hash of the changes follow.
 * @param {string} cwd
 * @returns {string}
 */
export function commitOf(cwd) {
  /** @type {(words: string, input?: string) => string} */
  const git = (words, input) =>
    spawnSync("git", words.split(" "), { cwd, input, encoding: "utf8", maxBuffer: 1 << 28 }).stdout ?? "";
  const head = git("rev-parse --verify --quiet --short=12 HEAD").trim();
  const added = git("hash-object --stdin-paths", git("ls-files --others --exclude-standard -- lib"));
  const changes = git("diff HEAD -- lib") + added;
  return head && changes ? `${head}-dirty-${createHash("sha256").update(changes).digest("hex").slice(0, 6)}` : head;
}
