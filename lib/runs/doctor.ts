import { existsSync } from "node:fs";
import { engineInfo, jit, tf } from "../engine";
import { deviceName, library } from "../engine/native/library";
import { messageOf } from "../errors";
import { catalogue, isLocal } from "../io/catalogue/catalogue";
import { readBytes } from "../io/files";
import { cachePath, packagePath } from "../io/folders";
import { environment, findPython, freeGigabytes, isReady } from "../io/setup/environment";
import type { DeviceTrial } from "./device-check";
import { currentCommit, describeMachine } from "./provenance";
import { Worker } from "./workers";

export interface Finding {
  subject: string;
  ok: boolean;
  /** What was found, or what is wrong and its cure. */
  detail: string;
}

function checkEngine(): string {
  const { version } = engineInfo();
  const nine = tf.tidy(() => jit((x: tf.Tensor) => x.square())(tf.scalar(3)).dataSync()[0]);
  if (nine !== 9) throw new Error(`A compiled 3² gave ${nine}; delete ${cachePath("compiled")} and try again.`);
  const { cardFault } = library();
  if (cardFault) throw new Error(`It runs on the CPU, because ${cardFault}; mend that, or set STOCHLAB_DEVICE=cpu.`);
  return `TensorFlow ${version} compiles and runs, on the ${deviceName()}`;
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

function trialsUnder(variables: NodeJS.ProcessEnv): Promise<DeviceTrial[]> {
  const worker = new Worker<object, DeviceTrial[]>(packagePath("dist", "device-check.js"), {
    STOCHLAB_THREADS: "",
    ...variables,
  });
  return worker.run({}).finally(() => worker.stop());
}

/**
 * Trains one small model of each family on the device, and compares its losses and times with the CPU's. With no card,
 * it compares compiled training with a plain graph.
 */
export async function checkDevice(): Promise<Finding[]> {
  const own = await trialsUnder({ STOCHLAB_COMPILE: "xla" });
  const hasCard = own[0].device !== "CPU";
  const others = await trialsUnder(
    hasCard ? { STOCHLAB_DEVICE: "", CUDA_VISIBLE_DEVICES: "-1" } : { STOCHLAB_COMPILE: "graph" },
  );
  const timesOf = ({ firstSeconds, stepSeconds }: DeviceTrial): string =>
    `${(1000 * stepSeconds).toFixed(1)} ms a step after ${firstSeconds.toFixed(1)} s to start`;
  return own.map((trial, i) => {
    const gaps = trial.losses.map((loss, step) => Math.abs(loss - others[i].losses[step]) / (1 + Math.abs(loss)));
    const gap = Math.max(...gaps);
    // Twenty steps of float32 part by rounding alone, but far less than this.
    const ok = gap < 0.005;
    const times = `${timesOf(trial)} on the ${trial.device}, and ${timesOf(others[i])} ${hasCard ? "on the CPU" : "as a plain graph"}`;
    const cure = ok
      ? ""
      : `; do not trust this device, and set ${hasCard ? "STOCHLAB_DEVICE=cpu" : "STOCHLAB_COMPILE=graph"}`;
    return { subject: trial.family, ok, detail: `${times}. The losses differ by ${gap.toExponential(0)}${cure}` };
  });
}
