import { lookUp } from "../../errors";
import type { Numbers } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { box, type Region } from "../window";
import type { SpaceTimeProcess, SpaceTimeSequence } from "./process";
import { type KernelProduct, separableHawkes, simulateHawkes } from "./separable";

interface Benchmark {
  region: Region;
  baseline: number;
  horizon: number;
  reach: number;
  products: KernelProduct[];
  bound(lag: number): number;
}

const [NO_SPACE, SQUARE] = [{ sides: [] }, box([-1, 1], [-1, 1])];
const bell = (east: number, north: number, sd: number): number =>
  Math.exp(-(east * east + north * north) / (2 * sd * sd)) / (2 * Math.PI * sd * sd);

/** Kernel (iii). Its terms halve, so 40 of them give all that float64 holds of the sum. */
export function infiniteRankKernel(lag: number, earlier: number): number {
  const phase = (earlier / 5) ** 0.7 * 1.3 * Math.PI;
  let total = 0;
  for (let j = 1; j <= 40 && lag * j < 10; j++)
    total += 2 ** -j * (0.3 + Math.cos(2 + phase * (j + 1))) * Math.exp((-8 * (lag * j) ** 2) / 25);
  return 0.3 * total;
}

/** Kernel (vi): a quick effect nearby, and a delayed one to the north-east. */
function mixture(
  weights: number[][],
  slopes: number[],
  sds: number[],
  delayed: (lag: number) => number,
  highest: number,
): Benchmark {
  const inTime = (r: number) => (lag: number, earlier: number) =>
    (1 - 0.02 * earlier) * (weights[r][0] * Math.exp(-2 * lag) + weights[r][1] * delayed(lag));
  const inSpace = (r: number) => (place: Numbers, earlier: Numbers) =>
    (1 - slopes[r] * (earlier[1] + 1)) * bell(place[0] - earlier[0] - 0.8 * r, place[1] - earlier[1] - 0.8 * r, sds[r]);
  const products = [0, 1].map((r) => ({ inTime: inTime(r), inSpace: inSpace(r) }));
  const bound = (): number =>
    weights.reduce((total, [quick, slow], r) => total + (quick + slow * highest) * bell(0, 0, sds[r]), 0);
  return { region: SQUARE, baseline: 0.1, horizon: 20, reach: 3, products, bound };
}

// Appendix C of Dong, Cheng and Xie (2023). They give no baselines, horizons or regions, so those are ours.
const BENCHMARKS: Record<string, Benchmark> = {
  exponential: {
    region: NO_SPACE,
    baseline: 0.2,
    horizon: 100,
    reach: 30,
    products: [{ inTime: (lag) => 0.8 * Math.exp(-lag) }],
    bound: (lag) => 0.8 * Math.exp(-lag),
  },
  "non-stationary": {
    region: NO_SPACE,
    baseline: 0.2,
    horizon: 100,
    reach: 15,
    products: [{ inTime: (lag, earlier) => 0.15 * (1 + Math.cos(0.2 * earlier)) * Math.exp(-2 * lag) }],
    bound: (lag) => 0.3 * Math.exp(-2 * lag),
  },
  "infinite-rank": {
    region: NO_SPACE,
    baseline: 0.65,
    horizon: 20,
    reach: 10,
    products: [{ inTime: infiniteRankKernel }],
    bound: (lag) => 0.39 * Math.exp(-0.32 * lag * lag),
  },
  line: {
    region: box([0, 1]),
    baseline: 0.2,
    horizon: 100,
    reach: 20,
    products: [{ inTime: (lag) => 0.5 * Math.exp(-1.5 * lag), inSpace: (_, earlier) => Math.exp(-0.8 * earlier[0]) }],
    bound: (lag) => 0.5 * Math.exp(-1.5 * lag),
  },
  inhibition: {
    region: SQUARE,
    // An event sets off about 0.01 others, so the kernel is faint at any baseline, and a high one drowns it.
    baseline: 0.05,
    horizon: 50,
    reach: 10,
    products: [
      {
        inTime: (lag, earlier) => 0.3 * (1 - 0.01 * (earlier + lag)) * Math.exp(-2 * lag),
        inSpace(place, earlier) {
          const distance = Math.sqrt((place[0] - earlier[0]) ** 2 + (place[1] - earlier[1]) ** 2);
          return (
            (bell(earlier[0], earlier[1], 0.5) * Math.cos(10 * distance) * bell(distance, 0, 0.15)) /
            (1 + Math.exp(10 * (distance - 0.5)))
          );
        },
      },
    ],
    bound: (lag) => 0.3 * bell(0, 0, 0.5) * bell(0, 0, 0.15) * Math.exp(-2 * lag),
  },
  mixture: mixture(
    [
      [0.6, 0.15],
      [0.225, 0.525],
    ],
    [0.3, 0.4],
    [0.2, 0.3],
    (lag) => lag - 1,
    2,
  ),
  // As in the first author's later code, whose result is the only one with all its settings known.
  "clipped-mixture": mixture(
    [
      [0.6, 0.15],
      [0.15, 0.6],
    ],
    [0.3, 0.3],
    [0.2, 0.2],
    (lag) => Math.min(1, Math.max(0, 1.5 * lag - 1)),
    1,
  ),
};

export interface KnownProcess extends SpaceTimeProcess {
  horizon: number;
  sample(rng: Rng, end?: number): SpaceTimeSequence;
}

/** `exponential`, `non-stationary` and `infinite-rank` have no space, `line` has one side, and `inhibition`, `mixture` and `clipped-mixture` two. */
export function kernelBenchmark(name: string, changes: { baseline?: number; horizon?: number } = {}): KnownProcess {
  const design = { ...lookUp("kernel", name, BENCHMARKS), ...changes };
  return {
    ...separableHawkes({ ...design, background: (places) => places.map(() => design.baseline) }),
    kind: `the true ${name} process`,
    settings: { name, ...changes },
    horizon: design.horizon,
    sample: (rng, end = design.horizon) => simulateHawkes(rng, design, end),
  };
}
