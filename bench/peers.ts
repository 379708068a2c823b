import { spawn, spawnSync } from "node:child_process";
import { closeSync, existsSync, mkdtempSync, openSync, readFileSync, readSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { sha256 } from "../lib/io/files";
import { cachePath, packagePath } from "../lib/io/folders";
import { findPython } from "../lib/io/setup/environment";

/** The peers get a virtual environment of their own, made on first use. A module with its own list needs no PyTorch. */
export function peerPython(module: string): string {
  const own = packagePath("bench", "peers", `${module}.txt`);
  const requirements = existsSync(own) ? own : packagePath("bench", "peers", "requirements.txt");
  const folder = cachePath("peers", sha256(readFileSync(requirements)).slice(0, 12));
  const [python, stamp] = [join(folder, "bin", "python"), join(folder, "installed")];
  if (existsSync(stamp)) return python;
  console.error(`Installing the peers in ${folder}; they may take several gigabytes…`);
  const commands = [
    [findPython().command, "-m", "venv", "--clear", folder],
    [python, "-m", "pip", "install", "--quiet", "--no-compile", "-r", requirements],
  ];
  for (const [command, ...args] of commands) {
    if (spawnSync(command, args, { stdio: ["ignore", 2, 2] }).status !== 0)
      throw new Error("Installing the peers failed.");
  }
  writeFileSync(stamp, "");
  return python;
}

export const peerVariables = (): NodeJS.ProcessEnv => ({
  TORCHINDUCTOR_CACHE_DIR: cachePath("peers", "compiled"),
  JAX_COMPILATION_CACHE_DIR: cachePath("peers", "compiled-jax"),
  PYTHONPYCACHEPREFIX: cachePath("peers", "bytecode"),
  ...process.env,
});

export interface Peer {
  /** Calls a method of the peer's class. It blocks, so that a training can take turns with the peer between its steps. */
  ask<Answer>(method: string, argument?: unknown): Answer;
}

function readLine(descriptor: number): string {
  const buffer = Buffer.alloc(65_536);
  let line = "";
  while (!line.endsWith("\n")) {
    const count = readSync(descriptor, buffer);
    if (count === 0) throw new Error("The peer stopped.");
    line += buffer.toString("latin1", 0, count);
  }
  return line;
}

/** Runs `body` beside a class of `bench/peers`. Its settings may name a file that is written for it at `path`. */
export async function withPeer<T>(
  name: string,
  settingsWith: (path: string) => object,
  body: (peer: Peer) => T | Promise<T>,
): Promise<T> {
  const [python, folder] = [peerPython(name.split(".")[0]), mkdtempSync(join(tmpdir(), "stochlab-bench-"))];
  const pipes = ["questions", "answers"].map((pipe) => join(folder, pipe));
  if (spawnSync("mkfifo", pipes).status !== 0) throw new Error(`mkfifo could not make pipes in ${folder}.`);
  spawn(python, ["-W", "ignore", packagePath("bench", "peers", "main.py"), name, ...pipes], {
    stdio: ["ignore", 2, 2],
    env: peerVariables(),
  });
  const [questions, answers] = [openSync(pipes[0], "w"), openSync(pipes[1], "r")];
  const send = (message: unknown): void => writeFileSync(questions, `${JSON.stringify(message)}\n`);
  try {
    send(settingsWith(join(folder, "given")));
    return await body({
      ask(method, argument = null) {
        send([method, argument]);
        return JSON.parse(readLine(answers));
      },
    });
  } finally {
    for (const descriptor of [questions, answers]) closeSync(descriptor);
    rmSync(folder, { recursive: true });
  }
}
