import { InputError, lookUp, requireNonNegative, requirePositive } from "../../errors";
import { findRoot } from "../../math/optimise";
import type { Rng } from "../../math/random";
import { ExplosionError } from "../model";
import { type EventSequence, justAfter } from "../sequence";
import type { NoiseConfidence } from "../unmixing/grid";
import { type LagKernel, lagLaw } from "../unmixing/lag-kernels";

export interface DetectionSettings {
  /** The window runs from 0 to this. */
  until: number;
  /** μ: the rate of real events that nothing set off. */
  baseline: number;
  /** α: a real event of confidence κ sets off α κ others on average. The process is stable below 1.5. */
  excitation: number;
  /** μ̃: the rate of spurious events. */
  noise: number;
  /** The default is a Gaussian of mean 0.5 and sd 0.1, cut at a width of 1. */
  kernel?: LagKernel;
  width?: number;
  /** The default is `uniform`. `low` is uniform up to 0.2. */
  noiseConfidence?: NoiseConfidence | "low";
  /** No two spurious events come closer than this, which is Poisson-disk noise. Their rate stays `noise`. */
  noiseGap?: number;
  /** False gives no confidences. Each real event then sets off α others, and the process is stable below 1. */
  confident?: boolean;
}

export interface LabelledDetections extends EventSequence {
  real: boolean[];
}

const MOST_EVENTS = 5e6;

const NOISE_CONFIDENCE: Record<NoiseConfidence | "low", (uniform: number) => number> = {
  uniform: (u) => u,
  falling: (u) => 1 - Math.sqrt(u),
  low: (u) => 0.2 * u,
};

/** A marked Hawkes process among noise (Loison et al., 2025, eq. 5), drawn generation by generation, with its labels. */
export function simulateDetections(rng: Rng, settings: DetectionSettings): LabelledDetections {
  const { until, baseline, excitation, noise, width = 1, noiseGap = 0, confident = true } = settings;
  const { kernel = { shape: "gaussian", location: 0.5, scale: 0.1 }, noiseConfidence = "uniform" } = settings;
  requirePositive("until", until);
  for (const [name, value] of Object.entries({ baseline, excitation, noise, noiseGap }))
    requireNonNegative(name, value);
  if (noise * noiseGap >= 1)
    throw new InputError(`Noise at a rate of ${noise} cannot keep gaps of ${noiseGap}; lower one of them.`);
  const confidenceOfNoise = lookUp("law of noise confidences", noiseConfidence, NOISE_CONFIDENCE);
  const { cdf } = lagLaw(kernel, width);
  const events: { time: number; confidence: number; real: boolean }[] = [];
  const [hawkes, spurious] = [rng.split("real"), rng.split("noise")];
  const add = (time: number, real: boolean): void => {
    if (time > until) return;
    const confidence = real ? Math.sqrt(hawkes.uniform()) : confidenceOfNoise(spurious.uniform());
    if (events.push({ time, confidence, real }) > MOST_EVENTS)
      throw new ExplosionError(`The simulation passed ${MOST_EVENTS} events; lower excitation or until.`);
  };
  for (let time = hawkes.exponential(baseline); time <= until; time += hawkes.exponential(baseline)) add(time, true);
  for (let parent = 0; parent < events.length; parent++) {
    const { time, confidence } = events[parent];
    const expected = excitation * (confident ? confidence : 1);
    // The children are a Poisson process, which is uniform in the kernel's cdf.
    for (let u = hawkes.exponential(expected); u < 1; u += hawkes.exponential(expected))
      add(time + findRoot((lag) => cdf(lag) - u, 0, width), true);
  }
  const gap = (): number => noiseGap + spurious.exponential() * (1 / noise - noiseGap);
  for (let time = gap(); time <= until; time += gap()) add(time, false);
  events.sort((a, b) => a.time - b.time);
  const times = events.map(({ time }) => time);
  for (let i = 1; i < times.length; i++) if (times[i] <= times[i - 1]) times[i] = justAfter(times[i - 1]);
  return {
    times,
    start: 0,
    end: until,
    ...(confident && { confidence: events.map(({ confidence }) => confidence) }),
    real: events.map(({ real }) => real),
  };
}
