import { InputError, requireCount, unknownName } from "../../errors";
import { readDataFile } from "../../io/catalogue/catalogue";
import { range } from "../../math/arrays";
import { type Rng, random } from "../../math/random";
import type { Task, TaskSource } from "../task";

// A point's inputs are [years, species], with 0 for the prey and 1 for the predator: build models with `series: 2`.

export interface LotkaVolterra {
  preyBirth: number;
  predation: number;
  predatorGrowth: number;
  predatorDeath: number;
  noise: number;
  /** The prey and the predators at the start. */
  start: [number, number];
}

/**
 * du = u(a − bv) dt + σ u^⅙ dW and dv = v(cu − e) dt + σ v^⅙ dW′ by Euler steps, reflected at zero. Gives the prey's
 * path and the predator's, each of `steps` + 1 values.
 */
export function simulateLotkaVolterra(
  rng: Rng,
  system: LotkaVolterra,
  duration: number,
  steps: number,
): Float32Array[] {
  const { preyBirth, predation, predatorGrowth, predatorDeath, noise, start } = system;
  const dt = duration / requireCount("steps", steps);
  const shock = (size: number): number => noise * Math.sqrt(dt * Math.cbrt(size)) * rng.normal();
  const paths = [new Float32Array(steps + 1), new Float32Array(steps + 1)];
  let [u, v] = start;
  for (let i = 0; i <= steps; i++) {
    paths[0][i] = u;
    paths[1][i] = v;
    const prey = Math.abs(u + u * (preyBirth - predation * v) * dt + shock(u));
    v = Math.abs(v + v * (predatorGrowth * u - predatorDeath) * dt + shock(v));
    u = prey;
  }
  return paths;
}

const [BURN_IN, YEARS, STEPS] = [10, 100, 5000];

/** A system from the prior of Bruinsma et al. (2023). The paper of Huang et al. prints c's and e's ranges swapped. */
function drawPaths(rng: Rng): Float32Array[] {
  const system: LotkaVolterra = {
    preyBirth: rng.uniform(0.2, 0.8),
    predation: rng.uniform(0.04, 0.08),
    predatorGrowth: rng.uniform(0.04, 0.08),
    predatorDeath: rng.uniform(0.8, 1.2),
    noise: rng.uniform(0.5, 10),
    start: [rng.uniform(5, 100), rng.uniform(5, 100)],
  };
  const scale = rng.uniform(1, 5);
  return simulateLotkaVolterra(rng, system, BURN_IN + YEARS, STEPS).map((path) => path.map((size) => scale * size));
}

/** What is hidden: scattered years, all after some year, or one species after some year. */
export type PopulationGap = "interpolation" | "forecasting" | "reconstruction";

export const POPULATION_GAPS: readonly PopulationGap[] = ["interpolation", "forecasting", "reconstruction"];

/** One count: years, species and size. */
export type Census = [number, number, number];

export interface PopulationTaskOptions {
  /** The default is one of the three at random for each batch. */
  gap?: PopulationGap;
  /** Keeps at most this many targets, which makes training cheaper. */
  mostTargets?: number;
  batchSize?: number;
}

/** `plan` fixes a batch's sizes, and gives the function that draws each task's counts. */
function hiding(
  options: PopulationTaskOptions,
  plan: (rng: Rng) => { scattered: number; draw(): Census[][] },
): TaskSource {
  const { gap, mostTargets = Infinity, batchSize = 16 } = options;
  if (gap && !POPULATION_GAPS.includes(gap)) throw unknownName("gap", gap, POPULATION_GAPS);
  if (mostTargets !== Infinity) requireCount("mostTargets", mostTargets);
  requireCount("batchSize", batchSize);
  const points = (counts: Census[]): Task["context"] => ({
    x: counts.map(([time, species]) => [time, species]),
    y: counts.map(([, , size]) => size),
  });
  return (rng) => {
    const [kind, from] = [gap ?? POPULATION_GAPS[rng.integer(0, 2)], rng.uniform(25, 75)];
    const { scattered, draw } = plan(rng);
    return range(batchSize).map(() => {
      const lost = rng.integer(0, 1);
      const [seen, hidden]: Census[][] = [[], []];
      for (const counts of draw()) {
        for (const [i, count] of rng.shuffled(counts).entries()) {
          const later = count[0] > from && (kind === "forecasting" || count[1] === lost);
          ((kind === "interpolation" ? i < scattered : later) ? hidden : seen).push(count);
        }
      }
      return { context: points(seen), target: points(rng.shuffled(hidden).slice(0, mostTargets)) };
    });
  };
}

/**
 * Simulated populations, each counted 150 to 250 times in 100 years (Huang et al., 2023, appendix F.2). With `pool`,
 * only that many systems are simulated, from `seed`, and counted afresh for each task.
 */
export function predatorPreyTasks(options: PopulationTaskOptions & { pool?: number; seed?: number } = {}): TaskSource {
  const { pool = 0, seed = 0 } = options;
  const [kept, stream]: [Float32Array[][], Rng] = [[], random(seed).split("systems")];
  requireCount("pool", pool, 0);
  const pathsFor = (rng: Rng): Float32Array[] => {
    if (pool === 0) return drawPaths(rng);
    const index = rng.integer(0, pool - 1);
    kept[index] ??= drawPaths(stream.split(index));
    return kept[index];
  };
  const dt = (BURN_IN + YEARS) / STEPS;
  return hiding(options, (rng) => {
    const counts = [rng.integer(150, 250), rng.integer(150, 250)];
    const draw = (): Census[][] =>
      pathsFor(rng).map((path, species) =>
        range(counts[species]).map((): Census => {
          const step = rng.integer(Math.ceil(BURN_IN / dt), STEPS);
          return [step * dt - BURN_IN, species, path[step]];
        }),
      );
    return { scattered: 100, draw };
  });
}

/** Tasks from real counts of the two species over more than 75 years. Interpolation hides 1 to 20 of each. */
export function censusTasks(counts: readonly Census[], options: PopulationTaskOptions = {}): TaskSource {
  const bySpecies = [0, 1].map((species) => counts.filter((count) => count[1] === species));
  const short = bySpecies.findIndex((each) => !each.some(([years]) => years > 75));
  if (short >= 0)
    throw new InputError(`Species ${short} has no count after year 75; count the years from 0 to about 100.`);
  return hiding(options, (rng) => ({ scattered: rng.integer(1, 20), draw: () => bySpecies }));
}

/** The Hudson's Bay Company's hare and lynx pelts, in years since 1845. */
export async function hareAndLynx(): Promise<Census[]> {
  const lines = (await readDataFile("lynx-hare", "LynxHare.txt")).toString().trim().split("\n");
  return lines.flatMap((line) => {
    const [year, ...sizes] = line.trim().split(/\s+/).map(Number);
    return sizes.map((size, species): Census => [year - 1845, species, size]);
  });
}
