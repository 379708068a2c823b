import { spawn } from "node:child_process";
import { resolve } from "node:path";

export const STOCHLAB = resolve("environment/stochlab.cjs");

/** Starts a program. `done` gives its exit code and all that it printed; `output` is what it has printed so far. */
export function start(command, args, { env = {}, ...options } = {}) {
  const child = spawn(command, args, {
    env: { ...process.env, ...env },
    stdio: ["ignore", "pipe", "pipe"],
    ...options,
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  const done = new Promise((finish, fail) =>
    child.on("error", fail).on("close", (code) => finish({ code, ...output })),
  );
  return { child, output, done };
}

export const node = (args, options) => start(process.execPath, args, options);

/** Runs the `stochlab` command to its end. */
export const stochlab = (args, options) => node([STOCHLAB, ...args], options).done;

/** Waits until `ready` gives something true. */
export async function until(ready, seconds = 240) {
  for (let waited = 0; waited < seconds; waited += 0.05) {
    const found = await ready();
    if (found) return found;
    await new Promise((wake) => setTimeout(wake, 50));
  }
  throw new Error(`Gave up waiting for ${ready}`);
}
