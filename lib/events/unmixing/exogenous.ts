import { requireCount, requireProbability } from "../../errors";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import type { EventSequence } from "../sequence";
import { type EventGrid, toGrid } from "./grid";
import { type LaggedSums, laggedSums, thetaOf } from "./least-squares";
import { descent } from "./solver";
import { type FadinOptions, toUnmixing, type Unmixing, withWidth } from "./unhap";

export interface SelectionOptions extends Omit<FadinOptions, "rng" | "watch"> {
  /** The share of the events that become exogenous. The default is 0.2. */
  share?: number;
  /** The random events that are tried for each move, and the steps of refitting for each. The defaults are 10 and 20. */
  candidates?: number;
  refitSteps?: number;
}

/** The sums once event b need not be explained. It still excites the later ones, so Φ(G) and Ψ stay as they are. */
function excusing(grid: EventGrid, sums: LaggedSums, b: number): LaggedSums {
  const { cells, marks, cell, mark, scored, weight, realDensity } = grid;
  const [hits, real] = [sums.hits.slice(), sums.real.slice()];
  real[mark[b]] -= scored[b] * realDensity[b];
  for (let a = b - 1; a >= 0 && cell[b] - cell[a] <= cells; a--)
    hits[(mark[b] * marks + mark[a]) * (cells + 1) + cell[b] - cell[a]] -= weight[a] * realDensity[b];
  return { ...sums, hits, real };
}

/**
 * TPPSelect (Zhang et al., 2021), in the version that Loison et al. (2025) compare with: FaDIn, and a greedy search for
 * the events that it does best not to explain. `real` is false for those. Unlike noise, they still set others off.
 */
export function selectExogenous(rng: Rng, sequences: readonly EventSequence[], given: SelectionOptions = {}): Unmixing {
  const options = withWidth(sequences, { ...given, rng });
  const { share = 0.2, candidates = 10, refitSteps = 20, steps = 10_000 } = options;
  requireCount("candidates", candidates);
  requireCount("refitSteps", refitSteps, 0);
  const grid = toGrid(sequences, options);
  const rho = new Float64Array(grid.cell.length).fill(1);
  const { shape, first, descend } = descent(grid, options, false);
  const whole = laggedSums(grid, rho);
  let now = { position: first, sums: whole, loss: descend(first, whole, requireCount("steps", steps)) };
  const left = range(rho.length);
  for (let moves = Math.floor(requireProbability("share", share) * rho.length); moves > 0; moves--) {
    const { theta, squares } = now.position;
    const trials = range(candidates).map(() => {
      const place = rng.integer(0, left.length - 1);
      const position = { theta: thetaOf(grid.marks, theta.all.slice()), squares: squares.slice() };
      const sums = excusing(grid, now.sums, left[place]);
      return { place, position, sums, loss: descend(position, sums, refitSteps) };
    });
    const best = trials.reduce((a, b) => (b.loss < a.loss ? b : a));
    rho[left.splice(best.place, 1)[0]] = 0;
    now = best;
  }
  const { theta } = now.position;
  // The exogenous events still happen, and still excite, so the process of all the events counts them as immigrants.
  const all = thetaOf(grid.marks, theta.all.slice());
  rho.forEach((label, n) => {
    all.baseline[grid.mark[n]] += ((1 - label) * grid.scored[n]) / grid.duration;
  });
  const fit = toUnmixing(sequences, grid, { shape, theta: all, rho, loss: now.loss });
  return { ...fit, baseline: Array.from(theta.baseline) };
}
