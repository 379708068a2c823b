import { spawn } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, rmSync, statSync, symlinkSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, dirname, join, resolve } from "node:path";
import { InputError } from "../../errors";
import { explainWriteFailure, sha256, writeAtomically } from "../files";
import { cachePath, packagePath } from "../folders";
import { warn } from "../progress";
import { ensureEnvironment } from "./environment";

/** Variables under which Jupyter finds our kernel. Its description goes in the cache, so nothing is installed globally. */
export function jupyterVariables(): NodeJS.ProcessEnv {
  const argv = [process.execPath, packagePath("environment", "kernel.cjs"), "{connection_file}"];
  const folder = cachePath("jupyter", sha256(...argv).slice(0, 12));
  const kernel = { argv, display_name: "stochlab", language: "typescript" };
  writeAtomically(join(folder, "kernels", "stochlab", "kernel.json"), JSON.stringify(kernel));
  return { ...process.env, JUPYTER_PATH: [folder, process.env.JUPYTER_PATH].filter(Boolean).join(delimiter) };
}

/** Lets notebooks in `folder` import stochlab, by a link if they cannot already. */
function makeImportable(folder: string): void {
  try {
    createRequire(join(folder, "notebook.js")).resolve("stochlab/package.json");
  } catch {
    const link = join(folder, "node_modules", "stochlab");
    mkdirSync(join(folder, "node_modules"), { recursive: true });
    // A link that no longer leads anywhere is left from a stochlab that has moved.
    if (!existsSync(link)) rmSync(link, { force: true });
    symlinkSync(packagePath(), link, "dir");
  }
}

/** Readies a folder for notebooks. A new or empty one gets a copy of ours; any other is left as it is. */
export function prepareLab(folder: string): { copied: boolean } {
  if (statSync(folder, { throwIfNoEntry: false })?.isFile()) {
    throw new InputError(`${folder} is a file; name the folder that holds your notebooks, or a new one.`);
  }
  try {
    mkdirSync(folder, { recursive: true });
    const copied = readdirSync(folder).every((name) => name.startsWith("."));
    if (copied) cpSync(packagePath("notebooks"), folder, { recursive: true, force: false });
    makeImportable(folder);
    return { copied };
  } catch (error) {
    throw explainWriteFailure(error, folder);
  }
}

export interface LabOptions {
  /** The default is 8888, or the next that is free. */
  port?: number;
  /** False only prints the address. */
  browser?: boolean;
}

/** Runs JupyterLab on loopback until it is stopped, and gives its exit code. */
export function openLab(folder?: string, { port, browser = true }: LabOptions = {}): Promise<number> {
  // An installed package is never written to, so its notebooks are copied out.
  const inCheckout = existsSync(packagePath("lib"));
  const root = resolve(folder ?? (inCheckout ? packagePath("notebooks") : "notebooks"));
  if (prepareLab(root).copied) warn(`Copied the notebooks to ${root}.`);
  const { python } = ensureEnvironment();
  const options = [
    `--config=${packagePath("environment", "jupyter.py")}`,
    "--ip=127.0.0.1",
    ...[
      packagePath("environment", "templates"),
      dirname(createRequire(packagePath("package.json")).resolve("plotly.js-dist")),
    ].map((path) => `--HTMLExporter.extra_template_paths=${path}`),
    ...(existsSync(join(root, "start-here.ipynb")) ? ["--LabApp.default_url=/lab/tree/start-here.ipynb"] : []),
    ...(port === undefined ? [] : [`--port=${port}`]),
    ...(browser ? [] : ["--no-browser"]),
  ];
  const lab = spawn(python, ["-m", "jupyterlab", ...options], { cwd: root, env: jupyterVariables(), stdio: "inherit" });
  // Ctrl-C reaches Jupyter too, which asks before it stops. We wait for it.
  const [wait, pass] = [(): void => {}, (): boolean => lab.kill("SIGTERM")];
  process.on("SIGINT", wait).on("SIGTERM", pass).on("SIGHUP", pass);
  return new Promise<number>((done, fail) => lab.on("error", fail).on("exit", (code) => done(code ?? 0))).finally(() =>
    process.off("SIGINT", wait).off("SIGTERM", pass).off("SIGHUP", pass),
  );
}
