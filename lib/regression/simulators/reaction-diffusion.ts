import { requireCount, unknownName } from "../../errors";
import { range, sum } from "../../math/arrays";
import { type Rng, random } from "../../math/random";
import type { Task, TaskSource } from "../task";

/** Counts in each cell of the grid, row by row. */
export interface Tissue {
  healthy: number[];
  cancerous: number[];
  acid: number[];
}

export interface TumourRates {
  healthyGrowth: number;
  cancerGrowth: number;
  acidOutput: number;
  acidHarm: number;
  cancerDiffusion: number;
  acidDiffusion: number;
}

const TISSUE_SIDE = 10;
const LAST_TIME = 5;

/** Huang et al. (2023), appendix G.2. */
export function drawTumourRates(rng: Rng): TumourRates {
  const near = (rate: number): number => rate * rng.uniform(0.9, 1.1);
  return {
    healthyGrowth: near(0.003),
    cancerGrowth: near(0.03),
    acidOutput: near(2),
    acidHarm: 0.5,
    cancerDiffusion: near(0.001),
    acidDiffusion: near(0.01),
  };
}

/**
 * A tumour whose acid kills the tissue around it, at times 0 to 5, by Gillespie's exact method. The reactions are those
 * that Huang et al. (2023) simulated, which differ from their eq. S8. We take the unit square with reflecting walls, and
 * let a particle hop to each neighbour at the rate D / h².
 */
export function simulateTumour(rng: Rng, rates: TumourRates = drawTumourRates(rng)): Tissue[] {
  const [side, cells] = [TISSUE_SIDE, TISSUE_SIDE ** 2];
  const volume = 1 / cells;
  const [u, v, w] = [10, 0, 0].map((count) => range(cells).fill(count));
  v[rng.integer(0, cells - 1)] = 10;
  // The counts that each event changes, and by how much; 0 is a hop.
  const events: [number[], number][] = [
    [u, 1],
    [u, -1],
    [v, 1],
    [v, -1],
    [w, 1],
    [v, 0],
    [w, 0],
  ];
  const ratesIn = (cell: number): number[] => [
    rates.healthyGrowth * volume,
    u[cell] * (rates.healthyGrowth / 10 + (rates.acidHarm * w[cell]) / volume),
    rates.cancerGrowth * volume,
    (v[cell] * rates.cancerGrowth) / 100,
    v[cell] * rates.acidOutput,
    (4 * v[cell] * rates.cancerDiffusion) / volume,
    (4 * w[cell] * rates.acidDiffusion) / volume,
  ];
  const totals = Float64Array.from(range(cells), (cell) => sum(ratesIn(cell)));
  const change = (counts: number[], cell: number, by: number): void => {
    counts[cell] += by;
    totals[cell] = sum(ratesIn(cell));
  };
  const neighbour = (cell: number): number => {
    const [place, turn] = [[Math.floor(cell / side), cell % side], rng.integer(0, 3)];
    place[turn >> 1] = Math.max(0, Math.min(side - 1, place[turn >> 1] + (turn & 1 ? 1 : -1)));
    return place[0] * side + place[1];
  };
  const states: Tissue[] = [];
  for (let time = rng.exponential(sum(totals)); ; time += rng.exponential(sum(totals))) {
    while (states.length <= Math.min(time, LAST_TIME))
      states.push({ healthy: [...u], cancerous: [...v], acid: [...w] });
    if (time >= LAST_TIME) return states;
    const cell = rng.categorical(totals);
    const [counts, by] = events[rng.categorical(ratesIn(cell))];
    change(counts, cell, by || -1);
    if (by === 0) change(counts, neighbour(cell), 1);
  }
}

export interface TumourTaskOptions {
  /** The targets are at one time. `completion` shows it and the times on each side, and `forecasting` the two before. */
  gap?: "completion" | "forecasting";
  /** Adds acid / 10 as a fourth input, and asks for healthy / 10 in place of (healthy − cancerous) / 10. */
  withAcid?: boolean;
  /** How many tumours are simulated, from `seed`. Give training and testing different seeds. */
  pool?: number;
  seed?: number;
  /** The fewest and the most points, which are drawn with replacement. */
  context?: [number, number];
  targets?: [number, number];
  batchSize?: number;
}

/** Tasks whose inputs are [row, column, time]. */
export function tumourTasks(options: TumourTaskOptions = {}): TaskSource {
  const { gap = "completion", withAcid = false, pool = 4000, seed = 0, batchSize = 16 } = options;
  const { context = [50, 200], targets = [100, 200] } = options;
  if (gap !== "completion" && gap !== "forecasting") throw unknownName("gap", gap, ["completion", "forecasting"]);
  for (const [name, count] of Object.entries({ pool, batchSize })) requireCount(name, count);
  requireCount("The most context points", context[1], requireCount("The fewest context points", context[0], 0));
  requireCount("The most targets", targets[1], requireCount("The fewest targets", targets[0]));
  const [kept, stream]: [Tissue[][], Rng] = [[], random(seed).split("tumours")];
  return (rng) => {
    const [seen, asked] = [rng.integer(...context), rng.integer(...targets)];
    return range(batchSize).map(() => {
      const [index, first] = [rng.integer(0, pool - 1), rng.integer(0, LAST_TIME - 2)];
      kept[index] ??= simulateTumour(stream.split(index));
      const points = (count: number, from: number, to: number): Task["context"] => {
        const rows = range(count).map(() => {
          const [time, cell] = [first + rng.integer(from, to), rng.integer(0, TISSUE_SIDE ** 2 - 1)];
          const { healthy, cancerous, acid } = kept[index][time];
          const x = [Math.floor(cell / TISSUE_SIDE), cell % TISSUE_SIDE, time];
          return withAcid
            ? { x: [...x, acid[cell] / 10], y: healthy[cell] / 10 }
            : { x, y: (healthy[cell] - cancerous[cell]) / 10 };
        });
        return { x: rows.map(({ x }) => x), y: rows.map(({ y }) => y) };
      };
      return gap === "completion"
        ? { context: points(seen, 0, 2), target: points(asked, 1, 1) }
        : { context: points(seen, 0, 1), target: points(asked, 2, 2) };
    });
  };
}
