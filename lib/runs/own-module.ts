import { existsSync, statSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { dirname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { BuildFailure, Plugin } from "esbuild";
import { InputError } from "../errors";
import { readBytes, sha256, writeAtomically } from "../io/files";
import { cachePath, packagePath } from "../io/folders";

/** A user's module with the files that it imports, compiled into one file that later edits cannot change. */
export interface Bundle {
  path: string;
  /** A hash of its code. */
  code: string;
}

/** Packages stay where they are. stochlab is always this copy, so that the module and its runner share one engine. */
const packages: Plugin = {
  name: "packages",
  setup(build) {
    build.onResolve({ filter: /^[^./]/ }, async ({ path, resolveDir, kind, pluginData }) => {
      if (pluginData || kind === "entry-point" || isBuiltin(path)) return undefined;
      const found = /^stochlab(\/|$)/.test(path)
        ? { path: createRequire(packagePath("package.json")).resolve(path), errors: [] }
        : await build.resolve(path, { resolveDir, kind, pluginData: true });
      return { path: found.path, errors: found.errors, external: true };
    });
  },
};

export async function bundleModule(path: string): Promise<Bundle> {
  const entry = resolve(path);
  if (!statSync(entry, { throwIfNoEntry: false })?.isFile())
    throw new InputError(`${path} is not a file; name a TypeScript or JavaScript module.`);
  const { build } = await import("esbuild");
  const { outputFiles, metafile } = await build({
    entryPoints: [entry],
    absWorkingDir: dirname(entry),
    bundle: true,
    write: false,
    metafile: true,
    platform: "node",
    format: "esm",
    target: "node20",
    logLevel: "silent",
    plugins: [packages],
    define: { "import.meta.url": JSON.stringify(pathToFileURL(entry)), __dirname: JSON.stringify(dirname(entry)) },
    banner: { js: `const require = process.getBuiltinModule("module").createRequire(${JSON.stringify(entry)});` },
  }).catch(({ errors: [{ text, location }] }: BuildFailure) => {
    throw new InputError(`${location ? `${location.file}, line ${location.line}` : path}: ${text}.`);
  });
  const sources = Object.keys(metafile.inputs).map((input) => readBytes(resolve(dirname(entry), input)));
  const code = sha256(...sources).slice(0, 12);
  const bundle = cachePath("modules", `${code}-${sha256(outputFiles[0].text).slice(0, 8)}.mjs`);
  if (!existsSync(bundle)) writeAtomically(bundle, outputFiles[0].text);
  return { path: bundle, code };
}

/** A bundle's default export. */
export async function defaultExport({ path }: Bundle): Promise<unknown> {
  const exported = (await import(pathToFileURL(path).href)).default;
  return exported?.__esModule ? exported.default : exported;
}
