import { countUpTo } from "./arrays";

/** The piecewise cubic through at least two nodes that never overshoots them: PCHIP (Fritsch and Butland, 1984). */
export function monotoneCubic(x: readonly number[], y: readonly number[]): (at: number) => number {
  const gaps = x.slice(1).map((next, i) => next - x[i]);
  const secants = gaps.map((gap, i) => (y[i + 1] - y[i]) / gap);
  const last = gaps.length - 1;
  const atEnd = (near: number, far: number): number => {
    if (last === 0) return secants[0];
    const slope = ((2 * gaps[near] + gaps[far]) * secants[near] - gaps[near] * secants[far]) / (gaps[near] + gaps[far]);
    if (slope * secants[near] <= 0) return 0;
    return Math.abs(slope) > 3 * Math.abs(secants[near]) ? 3 * secants[near] : slope;
  };
  const slopes = x.map((_, i) => {
    if (i === 0) return atEnd(0, 1);
    if (i > last) return atEnd(last, last - 1);
    if (secants[i - 1] * secants[i] <= 0) return 0;
    const [before, after] = [2 * gaps[i] + gaps[i - 1], gaps[i] + 2 * gaps[i - 1]];
    return (before + after) / (before / secants[i - 1] + after / secants[i]);
  });
  return (at) => {
    const i = Math.max(0, Math.min(last, countUpTo(x, at) - 1));
    const u = (at - x[i]) / gaps[i];
    const bend = (1 - u) * (slopes[i] - secants[i]) - u * (slopes[i + 1] - secants[i]);
    return y[i] + gaps[i] * u * (secants[i] + (1 - u) * bend);
  };
}
