import { basename, join, resolve } from "node:path";
import { build } from "tsdown";

/** Builds the toy paper's worker, or another script, and gives its path. Test files that run at once each name a folder of their own. */
export async function buildToyWorker(name, entry = "test/support/toy-worker.ts") {
  const outDir = resolve("node_modules/.cache", `toy-${name}`);
  await build({
    config: false,
    entry,
    outDir,
    format: "cjs",
    dts: false,
    logLevel: "silent",
    deps: { skipNodeModulesBundle: true },
  });
  return join(outDir, `${basename(entry, ".ts")}.cjs`);
}
