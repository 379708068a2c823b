import { spawn, spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { findPython } from "../lib/io/environment";
import { sha256 } from "../lib/io/files";
import { cachePath, packagePath } from "../lib/io/folders";

/** The peers get a virtual environment of their own, made on first use. */
function peerPython(): string {
  const requirements = packagePath("bench", "requirements.txt");
  const folder = cachePath("peers", sha256(readFileSync(requirements)).slice(0, 12));
  const [python, stamp] = [join(folder, "bin", "python"), join(folder, "installed")];
  if (existsSync(stamp)) return python;
  console.error(`Installing the peers in ${folder}; they take several gigabytes…`);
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

export interface Peer {
  /** Sends a line, if there is one, and reads a number. */
  ask(line?: string): Promise<number>;
  stop(): void;
}

export function startPeer(name: string): Peer {
  const child = spawn(peerPython(), ["-W", "ignore", packagePath("bench", "peer.py"), name], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  return {
    async ask(line) {
      if (line) child.stdin.write(`${line}\n`);
      const { value, done } = await lines.next();
      if (done) throw new Error(`The peer of ${name} stopped.`);
      return Number(value);
    },
    stop: () => child.stdin.end(),
  };
}
