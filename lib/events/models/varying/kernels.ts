import { concatenate, dot, geomspace, range, softmax } from "../../../math/arrays";
import { omoriDecays, omoriLogMasses, slowestDecayFor } from "../../../math/power-law";
import { quantiles } from "../../../math/statistics";
import { countScored, type EventSequence, exposure, gapsOf } from "../../sequence";
import type { VaryingHawkesSettings } from "./model";

/** The kernels that a fit may choose from, as plain data. */
export interface KernelFamily {
  /** How many exponentials have free decays. With 0, it is Omori's law. */
  scales: number;
  /** No decay is slower. */
  slowest: number;
  /** The mean gap, which is the variables' unit of time, and a gap that few are shorter than. */
  unit: number;
  short: number;
  /** Omori's p stays above this. */
  leastPower: number;
}

/** The kernel Σ share · decay · exp(−decay · lag) at some variables, with derivatives as [variable][exponential]. */
export interface Shape {
  decays: number[];
  shares: number[];
  shareSlopes: number[][];
  decaySlopes: number[][];
  kernel: NonNullable<VaryingHawkesSettings["kernel"]>;
}

/** An exponential's time scale is at most this share of the time watched. A slower swing is the level's. */
const LONGEST_SCALE = 1 / 30;

export function kernelFamily(sequences: readonly EventSequence[], scales: number, leastPower = 1): KernelFamily {
  const watched = exposure(sequences);
  const longest = sequences.reduce((most, { start, end }) => Math.max(most, end - start), 0);
  const unit = watched / countScored(sequences);
  const short = Math.max(1e-9 * unit, quantiles(concatenate(sequences.map(gapsOf)), [0.02])[0]);
  const slowest = scales > 0 ? 1 / Math.min(LONGEST_SCALE * watched, longest) : slowestDecayFor(longest);
  return { scales, slowest, unit, short, leastPower };
}

/** A weak Gaussian prior for each variable, which keeps it finite where the data say nothing. */
export function shapePriors({ scales }: KernelFamily): { mean: number; sd: number }[] {
  if (scales > 0) return range(2 * scales - 1).map((q) => ({ mean: 0, sd: q < scales ? 4 : 2 }));
  return [
    { mean: -3, sd: 4 },
    { mean: -0.7, sd: 1.2 },
  ];
}

/** Values of the variables to start from, across the time scales that the gaps show. */
export function shapeStarts({ scales, slowest, unit, short, leastPower }: KernelFamily): number[][] {
  const slow = Math.max(slowest * unit, 0.02);
  const logs = geomspace(slow, Math.max(10 * slow, unit / short), 5).map(Math.log);
  if (scales === 0) return [logs[2], logs[4]].map((log) => [-log, Math.log(1.3 - leastPower)]);
  const choices = [
    [[0], [1], [2], [3], [4]],
    [
      [2, 0],
      [3, 1],
      [4, 2],
    ],
    [
      [4, 2, 0],
      [3, 2, 1],
    ],
  ];
  return choices[scales - 1].map((places) => [...places.map((place) => logs[place]), ...range(scales - 1).fill(0)]);
}

/** Shares in proportion to exp(logs), scaled so that Σ share · counted = 1. */
function normalised(logs: number[], logSlopes: number[][], counted: number[]): Pick<Shape, "shares" | "shareSlopes"> {
  const raw = softmax(logs);
  const total = dot(raw, counted);
  const shares = raw.map((share) => share / total);
  const weights = shares.map((share, k) => share * counted[k]);
  const shareSlopes = logSlopes.map((slopes) => {
    const centre = dot(weights, slopes);
    return shares.map((share, k) => share * (slopes[k] - centre));
  });
  return { shares, shareSlopes };
}

/** For exponentials, the variables are log decays and then log odds of the shares. For Omori's law, log c and log p. */
export function shapeAt({ scales, slowest, unit, short, leastPower }: KernelFamily, x: ArrayLike<number>): Shape {
  if (scales > 0) {
    const each = range(scales);
    const variables = range(2 * scales - 1);
    const decays = each.map((k) => slowest + Math.exp(x[k]) / unit);
    const found = normalised(
      each.map((k) => (k > 0 ? x[scales + k - 1] : 0)),
      variables.map((q) => each.map((k) => Number(k > 0 && q === scales + k - 1))),
      each.map(() => 1),
    );
    const order = each.toSorted((a, b) => decays[b] - decays[a]);
    return {
      ...found,
      decays,
      decaySlopes: variables.map((q) => each.map((k) => (q === k ? decays[k] - slowest : 0))),
      kernel: { decays: order.map((k) => decays[k]), shares: order.map((k) => found.shares[k]) },
    };
  }
  const leastDelay = short / 20;
  const kernel = { c: leastDelay + unit * Math.exp(x[0]), p: leastPower + Math.exp(x[1]), slowest };
  const decays = omoriDecays({ c: leastDelay, slowest });
  // The data fix the mass at lags that they show. The far tail follows from p, so it is not counted in the scale.
  const found = normalised(
    omoriLogMasses(kernel, decays),
    [
      decays.map((decay) => -decay * (kernel.c - leastDelay)),
      decays.map((decay) => Math.log(decay / slowest) * (kernel.p - leastPower)),
    ],
    decays.map((decay) => -Math.expm1(-decay / (400 * slowest))),
  );
  const still = decays.map(() => 0);
  return { ...found, decays, decaySlopes: [still, still], kernel };
}
