import { AsyncLocalStorage } from "node:async_hooks";
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { InputError, messageOf, unknownName } from "../errors";
import { cpuMilliseconds } from "../io/clock";
import { warn } from "../io/progress";
import { idsOf, tensorOf } from "./backend";
import { isFloat64 } from "./float64";
import { binding } from "./native/binding";
import { isProgram } from "./native/graph";
import { compileCacheFolder } from "./native/library";
import { makeRoomForProgram } from "./native/renewal";
import { isRecording } from "./tape";
import { isTracing, trace } from "./trace";
import { type Flattened, flatten, scoped } from "./tree";

/** `xla` compiles to machine code; `graph` starts sooner and runs slower; `eager` runs op by op, for debugging. */
export type CompileMode = "xla" | "graph" | "eager";

export interface JitOptions {
  /** False keeps to a plain graph, which is faster for batched Cholesky factors and depthwise convolutions. */
  xla?: boolean;
}

const MODES: CompileMode[] = ["xla", "graph", "eager"];
const MANY_SIGNATURES = 100;
const chosen = new AsyncLocalStorage<CompileMode>();
let compiled = 0;

/** How many signatures this process has compiled, for those who time work without its compiling. */
export function compilations(): number {
  return compiled;
}

const spent = { tracing: 0, running: 0 };

/** This process's milliseconds of processor time in compiled functions. A program's first run includes its compiling. */
export function timeSpent(): Record<"tracing" | "running", number> {
  return { ...spent };
}

function clocked<T>(account: keyof typeof spent, work: () => T): T {
  const began = cpuMilliseconds();
  const result = work();
  spent[account] += cpuMilliseconds() - began;
  return result;
}

function compileMode(): CompileMode {
  const current = chosen.getStore() ?? ((process.env.STOCHLAB_COMPILE || "xla") as CompileMode);
  if (!MODES.includes(current)) throw unknownName("compile mode", current, MODES);
  return current;
}

/** Runs `body` with every compiled function in the given mode. That lasts through all that it awaits, such as a training. */
export function withCompileMode<T>(mode: CompileMode, body: () => T): T {
  return chosen.run(mode, body);
}

/** What TensorFlow says of an entry in the disk cache that is damaged, or is for another card. It does not say which, and remembers the failure. */
const DAMAGED_CACHE =
  /Read less bytes than requested|Serialized (cache key|HLO) does not match|Compute capability mismatch|NO_BINARY_FOR_GPU|as binary proto/;

function emptyDamagedCache(): void {
  const folder = compileCacheFolder();
  warn(
    `A compiled program in ${folder} is damaged or is for another card, so the folder was emptied; this function runs more slowly until you restart.`,
  );
  for (const name of readdirSync(folder)) rmSync(join(folder, name), { force: true });
}

/**
 * Compiles a function of tensors. It is traced once for each signature (shapes, types and plain values), and is then
 * one native call. Inside another compiled function or a gradient, it simply runs in place.
 */
export function jit<Args extends unknown[], Result>(
  body: (...args: Args) => Result,
  { xla = true }: JitOptions = {},
): (...args: Args) => Result {
  const programs = new Map<string, { name: string; result: Flattened<Result> }>();

  const compile = (given: Flattened<Args>, mode: CompileMode): { name: string; result: Flattened<Result> } => {
    let result: Flattened<Result> | undefined;
    compiled++;
    if (xla && mode === "xla") makeRoomForProgram();
    const { name } = trace(
      (declare) => {
        result = flatten(body(...given.rebuild(given.leaves.map(declare))));
        if (result.leaves.length === 0) throw new InputError("A compiled function must return at least one tensor.");
        return result.leaves;
      },
      xla && mode === "xla",
    );
    if (programs.size === MANY_SIGNATURES) {
      warn(
        `One function has been compiled ${MANY_SIGNATURES} times; pad to a few shapes, and pass numbers as tensors.`,
      );
    }
    return { name, result: result as Flattened<Result> };
  };

  return (...args) => {
    const mode = compileMode();
    if (isTracing() || isRecording() || mode === "eager") return scoped(() => body(...args));
    const given = flatten(args);
    const key = `${mode} ${isFloat64()} ${given.signature}`;
    const launch = (program: { name: string; result: Flattened<Result> }): Result => {
      programs.set(key, program);
      const { name, result } = program;
      const outputs = clocked("running", () => binding.executeOp(name, [], idsOf(given.leaves), result.leaves.length));
      return result.rebuild(outputs.map(tensorOf));
    };
    try {
      const known = programs.get(key);
      return launch(known && isProgram(known.name) ? known : clocked("tracing", () => compile(given, mode)));
    } catch (error) {
      if (!DAMAGED_CACHE.test(messageOf(error))) throw error;
      emptyDamagedCache();
      return launch(compile(given, "graph"));
    }
  };
}
