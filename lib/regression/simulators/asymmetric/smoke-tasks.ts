import { InputError, requireCount } from "../../../errors";
import { drawPlume, type SmokeOptions, smokeSolver } from "../../../math/incompressible-flow";
import type { Rng } from "../../../math/random";
import { type Patch, type PatchTask, type PatchTaskOptions, patchTasks, randomRun } from "../../images/patches";
import type { TaskSource } from "../../task";

/** A fixed set of simulations. Each is run when it is first asked for, and then kept. */
export interface SmokeRuns {
  count: number;
  cells: number;
  /** The last density of one run, row by row from the floor. */
  density(index: number): Float32Array;
}

/** Runs of the smoke solver. Each is simulated when it is first read. */
export function smokeRuns(rng: Rng, count: number, options: SmokeOptions = {}): SmokeRuns {
  const [simulate, kept] = [smokeSolver(options), [] as Float32Array[]];
  return {
    count: requireCount("The number of runs", count),
    cells: options.cells ?? 128,
    density(index) {
      kept[index] ??= Float32Array.from(simulate(drawPlume(rng.split(index))).density);
      return kept[index];
    },
  };
}

export interface SmokeTaskOptions extends PatchTaskOptions {
  /** Cells along each side of a task. The default is 32. */
  patch?: number;
}

/** A patch is this long in a task's units. */
export const SMOKE_PATCH_LENGTH = 4;
/** Densities are divided by this, which is about their sd. */
export const SMOKE_UNIT = 4;

/** Patches of smoke. Inputs are the distances right of and above the middle of the box, in quarters of a patch. */
export function smokeTasks(runs: SmokeRuns, { patch = 32, ...options }: SmokeTaskOptions = {}): TaskSource<PatchTask> {
  const { cells, count } = runs;
  if (requireCount("patch", patch, 2) > cells)
    throw new InputError(`patch must fit the box's ${cells} cells, but it is ${patch}.`);
  const placeOf = (index: number): number => ((index - (cells >> 1)) * SMOKE_PATCH_LENGTH) / patch;
  const draw = (rng: Rng): Patch => {
    const density = runs.density(rng.integer(0, count - 1));
    const [rows, columns] = [randomRun(rng, [0, cells], patch), randomRun(rng, [0, cells], patch)];
    const drawn: Patch = { x: [], y: [] };
    for (const i of rows) {
      for (const j of columns) {
        drawn.x.push([placeOf(j), placeOf(i)]);
        drawn.y.push(density[i * cells + j] / SMOKE_UNIT);
      }
    }
    return drawn;
  };
  return patchTasks(draw, patch * patch, options);
}
