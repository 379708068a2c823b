import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { range } from "stochlab/math";
import { ensureEnvironment } from "../lib/io/setup/environment";
import { jupyterVariables, prepareLab } from "../lib/io/setup/jupyter";
import { type Case, overTurns } from "./case";

const CELL = `
import { pretrained } from "stochlab/regression";
console.log(pretrained("tnp-d-rbf").predict({ x: [-1, 0, 1], y: [0.2, 0.5, 0.1] }, [0.5]).mean);
`;

const RUN = `
import sys, time
from jupyter_client.manager import run_kernel
with run_kernel(kernel_name="stochlab") as kernel:
    time.sleep(float(sys.argv[2]))
    began = time.perf_counter()
    reply = kernel.execute_interactive(sys.argv[1], output_hook=lambda _: None)
    assert reply["content"]["status"] == "ok", reply["content"]
    print(time.perf_counter() - began)
`;

/** From a kernel that has started to the press of Run. */
const READING_SECONDS = 3;

/** A notebook's first cell, which imports the library and predicts from shipped weights, in a new kernel. */
export const firstPrediction: Case = async () => {
  const cwd = mkdtempSync(join(tmpdir(), "stochlab-lab-"));
  try {
    prepareLab(cwd);
    const turns = range(4).map(() => {
      const { status, stdout, stderr } = spawnSync(
        ensureEnvironment().python,
        ["-c", RUN, CELL, String(READING_SECONDS)],
        {
          cwd,
          env: jupyterVariables(),
          encoding: "utf8",
        },
      );
      if (status !== 0) throw new Error(`The cell failed: ${stderr}`);
      return { ours: Number(stdout), peer: 3 };
    });
    // The first turn fills the cache of compiled programs.
    return { ...overTurns(turns.slice(1)), unit: "s", against: "a limit", limit: 1 };
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
};
