import { InputError, requireCount, requireFinite, requireNonNegative, requirePositive } from "../errors";
import { bandedSolver } from "./banded";
import type { Rng } from "./random";

/** The side of the box, in the units of every length here, however many cells it has. */
export const SMOKE_BOX = 128;

interface Disc {
  x: number;
  y: number;
  radius: number;
}

export interface Plume {
  source: Disc;
  /** The upward acceleration of a unit of smoke. */
  buoyancy: number;
}

export interface SmokeOptions {
  /** Along each side. The default is 128. */
  cells?: number;
  steps?: number;
  timeStep?: number;
  /** The density that the source adds in a unit of time. */
  inflow?: number;
  obstacle?: Disc;
}

/** Arrays run row by row from the floor. Velocities lie on the cells' faces, and are in cells per unit of time. */
export interface SmokeState {
  /** [cells, cells]. */
  density: Float64Array;
  /** [cells, cells + 1]. */
  rightward: Float64Array;
  /** [cells + 1, cells]. */
  upward: Float64Array;
}

/** A source at one of three places on the floor, as Ashman et al. (2024, appendix E.2) draw it. */
export function drawPlume(rng: Rng): Plume {
  return {
    source: { x: [30, 64, 110][rng.integer(0, 2)], y: 5, radius: rng.uniform(5, 30) },
    buoyancy: rng.uniform(0.1, 0.5),
  };
}

/** Bilinear interpolation at a column and row that need not be whole. Beyond an edge it takes the edge's value. */
function interpolate(values: Float64Array, columns: number, column: number, row: number): number {
  const rows = values.length / columns;
  const x = Math.min(Math.max(column, 0), columns - 1);
  const y = Math.min(Math.max(row, 0), rows - 1);
  const left = Math.min(Math.floor(x), columns - 2);
  const below = Math.min(Math.floor(y), rows - 2);
  const at = below * columns + left;
  const lower = values[at] + (x - left) * (values[at + 1] - values[at]);
  const upper = values[at + columns] + (x - left) * (values[at + columns + 1] - values[at + columns]);
  return lower + (y - below) * (upper - lower);
}

/** A semi-Lagrangian step (Stam, 1999): each entry takes the value from where the flow brought it. */
function advect(
  values: Float64Array,
  columns: number,
  flow: SmokeState,
  cells: number,
  timeStep: number,
): Float64Array {
  const rows = values.length / columns;
  // Along an axis with an entry to spare, entries lie on faces, and otherwise at the cells' centres.
  const [across, up] = [columns, rows].map((count) => (count > cells ? 0 : 0.5));
  const moved = new Float64Array(values.length);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) {
      const u = interpolate(flow.rightward, cells + 1, j + across, i + up - 0.5);
      const v = interpolate(flow.upward, cells, j + across - 0.5, i + up);
      moved[i * columns + j] = interpolate(values, columns, j - timeStep * u, i - timeStep * v);
    }
  }
  return moved;
}

/** How far each cell's centre lies inside a disc, in cells. */
function depthIn(name: string, { x, y, radius }: Disc, cells: number): Float64Array {
  requireFinite(`The ${name}'s place`, x + y);
  requireNonNegative(`The ${name}'s radius`, radius);
  const size = SMOKE_BOX / cells;
  return new Float64Array(cells * cells).map(
    (_, at) => (radius - Math.hypot(((at % cells) + 0.5) * size - x, (Math.floor(at / cells) + 0.5) * size - y)) / size,
  );
}

/** Pressure is known only up to a constant. This much on the diagonal picks one, and leaves as little divergence. */
const GAUGE = 1e-11;

/** Gives a way to stop all flow through walls and solid cells, and take away the pressure gradient that leaves no divergence. */
function projection(solid: Uint8Array, cells: number): (flow: SmokeState) => void {
  const fluid = (i: number, j: number): number =>
    Number(i >= 0 && i < cells && j >= 0 && j < cells && !solid[i * cells + j]);
  const faces = (columns: number, down: number, left: number): Uint8Array =>
    new Uint8Array(cells * (cells + 1)).map((_, at) => {
      const [i, j] = [Math.floor(at / columns), at % columns];
      return fluid(i, j) * fluid(i - down, j - left);
    });
  const [sideOpen, floorOpen] = [faces(cells + 1, 0, 1), faces(cells, 1, 0)];
  const leftOf = (at: number): number => at + Math.floor(at / cells);
  const solve = bandedSolver(cells * cells, cells, (at, other) => {
    if (other === at)
      return sideOpen[leftOf(at)] + sideOpen[leftOf(at) + 1] + floorOpen[at] + floorOpen[at + cells] + GAUGE;
    return other === at - 1 ? -sideOpen[leftOf(at)] : other === at - cells ? -floorOpen[at] : 0;
  });
  return ({ rightward, upward }) => {
    for (let face = 0; face < upward.length; face++) {
      rightward[face] *= sideOpen[face];
      upward[face] *= floorOpen[face];
    }
    const gained = new Float64Array(cells * cells);
    for (let at = 0; at < gained.length; at++) {
      gained[at] = rightward[leftOf(at)] - rightward[leftOf(at) + 1] + upward[at] - upward[at + cells];
    }
    const pressure = solve(gained);
    for (let at = 0; at < pressure.length; at++) {
      if (sideOpen[leftOf(at)]) rightward[leftOf(at)] -= pressure[at] - pressure[at - 1];
      if (floorOpen[at]) upward[at] -= pressure[at] - pressure[at - cells];
    }
  };
}

const MOST_CELLS = 400;

/**
 * Hot smoke in a closed box with a round obstacle: incompressible, inviscid flow on a staggered grid. The pressure's
 * matrix is factored here, once, and the result runs any number of plumes to their last state.
 */
export function smokeSolver(options: SmokeOptions = {}): (plume: Plume) => SmokeState {
  const { cells = 128, steps = 35, timeStep = 0.5, inflow = 3, obstacle = { x: 64, y: 100, radius: 12 } } = options;
  if (requireCount("cells", cells, 2) > MOST_CELLS) {
    throw new InputError(`cells can be at most ${MOST_CELLS}, because memory grows with its cube, but it is ${cells}.`);
  }
  requireCount("steps", steps);
  requirePositive("timeStep", timeStep);
  requireNonNegative("inflow", inflow);
  const solid = Uint8Array.from(depthIn("obstacle", obstacle, cells), (depth) => Number(depth > 0));
  const project = projection(solid, cells);
  return ({ source, buoyancy }) => {
    const lift = (requireFinite("buoyancy", buoyancy) * timeStep * cells) / SMOKE_BOX;
    // A cell on the source's rim gets its share, so that the plume varies smoothly with the radius.
    const added = depthIn("source", source, cells).map(
      (depth) => inflow * timeStep * Math.min(1, Math.max(0, depth + 0.5)),
    );
    const still = new Float64Array(cells * (cells + 1));
    let state: SmokeState = { density: new Float64Array(cells * cells), rightward: still, upward: still };
    for (let step = 0; step < steps; step++) {
      const density = advect(state.density, cells, state, cells, timeStep);
      for (let at = 0; at < density.length; at++) density[at] = solid[at] ? 0 : density[at] + added[at];
      const upward = advect(state.upward, cells, state, cells, timeStep);
      for (let at = cells; at < density.length; at++) upward[at] += (lift * (density[at] + density[at - cells])) / 2;
      state = { density, rightward: advect(state.rightward, cells + 1, state, cells, timeStep), upward };
      project(state);
    }
    return state;
  };
}
