import { argMax, geomspace, type Numbers, range, sum } from "../../math/arrays";
import { centralRange, type GapMixture, mixtureDensity } from "./families";

// A rejection constant M bounds the ratio of a target p to a proposal q (Biloš et al., 2025, sections 3.1 and 3.2).

/** The least M ≥ 1 for which the categories with p / q > M hold at most `delta` of p (eqs. 2 and 12). */
export function categoricalConstant(p: Numbers, q: Numbers, delta = 0): number {
  const ratio = (k: number): number => (p[k] > 0 ? p[k] / q[k] : 0);
  let left = delta;
  for (const k of range(p.length).sort((a, b) => ratio(b) - ratio(a))) {
    left -= p[k];
    if (left < 0) return Math.max(1, ratio(k));
  }
  return 1;
}

/** For exponential laws with these rates. If p's tail is the longer, it holds only below p's quantile `coverage`. */
export function exponentialConstant(p: number, q: number, coverage: number): number {
  return p >= q ? p / q : Math.max(1, (p / q) * (1 - coverage) ** (1 - q / p));
}

/**
 * Lines above and below a mixture's density (algorithm 2), as their values at the two ends of each segment in turn. The
 * grid must hold every inflection that lies within it.
 */
export function linearBounds(
  { weights, components }: GapMixture,
  grid: Numbers,
): Record<"upper" | "lower", Float64Array> {
  const [upper, lower] = [0, 1].map(() => new Float64Array(2 * (grid.length - 1)));
  for (const [k, { density, logSlope }] of components.entries()) {
    let right = density(grid[0]);
    for (let i = 0; i < grid.length - 1; i++) {
      const [left, half] = [right, (grid[i + 1] - grid[i]) / 2];
      right = density(grid[i + 1]);
      const middle = density(grid[i] + half);
      const rise = middle * logSlope(grid[i] + half) * half || 0;
      // The chord and the tangent lie on opposite sides, and which is which depends on the curvature.
      upper[2 * i] += weights[k] * Math.max(left, middle - rise);
      upper[2 * i + 1] += weights[k] * Math.max(right, middle + rise);
      // A tangent that goes below 0 is no use. Each family has one peak, so the lower end is a bound too.
      const flat = middle < Math.abs(rise);
      lower[2 * i] += weights[k] * Math.min(left, flat ? right : middle - rise);
      lower[2 * i + 1] += weights[k] * Math.min(right, flat ? left : middle + rise);
    }
  }
  return { upper, lower };
}

export interface GridOptions {
  /** The share of p that the grid covers. Beyond it the ratio may have no bound. */
  coverage: number;
  points?: number;
}

export function gridFor(p: GapMixture, q: GapMixture, { coverage, points = 64 }: GridOptions): Float64Array {
  const [from, to] = centralRange(p, coverage);
  const turns = [...p.components, ...q.components].flatMap(({ inflections }) => inflections);
  return Float64Array.from([...geomspace(from, to, points), ...turns.filter((x) => x > from && x < to)]).sort();
}

/** The ratio is at most `most` on all of a segment, and at least `reached` somewhere. */
type Segment = Record<"from" | "to" | "most" | "reached", number>;

/** Theorem 3.1: a ratio of two lines is largest at an end. */
function segmentsOf(p: GapMixture, q: GapMixture, grid: Numbers): Segment[] {
  const [target, proposal] = [linearBounds(p, grid), linearBounds(q, grid)];
  const atEnds = (over: Numbers, under: Numbers, i: number): number =>
    Math.max(over[2 * i] / under[2 * i] || 0, over[2 * i + 1] / under[2 * i + 1] || 0);
  return range(grid.length - 1).map((i) => ({
    from: grid[i],
    to: grid[i + 1],
    most: atEnds(target.upper, proposal.lower, i),
    reached: atEnds(target.lower, proposal.upper, i),
  }));
}

/**
 * A bound from lines around the two densities. Lines fit the flanks of a narrow component badly, so the worst segment is
 * cut in four, until the bound is within 5% of the truth or `refinements` are used up.
 */
export function linearConstant(p: GapMixture, q: GapMixture, options: GridOptions & { refinements?: number }): number {
  const segments = segmentsOf(p, q, gridFor(p, q, options));
  for (let left = options.refinements ?? 24; ; left--) {
    const worst = argMax(segments.map(({ most }) => most));
    const { from, to, most } = segments[worst];
    if (left <= 0 || most <= 1.05 * segments.reduce((best, { reached }) => Math.max(best, reached), 1))
      return Math.max(1, most);
    segments.splice(worst, 1, ...segmentsOf(p, q, geomspace(from, to, 5)));
  }
}

/** The largest ratio at many points (appendix D.4). It is tight, but no proof. */
export function denseConstant(p: GapMixture, q: GapMixture, { coverage, points = 256 }: GridOptions): number {
  const [from, to] = centralRange(p, coverage);
  return geomspace(from, to, points).reduce(
    (most, x) => Math.max(most, mixtureDensity(p, x) / mixtureDensity(q, x) || 0),
    1,
  );
}

/**
 * For a Hawkes process with one decay b, whose marks are excited by `p` and by `q`. With w = exp(−bτ), the ratio for mark
 * k is (μ + p w) / (μ + q w) · exp(−Σ(p − q)(1 − w) / b), and the slope of its logarithm is 0 at the roots of a quadratic.
 */
export function hawkesConstant(baseline: Numbers, decay: number, p: Numbers, q: Numbers): number {
  const tilt = (sum(p) - sum(q)) / decay;
  let most = 1;
  for (let k = 0; k < baseline.length; k++) {
    const mu = baseline[k];
    const [a, b, c] = [p[k] * q[k], mu * (p[k] + q[k]), mu * mu + (mu * (p[k] - q[k])) / tilt];
    // The other root is negative.
    const turn = (-2 * c) / (b + Math.sqrt(b * b - 4 * a * c));
    for (const w of turn > 0 && turn < 1 ? [0, 1, turn] : [0, 1])
      most = Math.max(most, ((mu + p[k] * w) / (mu + q[k] * w)) * Math.exp(-tilt * (1 - w)));
  }
  return most;
}
