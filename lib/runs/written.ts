import { existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { sha256 } from "../io/files";
import type { Content } from "../io/writing";

// A report's folder lists the hashes of what we wrote there, which tells our files from the user's own and from edited ones.
const LIST = ".written";

function listIn(folder: string): Map<string, string> {
  const lines = existsSync(join(folder, LIST)) ? readFileSync(join(folder, LIST), "utf8").split("\n") : [];
  return new Map(lines.filter(Boolean).map((line) => [line.slice(66), line.slice(0, 64)]));
}

function hashOf(path: string): string | undefined {
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats && (stats.isFile() ? sha256(readFileSync(path)) : "");
}

/** The files by their paths, with the folder's new list. */
export function withList(folder: string, files: Record<string, Content>): Record<string, Content> {
  const list = listIn(folder);
  for (const [name, content] of Object.entries(files)) list.set(name, sha256(content));
  const all = { ...files, [LIST]: Array.from(list, ([name, hash]) => `${hash}  ${name}\n`).join("") };
  return Object.fromEntries(Object.entries(all).map(([name, content]) => [join(folder, name), content]));
}

/**
 * The first of these files that would replace something that is not ours. A folder that came by git, or from a version
 * that kept no list, is judged by `seemsOurs`.
 */
export function foreignFile(
  folder: string,
  files: Record<string, Content>,
  seemsOurs: (name: string) => boolean,
): string | undefined {
  const list = listIn(folder);
  const isCurrent = list.size > 0 && list.get("results.json") === hashOf(join(folder, "results.json"));
  return Object.keys(files).find((name) => {
    const present = hashOf(join(folder, name));
    if (present === undefined || present === sha256(files[name])) return false;
    return isCurrent ? list.get(name) !== present : !seemsOurs(name);
  });
}

/** Whether a folder's README.md says that stochlab wrote it. */
export function hasOurReadme(folder: string): boolean {
  const path = join(folder, "README.md");
  return Boolean(hashOf(path)) && readFileSync(path, "utf8").includes("Written by `stochlab");
}
