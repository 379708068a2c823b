import { InputError } from "../errors";
import { restoring } from "../io/notebook";
import { unrounded } from "./backend";
import { mode } from "./native/binding";
import { DataType } from "./native/types";

// tfjs rounds a number with `new Float32Array([x])` before any backend sees it. This constructor makes the same
// array, and remembers the numbers so that the backend can use them instead.
const remembering = new Proxy(Float32Array, {
  construct(target, args: unknown[]): Float32Array {
    const array: Float32Array = Reflect.construct(target, args);
    if (Array.isArray(args[0])) unrounded.set(array, Float64Array.from(args[0]));
    return array;
  },
});

export function isFloat64(): boolean {
  return mode.float === DataType.TF_DOUBLE;
}

/**
 * Runs `body` with all float arithmetic in float64: eager, compiled and gradients alike. Tensors still call
 * themselves `float32`, and are converted when they cross into or out of the mode.
 */
export function withFloat64<T>(body: () => T): T {
  const before = { float: mode.float, array: globalThis.Float32Array };
  mode.float = DataType.TF_DOUBLE;
  globalThis.Float32Array = remembering;
  return restoring(
    () => {
      const result = body();
      if (typeof (result as Partial<Promise<unknown>> | undefined)?.then === "function") {
        throw new InputError("withFloat64 ends when its function returns, so that function must not be async.");
      }
      return result;
    },
    () => {
      mode.float = before.float;
      globalThis.Float32Array = before.array;
    },
  );
}
