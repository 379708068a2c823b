import { range, sum } from "../../math/arrays";

/** How the baseline moves over a record of length `span`, where its mean is 1. A `slope` of 0 is no trend. */
export interface Trend {
  shape: "linear" | "exponential";
  span: number;
  slope: number;
}

/** A straight trend that falls stops at this share of its level at the record's end. */
const FLOOR = 0.1;

/**
 * The baseline's factor at a time. Past the record, the trend goes on for `lasting` times its length, and then holds.
 * Nothing says how long a trend lasts, so futures draw that from 0 to 1.
 */
export function levelAt({ shape, span, slope }: Trend, time: number, lasting = 0.5): number {
  if (slope === 0) return 1;
  const x = 2 * Math.min(time / span, 1 + lasting) - 1;
  if (shape === "exponential") return (slope * Math.exp(slope * x)) / Math.sinh(slope);
  const tilt = Math.tanh(slope);
  return Math.max(1 + tilt * x, x > 1 ? FLOOR * (1 + tilt) : 0);
}

/** The derivative of log `levelAt` in the slope, within the record. */
export function levelSlope({ shape, span, slope }: Trend, time: number): number {
  const x = (2 * time) / span - 1;
  if (shape === "exponential") return x - (Math.abs(slope) < 1e-4 ? slope / 3 : 1 / Math.tanh(slope) - 1 / slope);
  const tilt = Math.tanh(slope);
  return (x * (1 - tilt * tilt)) / (1 + tilt * x);
}

export function levelIntegral(trend: Trend, from: number, to: number, lasting = 0.5): number {
  const { shape, span, slope } = trend;
  if (slope === 0) return to - from;
  const tilt = Math.tanh(slope);
  const floored = shape === "linear" && tilt < 0 ? (span * (1 + (FLOOR * (1 + tilt) - 1) / tilt)) / 2 : Infinity;
  const stop = Math.max(from, Math.min(to, span * (1 + lasting), floored));
  const first = levelAt(trend, from, lasting);
  const last = levelAt(trend, stop, lasting);
  const rate = (2 * slope) / span;
  const moving =
    shape === "linear" ? ((first + last) * (stop - from)) / 2 : (first * Math.expm1(rate * (stop - from))) / rate;
  return moving + last * (to - stop);
}

/** The decays at which a point may raise the rate everywhere: from a quarter of the record, down to well under a gap. */
export function surgeDecaysFor(count: number, span: number): number[] {
  return range(Math.max(1, Math.floor(Math.log2(8 * count) / 2))).map((k) => 4 ** (k + 1) / span);
}

/** Σ decay · exp(−decay · lag) over the earlier points, at each point. */
export function surgeAtPoints(times: readonly number[], decay: number): Float64Array {
  const heights = new Float64Array(times.length);
  for (let i = 1, tied = 1; i < times.length; i++) {
    const gap = times[i] - times[i - 1];
    heights[i] = gap > 0 ? (heights[i - 1] + decay * tied) * Math.exp(-decay * gap) : heights[i - 1];
    tied = gap > 0 ? 1 : tied + 1;
  }
  return heights;
}

/** Σ exp(−decay · lag) over the points before a time: how much of their surges is still to come. */
export const surgeLeft = (times: readonly number[], decay: number, time: number): number =>
  sum(times.map((own) => (own < time ? Math.exp(-decay * (time - own)) : 0)));

/** The integral of the surges from 0 to a time. */
export const surgeIntegral = (times: readonly number[], decay: number, time: number): number =>
  sum(times.map((own) => (own < time ? -Math.expm1(-decay * (time - own)) : 0)));
