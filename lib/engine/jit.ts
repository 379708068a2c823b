import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import type * as tf from "@tensorflow/tfjs";
import { InputError, messageOf, unknownName } from "../errors";
import { warn } from "../io/progress";
import { idsOf, tensorOf } from "./backend";
import { isFloat64 } from "./float64";
import { binding } from "./native/binding";
import { compileCacheFolder } from "./native/library";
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
let chosen: CompileMode | undefined;

export function compileMode(): CompileMode {
  const current = chosen ?? ((process.env.STOCHLAB_COMPILE || "xla") as CompileMode);
  if (!MODES.includes(current)) throw unknownName("compile mode", current, MODES);
  return current;
}

/** Runs `body`, which must not be async, with every compiled function in the given mode. */
export function withCompileMode<T>(mode: CompileMode, body: () => T): T {
  const before = chosen;
  chosen = mode;
  try {
    return body();
  } finally {
    chosen = before;
  }
}

/** Runs a program. A damaged entry of the disk cache is deleted and compiled again. */
function launch(name: string, inputs: tf.Tensor[], outputs: number): tf.Tensor[] {
  const run = (): tf.Tensor[] => binding.executeOp(name, [], idsOf(inputs), outputs).map(tensorOf);
  try {
    return run();
  } catch (error) {
    const folder = compileCacheFolder();
    const damaged =
      messageOf(error).includes(folder) && readdirSync(folder).find((file) => messageOf(error).includes(file));
    if (!damaged) throw error;
    warn(`${join(folder, damaged)} is damaged; compiling it again.`);
    rmSync(join(folder, damaged), { force: true });
    return run();
  }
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
    const program = programs.get(key) ?? compile(given, mode);
    programs.set(key, program);
    return program.result.rebuild(launch(program.name, given.leaves, program.result.leaves.length));
  };
}
