import { type Tensor, tf } from "../../engine";
import { lookUp, requireCount } from "../../errors";
import { range } from "../../math/arrays";

// Every schedule mixes data with standard normal noise: y = signal · data + noise · ε.

export interface PathPoint {
  signal: Tensor;
  noise: Tensor;
  /** The derivatives of the two in time. */
  signalRate: Tensor;
  noiseRate: Tensor;
}

export type PathName = "cond-ot" | "linear-vp" | "poly2" | "cosine";

/** Paths from noise at time 0 to data at time 1 (Lipman et al., 2024). */
export const PATHS: Record<PathName, (time: Tensor) => PathPoint> = {
  "cond-ot": (t) => ({ signal: t, noise: tf.sub(1, t), signalRate: tf.onesLike(t), noiseRate: tf.onesLike(t).neg() }),
  "linear-vp"(t) {
    const noise = tf.sub(1, t.square()).relu().sqrt();
    return { signal: t, noise, signalRate: tf.onesLike(t), noiseRate: t.div(noise).neg() };
  },
  poly2: (t) => ({ signal: t.square(), noise: t.sub(1).square(), signalRate: t.mul(2), noiseRate: t.sub(1).mul(2) }),
  cosine(t) {
    const [signal, noise] = [t.mul(Math.PI / 2).sin(), t.mul(Math.PI / 2).cos()];
    return { signal, noise, signalRate: noise.mul(Math.PI / 2), noiseRate: signal.mul(-Math.PI / 2) };
  },
};

/** A discrete diffusion. Level k has had the first k + 1 steps of noise. */
export interface DiffusionSchedule {
  /** The variance that each step adds, β. */
  added: number[];
  /** The share of the data's variance that is left at each level, ᾱ. */
  kept: number[];
}

/** The cosine schedule of Nichol and Dhariwal (2021), stretched to run from 0.0003 to 0.5 as Dutordoir et al. (2023) do. */
export function cosineDiffusion(steps: number): DiffusionSchedule {
  const curve = (k: number): number => Math.cos((((k / steps + 0.008) / 1.008) * Math.PI) / 2) ** 2;
  const raw = range(requireCount("The steps of a diffusion", steps, 2)).map((k) =>
    Math.min(0.9999, Math.max(1e-4, 1 - curve(k + 1) / curve(k))),
  );
  const added = raw.map((beta) => 3e-4 + ((0.5 - 3e-4) * (beta - raw[0])) / (raw[steps - 1] - raw[0]));
  let left = 1;
  const kept = added.map((beta) => {
    left *= 1 - beta;
    return left;
  });
  return { added, kept };
}

/** A variance-preserving SDE, dy = −rate · y / 2 + √rate dW, at one moment. */
export interface NoiseLevel {
  signal: Tensor;
  /** Of the noise. */
  variance: Tensor;
  /** β, for each unit of the clock that was asked for. */
  rate: Tensor;
  /** The schedule's own time, from 0 at the data to 1. */
  time: Tensor;
}

export type SdeName = "geometric" | "ordinary";
/** What advances evenly: the schedule's `time`, or the log of the ratio of `noise` to signal. */
export type Clock = "time" | "noise";

export const LEAST_VARIANCE = 3e-5;
const GROWTH = Math.log(0.995 / LEAST_VARIANCE);
const [FIRST_RATE, LAST_RATE] = [0.1, 20];

interface Sde {
  /** −log(1 − variance), which keeps its digits at both ends. */
  decay(time: Tensor): Tensor;
  rate(time: Tensor, decay: Tensor): Tensor;
  timeOf(decay: Tensor): Tensor;
  lastDecay: number;
}

const FIRST_DECAY = -Math.log1p(-LEAST_VARIANCE);
const varianceOf = (decay: Tensor): Tensor => decay.neg().expm1().neg();

const SDES: Record<SdeName, Sde> = {
  // Vahdat et al. (2021, section 3.4): the variance grows by the same factor in each unit of time.
  geometric: {
    decay: (time) => time.mul(GROWTH).exp().mul(-LEAST_VARIANCE).log1p().neg(),
    rate: (_, decay) => decay.expm1().mul(GROWTH),
    timeOf: (decay) => varianceOf(decay).div(LEAST_VARIANCE).log().div(GROWTH),
    lastDecay: -Math.log(0.005),
  },
  // Song et al. (2021, eq. 32): the rate is linear in time.
  ordinary: {
    decay: (time) =>
      time
        .mul((LAST_RATE - FIRST_RATE) / 2)
        .add(FIRST_RATE)
        .mul(time)
        .add(FIRST_DECAY),
    rate: (time) => time.mul(LAST_RATE - FIRST_RATE).add(FIRST_RATE),
    timeOf: (decay) =>
      decay
        .sub(FIRST_DECAY)
        .mul(2 * (LAST_RATE - FIRST_RATE))
        .add(FIRST_RATE ** 2)
        .sqrt()
        .sub(FIRST_RATE)
        .div(LAST_RATE - FIRST_RATE),
    lastDecay: FIRST_DECAY + (FIRST_RATE + LAST_RATE) / 2,
  },
};

/** The level as a clock runs from 0 at the data to 1. Both clocks describe one process, and differ in where steps fall. */
export function variancePreserving(name: SdeName, clock: Clock): (at: Tensor) => NoiseLevel {
  const sde = lookUp("SDE", name, SDES);
  const [first, last] = [FIRST_DECAY, sde.lastDecay].map((decay) => Math.log(Math.expm1(decay)));
  const level = (decay: Tensor, rate: Tensor, time: Tensor): NoiseLevel => ({
    signal: decay.sub(FIRST_DECAY).mul(-0.5).exp(),
    variance: varianceOf(decay),
    rate,
    time,
  });
  return lookUp("clock", clock, {
    time(at: Tensor): NoiseLevel {
      const decay = sde.decay(at);
      return level(decay, sde.rate(at, decay), at);
    },
    noise(at: Tensor): NoiseLevel {
      const decay = at
        .mul(last - first)
        .add(first)
        .exp()
        .log1p();
      return level(decay, varianceOf(decay).mul(last - first), sde.timeOf(decay));
    },
  });
}
