import { argMax, countUpTo, geomspace, type Numbers, range, sum } from "../../math/arrays";
import { centralRange, type GapComponent, type GapMixture, mixtureDensity } from "./families";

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

/** The two lines of each segment of a grid, as their values at its two ends in turn. */
type Lines = Record<"upper" | "lower", Float64Array>;

/** Adds a weighted component's lines. Its curvature must keep its sign within each segment, but for those in `skipped`. */
function addLines(
  { upper, lower }: Lines,
  weight: number,
  { density, logSlope }: GapComponent,
  grid: Numbers,
  skipped: number[] = [],
): void {
  let right = density(grid[0]);
  for (let i = 0; i < grid.length - 1; i++) {
    const left = right;
    const half = (grid[i + 1] - grid[i]) / 2;
    right = density(grid[i + 1]);
    if (i === skipped[0] || i === skipped[1]) continue;
    const middle = density(grid[i] + half);
    const rise = middle * logSlope(grid[i] + half) * half || 0;
    // The chord and the tangent lie on opposite sides, and which is which depends on the curvature.
    upper[2 * i] += weight * Math.max(left, middle - rise);
    upper[2 * i + 1] += weight * Math.max(right, middle + rise);
    // A tangent that goes below 0 is no use. Each family has one peak, so the lower end is a bound too.
    const flat = middle < Math.abs(rise);
    lower[2 * i] += weight * Math.min(left, flat ? right : middle - rise);
    lower[2 * i + 1] += weight * Math.min(right, flat ? left : middle + rise);
  }
}

const noLines = (segments: number): Lines => ({
  upper: new Float64Array(2 * segments),
  lower: new Float64Array(2 * segments),
});

/** On a segment that holds an inflection, the chord is moved up and down until it clears the lines of the pieces. */
function addAcrossInflection(
  { upper, lower }: Lines,
  weight: number,
  component: GapComponent,
  grid: Numbers,
  i: number,
): void {
  const from = grid[i];
  const to = grid[i + 1];
  const cuts = [from, ...component.inflections.filter((x) => x > from && x < to), to];
  const pieces = noLines(cuts.length - 1);
  addLines(pieces, 1, component, cuts);
  const left = component.density(from);
  const right = component.density(to);
  let above = 0;
  let below = 0;
  for (let end = 0; end < pieces.upper.length; end++) {
    const chord = left + ((right - left) * (cuts[(end + 1) >> 1] - from)) / (to - from);
    above = Math.max(above, pieces.upper[end] - chord);
    below = Math.max(below, chord - pieces.lower[end]);
  }
  const least = Math.min(left, right);
  upper[2 * i] += weight * (left + above);
  upper[2 * i + 1] += weight * (right + above);
  lower[2 * i] += weight * (below < least ? left - below : least);
  lower[2 * i + 1] += weight * (below < least ? right - below : least);
}

/**
 * Lines above and below a mixture's density (algorithm 2), as their values at the two ends of each segment in turn. The
 * paper's grid holds every inflection, so its cost is the square of the number of components. Here any grid will do.
 */
export function linearBounds(
  { weights, components }: GapMixture,
  grid: Numbers,
): Record<"upper" | "lower", Float64Array> {
  const lines = noLines(grid.length - 1);
  for (const [k, component] of components.entries()) {
    const crossed: number[] = [];
    for (const x of component.inflections) {
      const i = countUpTo(grid, x) - 1;
      if (x > grid[i] && i < grid.length - 1 && i !== crossed[0]) crossed.push(i);
    }
    addLines(lines, weights[k], component, grid, crossed);
    for (const i of crossed) addAcrossInflection(lines, weights[k], component, grid, i);
  }
  return lines;
}

export interface GridOptions {
  /** The share of p that the grid covers. Beyond it the ratio may have no bound. */
  coverage: number;
  points?: number;
}

/** The ratio is at most `most` on all of a segment, and at least `reached` somewhere. */
type Segment = Record<"from" | "to" | "most" | "reached", number>;

/** Theorem 3.1: a ratio of two lines is largest at an end. The proposal's lines begin `offset` segments earlier. */
function segmentsOf(p: GapMixture, proposal: Lines, grid: Numbers, offset = 0): Segment[] {
  const target = linearBounds(p, grid);
  const atEnds = (over: Numbers, under: Numbers, i: number): number =>
    Math.max(over[2 * i] / under[2 * (i + offset)] || 0, over[2 * i + 1] / under[2 * (i + offset) + 1] || 0);
  return range(grid.length - 1).map((i) => ({
    from: grid[i],
    to: grid[i + 1],
    most: atEnds(target.upper, proposal.lower, i),
    reached: atEnds(target.lower, proposal.upper, i),
  }));
}

/**
 * The constants of many targets against one proposal, as those of a block are. They share a grid over the proposal's
 * range, and its lines there. Lines fit the flanks of a narrow component badly, so the worst segment is cut in four, until
 * the bound is within 5% of the truth or `refinements` are used up.
 */
export function linearConstants(
  q: GapMixture,
  options: GridOptions & { refinements?: number },
): (p: GapMixture) => number {
  const { coverage, points = 64, refinements = 24 } = options;
  const [first, last] = centralRange(q, coverage);
  const shared = geomspace(first, last, points);
  const lines = linearBounds(q, shared);
  return (p) => {
    const [from, to] = centralRange(p, coverage);
    const afresh = (a: number, b: number, count: number): Segment[] => {
      const grid = geomspace(a, b, count);
      return b > a ? segmentsOf(p, linearBounds(q, grid), grid) : [];
    };
    // The ends of p's range fall between the shared points, or beyond them.
    const beyond = (a: number, b: number): Segment[] =>
      afresh(a, b, Math.min(points, 2 + Math.floor(Math.log(b / a) / Math.log(shared[1] / shared[0]))));
    const offset = countUpTo(shared, from);
    const inside = shared.slice(offset, countUpTo(shared, to));
    const segments =
      inside.length > points / 4
        ? [
            ...beyond(from, inside[0]),
            ...segmentsOf(p, lines, inside, offset),
            ...beyond(inside[inside.length - 1], to),
          ]
        : afresh(from, to, points);
    for (let left = refinements; ; left--) {
      const worst = argMax(segments.map(({ most }) => most));
      const { most, ...ends } = segments[worst];
      if (left <= 0 || most <= 1.05 * segments.reduce((best, { reached }) => Math.max(best, reached), 1))
        return Math.max(1, most);
      segments.splice(worst, 1, ...afresh(ends.from, ends.to, 5));
    }
  };
}

/** A bound on p / q from lines around the two densities. */
export function linearConstant(p: GapMixture, q: GapMixture, options: GridOptions & { refinements?: number }): number {
  return linearConstants(q, options)(p);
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
