import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const made = [];

/** An empty folder that is removed after the file's tests. */
export function scratch() {
  made.push(mkdtempSync(join(tmpdir(), "stochlab-")));
  return made.at(-1);
}

export function removeScratch() {
  for (const folder of made.splice(0)) rmSync(folder, { recursive: true, force: true });
}
