import { type ChildProcess, fork } from "node:child_process";
import { Worker as Thread } from "node:worker_threads";
import { cardFor } from "../engine/native/cuda";
import { shareOfMappings } from "../engine/native/renewal";
import { InputError, messageOf, SetupError } from "../errors";

interface Reply {
  note?: unknown;
  result?: unknown;
  failure?: { name: string; message: string };
}

const KNOWN_ERRORS: Record<string, new (message: string) => Error> = { InputError, SetupError };

/** Idle processes, by their script and environment, while `keepWorkersWarm` is in force. */
let warm: { key: string; child: ChildProcess }[] | undefined;

/** Lets processes outlive a run, so that the next finds the engine loaded. They end when the result is called. */
export function keepWorkersWarm(): () => void {
  warm ??= [];
  return () => {
    for (const { child } of warm ?? []) child.kill("SIGKILL");
    warm = undefined;
  };
}

/** A child process that runs one task at a time. It lives on between tasks, and so do its compiled programs. */
export class Worker<Task, Result, Note = never> {
  /** XLA never unmaps a program, and aborts at the limit. A process that is past this share of it is replaced. */
  mostMappings = 0.25;
  private child?: ChildProcess;
  private readonly script: string;
  private readonly key: string;
  private readonly environment: NodeJS.ProcessEnv;

  /** `script` calls `serve`. Each worker keeps to one thread, because separate jobs use cores better than one job does. */
  constructor(script: string, environment: NodeJS.ProcessEnv = {}) {
    this.script = script;
    this.environment = { STOCHLAB_THREADS: "1", ...process.env, ...environment };
    this.key = JSON.stringify([script, this.environment]);
    const idle = warm?.findIndex(({ key }) => key === this.key) ?? -1;
    if (idle >= 0) this.child = warm?.splice(idle, 1)[0].child;
  }

  /** If the process dies, this fails, and the next task gets a new one. */
  run(task: Task, onNote?: (note: Note) => void): Promise<Result> {
    if (this.child && shareOfMappings(this.child.pid) > this.mostMappings) this.stop();
    if (!this.child?.connected) {
      this.child = fork(this.script, {
        env: this.environment,
        // With V8's own growth, a batch's buffers set off a full collection every few dozen steps of a small model.
        execArgv: ["--heap-growing-percent=400"],
        serialization: "advanced",
        stdio: ["ignore", "pipe", "pipe", "ipc"],
      });
      // Standard output is for results. A notebook sees only what passes through this process.
      for (const stream of [this.child.stdout, this.child.stderr])
        stream?.on("data", (text) => process.stderr.write(String(text)));
    }
    const { child } = this;
    return new Promise<Result>((resolve, reject) => {
      child.on("message", ({ note, result, failure }: Reply) => {
        if (note !== undefined) onNote?.(note as Note);
        else if (failure) reject(new (KNOWN_ERRORS[failure.name] ?? Error)(failure.message));
        else resolve(result as Result);
      });
      child.on("error", reject);
      child.on("exit", (code, signal) => {
        const hint = signal === "SIGKILL" ? "; if memory ran out, run fewer jobs at once" : "";
        reject(new Error(`Its process ended with ${signal ?? `code ${code}`}${hint}.`));
      });
      child.send({ task });
    }).finally(() => {
      for (const event of ["message", "exit", "error"]) child.removeAllListeners(event);
      child.on("error", () => {});
    });
  }

  /** For a worker that is idle. Its process stays, if workers are kept warm. */
  release(): void {
    if (!warm || !this.child) return;
    warm.push({ key: this.key, child: this.child });
    this.child = undefined;
  }

  stop(): void {
    this.child?.kill("SIGKILL");
    this.child = undefined;
  }
}

/** A thread of its own sees that the parent has gone, even while the main one is deep in a loop. */
const WATCHDOG = `
const parent = require("node:worker_threads").workerData;
setInterval(() => process.ppid === parent || process.kill(process.pid, "SIGKILL"), 250);`;

/** The other end of a `Worker`. It exits when its parent does. */
export function serve<Task, Result, Note>(handle: (task: Task, notify: (note: Note) => void) => Promise<Result>): void {
  const reply = (message: Reply): void => void process.send?.(message, undefined, undefined, () => {});
  new Thread(WATCHDOG, { eval: true, workerData: process.ppid, execArgv: [] }).unref();
  process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));
  process.on("message", async ({ task }: { task: Task }) => {
    try {
      reply({ result: await handle(task, (note) => reply({ note })) });
    } catch (error) {
      const name = Object.keys(KNOWN_ERRORS).find((known) => error instanceof KNOWN_ERRORS[known]) ?? "Error";
      reply({
        failure: { name, message: process.env.STOCHLAB_DEBUG ? String((error as Error).stack) : messageOf(error) },
      });
    }
  });
}

/** Runs `lane` once for each of `count` workers, and stops them all at the end or when `signal` aborts. */
export async function withWorkers<Task, Result, Note>(
  make: (card: NodeJS.ProcessEnv) => Worker<Task, Result, Note>,
  count: number,
  signal: AbortSignal,
  lane: (worker: Worker<Task, Result, Note>) => Promise<void>,
): Promise<void> {
  const workers = Array.from({ length: count }, (_, i) => make(cardFor(i)));
  const stop = (): void => {
    for (const worker of workers) worker.stop();
  };
  signal.addEventListener("abort", stop);
  try {
    await Promise.all(workers.map(lane));
    for (const worker of workers) worker.release();
  } finally {
    signal.removeEventListener("abort", stop);
    stop();
  }
}
