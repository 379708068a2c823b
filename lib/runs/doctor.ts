import { existsSync } from "node:fs";
import { engineInfo, jit, tf } from "../engine";
import { messageOf } from "../errors";
import { catalogue, isLocal } from "../io/catalogue";
import { environment, findPython, freeGigabytes, isReady } from "../io/environment";
import { readBytes } from "../io/files";
import { cachePath, packagePath } from "../io/folders";
import { currentCommit, describeMachine } from "./provenance";

export interface Finding {
  subject: string;
  ok: boolean;
  /** What was found, or what is wrong and its cure. */
  detail: string;
}

function checkEngine(): string {
  const { version, devices } = engineInfo();
  const nine = tf.tidy(() => jit((x: tf.Tensor) => x.square())(tf.scalar(3)).dataSync()[0]);
  if (nine !== 9) throw new Error(`A compiled 3² gave ${nine}; delete ${cachePath("compiled")} and try again.`);
  if (environment().cuda && !devices.includes("GPU")) {
    throw new Error("TensorFlow cannot use the NVIDIA card; update its driver, or set STOCHLAB_DEVICE=cpu.");
  }
  return `TensorFlow ${version} compiles and runs, on ${devices.join(" and ")}`;
}

/** Looks over the versions, the device and the folders. It installs nothing. */
export function doctor(): Finding[] {
  const target = environment();
  const ready = isReady(target);
  const checks: Record<string, (() => string) | false> = {
    stochlab: () =>
      `${JSON.parse(readBytes(packagePath("package.json")).toString()).version}, commit ${currentCommit()}, in ${packagePath()}`,
    machine: describeMachine,
    Python: () => (ready ? target.python : findPython().version),
    environment() {
      if (!ready) throw new Error('JupyterLab and TensorFlow are not installed yet; run "npx stochlab setup".');
      return target.folder;
    },
    engine: ready && checkEngine,
    cache() {
      const free = freeGigabytes(cachePath());
      const detail = `${cachePath()}, with ${free.toFixed(1)} GB free`;
      if (free < (ready ? 0.2 : 3.5))
        throw new Error(`${detail}; free some space, or set STOCHLAB_CACHE to a folder on another disk.`);
      return detail;
    },
    data() {
      const folder = process.env.STOCHLAB_DATA;
      if (folder && !existsSync(folder))
        throw new Error(`STOCHLAB_DATA is ${folder}, which does not exist; correct it or unset it.`);
      const sets = catalogue();
      return `${sets.filter(isLocal).length} of ${sets.length} sets are here, in ${folder ? `${folder} or ` : ""}${cachePath("data")}; any others download on first use`;
    },
  };
  return Object.entries(checks).flatMap(([subject, check]): Finding[] => {
    try {
      return check ? [{ subject, ok: true, detail: check() }] : [];
    } catch (error) {
      return [{ subject, ok: false, detail: messageOf(error) }];
    }
  });
}
