import { InputError, requireCount, requireNonNegative, requirePositive } from "../../errors";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import type { Observations, TaskSource } from "../task";
import { contextSizes, drawBeta, squareGrid } from "./spatial-fields";

const [SUSCEPTIBLE, INFECTED, RECOVERED] = [0, 1, 2];
/** Infection reaches this many cells along each axis. */
const REACH = 4;

export interface EpidemicSettings {
  /** Cells along each axis. */
  side: number;
  /** Including the first. */
  frames: number;
  /** The chance of catching it in a step from one infected cell next door. */
  infection: number;
  /** The chance of recovering in a step. */
  recovery: number;
  /** The cells that are infected in the first frame, counted row by row. */
  seeds: readonly number[];
}

/** How hard an infected cell presses on the one at this offset: 1/d² within a 9 × 9 window, and 0 on itself. */
export function contactWeight(down: number, across: number): number {
  const inside = Math.max(Math.abs(down), Math.abs(across)) <= REACH && (down !== 0 || across !== 0);
  return inside ? 1 / (down * down + across * across) : 0;
}

function pressureOn(cells: Uint8Array, side: number): Float64Array {
  const pressure = new Float64Array(cells.length);
  for (let at = 0; at < cells.length; at++) {
    if (cells[at] !== INFECTED) continue;
    const [row, column] = [Math.floor(at / side), at % side];
    for (let i = Math.max(0, row - REACH); i <= Math.min(side - 1, row + REACH); i++) {
      for (let j = Math.max(0, column - REACH); j <= Math.min(side - 1, column + REACH); j++)
        pressure[i * side + j] += contactWeight(i - row, j - column);
    }
  }
  return pressure;
}

/** An SIR epidemic on a square lattice. Each frame holds 0 (susceptible), 1 (infected) or 2 (recovered), row by row. */
export function simulateEpidemic(
  rng: Rng,
  { side, frames, infection, recovery, seeds }: EpidemicSettings,
): Uint8Array[] {
  requireCount("frames", frames);
  requireNonNegative("infection", infection);
  requireNonNegative("recovery", recovery);
  const history = [new Uint8Array(requireCount("side", side) ** 2)];
  for (const cell of seeds) {
    if (history[0][cell] === undefined)
      throw new InputError(`The seed ${cell} is not a cell; give a whole number from 0 to ${side * side - 1}.`);
    history[0][cell] = INFECTED;
  }
  while (history.length < frames) {
    const cells = history[history.length - 1];
    const pressure = pressureOn(cells, side);
    const next = cells.map((state, at) => {
      const chance = state === SUSCEPTIBLE ? infection * pressure[at] : state === RECOVERED ? 0 : recovery;
      return chance > 0 && rng.uniform() < chance ? state + 1 : state;
    });
    history.push(next);
  }
  return history;
}

export interface EpidemicTaskOptions {
  side?: number;
  /** The lattice spans ± this. */
  halfWidth?: number;
  frames?: number;
  /** The fewest and the most context cells. */
  context?: readonly number[];
  /** They begin with the context's cells. `all` gives the whole lattice, row by row. */
  targets?: number | "all";
  batchSize?: number;
}

/**
 * One frame of an epidemic, with one-hot outputs (Jenson et al., 2025, section 5.2). Infection is Beta(2, 8), recovery
 * is InvGamma(5, 0.4), and one to four cells start it.
 */
export function epidemicTasks(options: EpidemicTaskOptions = {}): TaskSource {
  const { side = 64, halfWidth = 2, frames = 25, context = [128, 512], targets = 1024, batchSize = 8 } = options;
  const places = squareGrid(requireCount("side", side), requirePositive("halfWidth", halfWidth));
  const size = contextSizes(context);
  const asked = requireCount("targets", targets === "all" ? places.length : targets, context[1]);
  if (asked > places.length)
    throw new InputError(`The lattice has ${places.length} cells, too few for ${asked} targets; make its side longer.`);
  requireCount("frames", frames);
  requireCount("batchSize", batchSize);
  const [everywhere, oneHot] = [
    range(places.length),
    range(3).map((state) => range(3).map((k) => Number(k === state))),
  ];
  return (rng) => {
    const seen = size(rng);
    return range(batchSize).map(() => {
      const rates = { infection: drawBeta(rng, 2, 8), recovery: 0.4 / rng.gamma(5) };
      const seeds = range(rng.integer(1, 4)).map(() => rng.integer(0, places.length - 1));
      const [cells] = simulateEpidemic(rng, { side, frames: rng.integer(1, frames), seeds, ...rates }).slice(-1);
      const observe = (chosen: number[]): Observations => ({
        x: chosen.map((at) => places[at]),
        y: chosen.map((at) => oneHot[cells[at]]),
      });
      const order = rng.shuffled(everywhere);
      return {
        context: observe(order.slice(0, seen)),
        target: observe(targets === "all" ? everywhere : order.slice(0, asked)),
      };
    });
  };
}
