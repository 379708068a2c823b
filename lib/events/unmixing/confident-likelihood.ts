import type { EventSequence } from "../sequence";
import { type LagKernel, lagLaw } from "./lag-kernels";

/**
 * The log-likelihood of the times of real events, given their confidences κ, under
 * λ(t) = baseline + excitation · Σ κₙ φ(t − tₙ) (Loison et al., 2025, eq. 5). Without confidences, κ = 1.
 */
export function confidentLogLikelihood(
  { baseline, excitation, kernel, width }: Record<"baseline" | "excitation" | "width", number> & { kernel: LagKernel },
  { times, start, end, confidence }: EventSequence,
): number {
  const { density, cdf } = lagLaw(kernel, width);
  const children = (n: number): number => excitation * (confidence?.[n] ?? 1);
  let total = -baseline * (end - start);
  for (let l = 0; l < times.length; l++) {
    let rate = baseline;
    for (let n = l - 1; n >= 0 && times[l] - times[n] < width; n--) rate += children(n) * density(times[l] - times[n]);
    total += Math.log(rate) - children(l) * cdf(end - times[l]);
  }
  return total;
}
