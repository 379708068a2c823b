import { InputError, requireCount, requireFinite, requirePositive } from "../../errors";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { mean } from "../../math/statistics";
import { type JumpProcess, jumpProcess } from "../process";

/** V, r and b of the paper. */
export interface Ratchet {
  potential: number;
  switching: number;
  free: number;
}

/** The discrete flashing ratchet (Roldán and Parrondo, 2010). The potential is on in states 0 to 2, and off in 3 to 5. */
export function flashingRatchet({ potential = 1, switching = 1, free = 1 }: Partial<Ratchet> = {}): JumpProcess {
  requireFinite("potential", potential);
  const rateOf = (i: number, j: number): number => {
    if (i < 3 !== j < 3) return Math.abs(i - j) === 3 ? switching : 0;
    return i < 3 ? Math.exp((-potential * (j - i)) / 2) : free;
  };
  return jumpProcess({ rates: range(6).map((i) => range(6).map((j) => rateOf(i, j))) });
}

/** Reads the three numbers back from any six-state rates, each as a mean over its six entries. */
export function ratchetOf({ rates }: Pick<JumpProcess, "rates">): Ratchet {
  if (rates.length !== 6) throw new InputError(`A ratchet has 6 states, but these rates have ${rates.length}.`);
  const pairs = range(3).flatMap((i) => range(3).flatMap((j) => (i === j ? [] : [[i, j]])));
  return {
    potential: mean(pairs.map(([i, j]) => (-2 * Math.log(rates[i][j])) / (j - i))),
    switching: mean(range(6).map((i) => rates[i][(i + 3) % 6])),
    free: mean(pairs.map(([i, j]) => rates[i + 3][j + 3])),
  };
}

/**
 * |x| at each step of Brownian dynamics in five dimensions, folded near 0 and unfolded near 4 (Mardt and others, 2018).
 * The share that is unfolded owes much to Euler's coarse step.
 */
export function foldingRadii(
  rng: Rng,
  { points = 100, burnIn = 1000, step = 0.1 }: { points?: number; burnIn?: number; step?: number } = {},
): number[] {
  const spread = Math.sqrt(2 * requirePositive("step", step));
  let x = range(5).map(() => rng.normal());
  const radii = range(requireCount("burnIn", burnIn, 0) + requireCount("points", points)).map(() => {
    const radius = Math.hypot(...x);
    const beyond = radius - 3;
    const slope = beyond < 0 ? -5 * beyond : 1.5 * beyond ** 2 - 2 * beyond;
    x = x.map((value) => rng.normal(value * (1 - (step * slope) / radius), spread));
    return Math.hypot(...x);
  });
  return radii.slice(burnIn);
}

/** dy = 1.5 (±1 − y) dt + 0.5 dW, whose sign switches at `rate` (Köhs and others, 2021). It is drawn exactly. */
export function switchingDiffusion(
  rng: Rng,
  times: readonly number[],
  rate = 0.2,
): { values: number[]; modes: number[] } {
  const [pull, sd] = [1.5, 0.5 / Math.sqrt(3)];
  const hidden = jumpProcess({
    rates: [
      [0, rate],
      [rate, 0],
    ],
  }).simulate(rng, times[times.length - 1]);
  let [now, at] = [0, 0];
  let value = rng.normal(2 * hidden.states[0] - 1, sd);
  const moveTo = (time: number): void => {
    const [centre, kept] = [2 * hidden.states[at] - 1, Math.exp(-pull * (time - now))];
    [value, now] = [rng.normal(centre + kept * (value - centre), sd * Math.sqrt(1 - kept ** 2)), time];
  };
  const seen = times.map((time) => {
    for (; hidden.times[at + 1] <= time; at++) moveTo(hidden.times[at + 1]);
    moveTo(time);
    return [value, hidden.states[at]];
  });
  return { values: seen.map(([y]) => y), modes: seen.map(([, mode]) => mode) };
}
