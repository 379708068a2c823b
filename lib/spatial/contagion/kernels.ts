import { type GutenbergRichter, meanProductivity } from "../../math/gutenberg-richter";
import type { Rng } from "../../math/random";
import { DEGREE } from "../../math/sphere";
import type { Region } from "../window";

/** Exponential in time and Gaussian in space. On a sphere, `spread` is in degrees. */
export interface ExponentialKernel {
  family: "exponential";
  branching: number;
  decay: number;
  spread: number;
}

/**
 * ETAS (Ogata, 1998): k · exp(alpha · m) · (t + c)^−p, where m is the magnitude above the least. The step has a density
 * in proportion to (1 + r² / D)^−q, with D = spread² · exp(gamma · m) (Zhuang et al., 2004).
 */
export interface OmoriKernel {
  family: "omori";
  k: number;
  alpha: number;
  c: number;
  p: number;
  spread: number;
  gamma: number;
  q: number;
  magnitudes: GutenbergRichter;
  /** The lag up to which the branching ratio counts offspring. With p ≤ 1 there would be no end to them. */
  reach: number;
}

export type Kernel = ExponentialKernel | OmoriKernel;

/** What a point sets off is productivity(magnitude) · inTime(lag) · inSpace(r², squaredWidth(magnitude)). */
export interface Triggering {
  productivity(magnitude: number): number;
  inTime(lag: number): number;
  /** The integral of `inTime` from 0, and its inverse. */
  within(lag: number): number;
  lagAt(integral: number): number;
  squaredWidth(magnitude: number): number;
  inSpace(square: number, squaredWidth: number): number;
  /** Either step is a Gaussian one, of an sd that this draws. */
  drawSd(rng: Rng, magnitude: number): number;
  /** The mean number of points that one sets off, counting those that land outside the region. */
  branching: number;
  /** The mean of `productivity`. */
  meanProductivity: number;
}

/** ∫ (t + c)^−p from 0 to the lag. */
export function omoriIntegral(c: number, p: number, lag: number): number {
  const log = Math.log1p(lag / c);
  return p === 1 ? log : (c ** (1 - p) * Math.expm1((1 - p) * log)) / (1 - p);
}

export function triggeringOf(region: Region, kernel: Kernel): Triggering {
  const width = kernel.spread * (region.sphere ? DEGREE : 1);
  if (kernel.family === "exponential") {
    const { branching, decay } = kernel;
    return {
      productivity: () => branching,
      inTime: (lag) => decay * Math.exp(-decay * lag),
      within: (lag) => -Math.expm1(-decay * lag),
      lagAt: (integral) => -Math.log1p(-integral) / decay,
      squaredWidth: () => width * width,
      inSpace: (square, variance) => Math.exp(-square / (2 * variance)) / (2 * Math.PI * variance),
      drawSd: () => width,
      branching,
      meanProductivity: branching,
    };
  }
  const { k, alpha, c, p, gamma, q, magnitudes, reach } = kernel;
  const squaredWidth = (magnitude: number): number => width * width * Math.exp(gamma * (magnitude - magnitudes.least));
  const mean = k * meanProductivity(magnitudes, alpha);
  return {
    productivity: (magnitude) => k * Math.exp(alpha * (magnitude - magnitudes.least)),
    inTime: (lag) => Math.exp(-p * Math.log(lag + c)),
    within: (lag) => omoriIntegral(c, p, lag),
    lagAt: (integral) => c * Math.expm1(p === 1 ? integral : Math.log1p((1 - p) * integral * c ** (p - 1)) / (1 - p)),
    squaredWidth,
    inSpace: (square, scale) => ((q - 1) / (Math.PI * scale)) * Math.exp(-q * Math.log(1 + square / scale)),
    drawSd: (rng, magnitude) => Math.sqrt(squaredWidth(magnitude) / (2 * rng.gamma(q - 1))),
    branching: mean * omoriIntegral(c, p, reach),
    meanProductivity: mean,
  };
}
