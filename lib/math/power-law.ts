import { range } from "./arrays";
import { logGamma } from "./special";

// A power law is a mixture of exponentials: (t + c)^−p = ∫ s^(p−1) exp(−s c) exp(−s t) ds / Γ(p). The trapezoid rule
// in log s makes that a short sum, so a kernel's sum over earlier events follows a recursion, in linear time.

/** The step in log s. The relative error is 10⁻⁴ at p = 1.2, and 2 · 10⁻³ at p = 3. */
const STEP = 0.8;

/** Omori's law, (t + c)^−p. It is tapered near the lag 1 / `slowest`, so its mass is finite even for p ≤ 1. */
export interface Omori {
  c: number;
  p: number;
  slowest: number;
}

/** With this taper, the law is within 1% over a tenth of the record, and fades at about ten times its length. */
export const slowestDecayFor = (span: number): number => 0.05 / span;

/** The grid of decays. It also serves any larger c, so a fit can keep one grid. */
export function omoriDecays({ c, slowest }: Omit<Omori, "p">): number[] {
  const count = Math.max(1, Math.ceil(Math.log(40 / (c * slowest)) / STEP));
  return range(count).map((k) => slowest * Math.exp(STEP * k));
}

/** Gives (t + c)^−p ≈ Σ exp(log mass) · decay · exp(−decay · t). Each has the slope −decay in c, and log(decay) − ψ(p) in p. */
export function omoriLogMasses({ c, p }: Omit<Omori, "slowest">, decays: readonly number[]): number[] {
  const scale = Math.log(STEP) - logGamma(p);
  return decays.map((decay) => scale + (p - 1) * Math.log(decay) - decay * c);
}
