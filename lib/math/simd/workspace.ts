import compile from "watr/compile";
import { InputError } from "../../errors";
import { CONSTANTS, PROGRAM, type Routines } from "./program";

export interface Workspace {
  run: Routines;
  /** All of its memory. What lies from `START` on is the caller's, and holds whatever was left there. */
  numbers: Float64Array;
}

/** In numbers, as are the sizes below. */
export const START = 32;
const PAGE = 8192;
/** Memory never shrinks, so larger work gets a workspace of its own, which is then collected. */
const SHARED = 2 ** 21;
const MOST = 2 ** 29 - PAGE;

let program: WebAssembly.Module | undefined;
let shared: Workspace | undefined;

function create(size: number): Workspace {
  program ??= new WebAssembly.Module(compile(PROGRAM));
  const memory = new WebAssembly.Memory({ initial: Math.ceil((START + size) / PAGE) });
  const numbers = new Float64Array(memory.buffer);
  numbers.set(CONSTANTS);
  return { run: new WebAssembly.Instance(program, { host: { memory } }).exports as unknown as Routines, numbers };
}

/** Room for `size` numbers, until the next call. */
export function workspace(size: number): Workspace {
  if (size > MOST)
    throw new InputError(
      `These matrices need ${((8 * size) / 2 ** 30).toFixed(1)} GB, and the limit is 4; use fewer points.`,
    );
  if (size > SHARED) return create(size);
  shared ??= create(SHARED);
  return shared;
}
