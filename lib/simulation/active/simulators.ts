import { readDataFile } from "../../io/catalogue/catalogue";
import { readNpy } from "../../io/formats/numpy";
import { chunks, dot, range, sum } from "../../math/arrays";
import { type Rng, random } from "../../math/random";
import type { SimulatorRun } from "./surrogate";

const PEOPLE = 100_000;

/** [S, E, I, R] after a day in which each susceptible falls ill with this chance. The infectious all recover. */
export function seirDay(
  rng: Rng,
  [susceptible, exposed, infectious, recovered]: readonly number[],
  chance: number,
  onset: number,
): number[] {
  const [caught, begun] = [rng.binomial(susceptible, Math.min(1, chance)), rng.binomial(exposed, onset)];
  return [susceptible - caught, exposed + caught - begun, begun, recovered + infectious];
}

/** The infectious among 100,000 people on each of 100 days, for [β, ε]. At first 2,000 are exposed, and as many infectious. */
export function seir([beta, epsilon]: readonly number[], rng: Rng): number[] {
  let state = [PEOPLE - 4000, 2000, 2000, 0];
  return range(100).map(() => {
    state = seirDay(rng, state, (beta * state[2]) / PEOPLE, epsilon);
    return state[2];
  });
}

const POINTS = 32;

/** A warm middle that cools along a rod, for [left flux, right flux, diffusivity]: 4 frames of 32 points, by backward Euler. */
export function heat([left, right, diffusivity]: readonly number[]): number[] {
  const h = 1 / (POINTS - 1);
  const r = diffusivity / h;
  let u = range(POINTS).map((i) => Number(i * h >= 0.25 && i * h <= 0.75));
  return range(25).flatMap((step) => {
    // Thomas's algorithm. A point at an end has its one neighbour twice.
    const [upper, rest]: number[][] = [[], []];
    for (let i = 0; i < POINTS; i++) {
      const [below, flux] = i === 0 ? [0, -left] : i === POINTS - 1 ? [-2 * r, right] : [-r, 0];
      const pivot = 1 + 2 * r - below * (upper[i - 1] ?? 0);
      upper.push((i === 0 ? -2 * r : -r) / pivot);
      rest.push((u[i] + 2 * r * h * flux - below * (rest[i - 1] ?? 0)) / pivot);
    }
    for (let i = POINTS - 2; i >= 0; i--) rest[i] -= upper[i] * rest[i + 1];
    u = rest;
    return step % 8 === 0 ? u : [];
  });
}

/** The authors' 384 runs of `heat`. Their first 10 start their active learning. */
export async function loadHeatRuns(): Promise<SimulatorRun[]> {
  const rowsOf = async (files: string[], width: number): Promise<number[][]> => {
    const arrays = await Promise.all(
      files.map(async (file) => readNpy(await readDataFile("inp-heat", `${file}_initial.npy`))),
    );
    return arrays.flatMap(({ values }) => chunks(Array.from(values as Float64Array), width));
  };
  const outputs = await rowsOf(["y_train", "search_data_y"], 4 * POINTS);
  return (await rowsOf(["x_train", "search_data_x"], 3)).map((parameters, i) => ({ parameters, output: outputs[i] }));
}

/** [A, B] in each cell, row by row. It is ours: the authors' is not published. */
function seededDish(): number[] {
  const rng = random(0);
  const middle = (at: number): boolean => at >= 13 && at < 19;
  return range(POINTS ** 2).flatMap((cell) =>
    middle(cell % POINTS) && middle(Math.floor(cell / POINTS))
      ? [0.5, 0.25]
      : [rng.uniform(0.9, 1), rng.uniform(0, 0.1)],
  );
}

/** Gray and Scott's reaction on a torus, for [feed, kill]: 5 frames of 32 × 32 × 2, in percent, 100 steps apart. */
export function grayScott(
  [feed, kill]: readonly number[],
  { start = seededDish() }: { start?: readonly number[] } = {},
): number[] {
  let [now, next] = [Float64Array.from(start), new Float64Array(start.length)];
  const [row, size] = [2 * POINTS, start.length];
  return range(5).flatMap(() => {
    for (let step = 0; step < 100; step++, [now, next] = [next, now]) {
      for (let at = 0; at < size; at++) {
        const [first, a] = [at - (at % row), at - (at % 2)];
        const around =
          now[(at + row) % size] +
          now[(at + size - row) % size] +
          now[first + ((at + 2) % row)] +
          now[first + ((at + row - 2) % row)];
        const [spread, reacted] = [around - 4 * now[at], now[a] * now[a + 1] ** 2];
        next[at] =
          now[at] +
          (at === a
            ? 0.16 * spread - reacted + feed * (1 - now[at])
            : 0.08 * spread + reacted - (feed + kill) * now[at]);
      }
    }
    return Array.from(now, (share) => 100 * share);
  });
}

/** The share of each of California's 58 counties' people who spend their day in each. */
export async function loadCommuting(): Promise<number[][]> {
  const [nodes, edges] = await Promise.all(
    ["nodelist.txt", "edgelist.csv"].map(async (name) =>
      String(await readDataFile("ca-commute-graph", `004_ca_commute_flows_${name}`))
        .trim()
        .split(/\s+/),
    ),
  );
  const codes = nodes.map(Number);
  const flows = codes.map(() => codes.map(() => 0));
  for (const [from, to, flow] of edges.slice(1).map((line) => line.split(",").map(Number)))
    flows[codes.indexOf(from)][codes.indexOf(to)] = flow;
  return flows.map((row, i) => row.with(i, 1 - sum(row)));
}

/**
 * A stand-in for LEAM-US: `seir` in counties of one size, whose people meet where they commute to. It takes each
 * county's β, and gives 28 frames of the whole state's [E, I, R].
 */
export function commutingEpidemic(flows: readonly number[][]): (betas: readonly number[], rng: Rng) => number[] {
  const arrivals = flows.map((_, j) => flows.map((row) => row[j]));
  return (betas, rng) => {
    let states = flows.map(() => [PEOPLE - 200, 100, 100, 0]);
    return range(28).flatMap(() => {
      const infectious = states.map((state) => state[2]);
      const risks = arrivals.map((shares, j) => (betas[j] * dot(shares, infectious)) / (PEOPLE * sum(shares) || 1));
      states = states.map((state, i) => seirDay(rng, state, dot(flows[i], risks), 0.4));
      return [1, 2, 3].map((k) => sum(states.map((state) => state[k])));
    });
  };
}
