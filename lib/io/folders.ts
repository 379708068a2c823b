import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";

function findRoot(folder: string): string {
  if (existsSync(join(folder, "environment", "stochlab.cjs")) || dirname(folder) === folder) return folder;
  return findRoot(dirname(folder));
}

const ROOT = findRoot(__dirname);

/** A path inside the checkout or the installed package. Nothing is ever written there. */
export function packagePath(...parts: string[]): string {
  return join(ROOT, ...parts);
}

/** A path inside the user's cache, which `STOCHLAB_CACHE` moves. */
export function cachePath(...parts: string[]): string {
  const { STOCHLAB_CACHE, XDG_CACHE_HOME } = process.env;
  const caches = XDG_CACHE_HOME || join(homedir(), process.platform === "darwin" ? "Library/Caches" : ".cache");
  return resolve(STOCHLAB_CACHE || join(caches, "stochlab"), ...parts);
}
