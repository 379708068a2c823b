import { requireCount, requireNonNegative } from "../../errors";
import { linspace, range, sum } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { reaching } from "../observables";
import type { StatePath } from "../path";
import { type JumpProcess, jumpProcess } from "../process";

export interface JumpPriorOptions {
  /** A process's number of states is drawn from this list. The default has 6 five times, and 2 to 5 once each. */
  states?: number[];
  /** The share of labels that are drawn afresh. The default is 0.01. */
  noise?: number;
  /** Of the full grid. The default is 100. */
  points?: number;
}

/** Every `stride`-th point of the full grid, each kept with probability `share`. */
export interface Thinning {
  stride: number;
  share: number;
}

/** Processes with rates below 1, and how they are watched for 10 units of time. */
export interface JumpPrior {
  process(rng: Rng): JumpProcess;
  thinning(rng: Rng): Thinning;
  paths(rng: Rng, process: JumpProcess, count: number, thinning?: Thinning): StatePath[];
}

export const PRIOR_SPAN = 10;

function drawLinks(rng: Rng, states: number): number[][] {
  const share = rng.choice([1, 0.5]);
  for (;;) {
    const links = range(states).map((i) => range(states).map((j) => Number(i !== j && rng.uniform() < share)));
    if (range(states).every((end) => reaching(links, [end]).size === states)) return links;
  }
}

/** The prior of Berghaus and others (2024, section 3.1 and appendix B). */
export function jumpPrior(options: JumpPriorOptions = {}): JumpPrior {
  const { states: counts = [2, 3, 4, 5, 6, 6, 6, 6, 6], noise = 0.01, points = 100 } = options;
  for (const count of counts) requireCount("Each of states", count, 2);
  requireNonNegative("noise", noise);
  const grid = linspace(0, PRIOR_SPAN, requireCount("points", points, 8));
  const thinning: JumpPrior["thinning"] = (rng) =>
    rng.uniform() < 0.5 ? { stride: rng.integer(1, 4), share: 1 } : { stride: 1, share: rng.choice([0.25, 0.5]) };
  return {
    thinning,
    process(rng) {
      const [states, a, b] = [counts, [1, 2], [1, 3, 5, 10]].map((choices) => rng.choice(choices));
      const beta = (): number => 1 / (1 + rng.gamma(b) / rng.gamma(a));
      const rates = drawLinks(rng, states).map((row) => row.map((linked) => linked && beta()));
      if (rng.uniform() < 0.5) return jumpProcess({ rates });
      const weights = range(states).map(() => rng.gamma(50));
      return jumpProcess({ rates, start: weights.map((weight) => weight / sum(weights)) });
    },
    paths(rng, process, count, { stride, share } = thinning(rng)) {
      const strided = grid.filter((_, i) => i % stride === 0);
      return range(requireCount("count", count)).map(() => {
        let times = strided;
        while (share < 1 && (times === strided || times.length < 2))
          times = strided.filter(() => rng.uniform() < share);
        const path = process.sample(rng, times);
        // Skipping from one wrong label to the next saves a draw for each point.
        const skip = (): number =>
          noise > 0 ? Math.floor(rng.exponential(-Math.log1p(-Math.min(1, noise)))) : Infinity;
        for (let at = skip(); at < times.length; at += 1 + skip()) path.states[at] = rng.integer(0, process.states - 1);
        return path;
      });
    },
  };
}
