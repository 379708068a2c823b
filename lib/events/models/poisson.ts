import { sum } from "../../math/arrays";
import {
  type ClassicalModel,
  classicalModel,
  countByMark,
  type FitOptions,
  type ProcessState,
  toShares,
} from "../classical";
import { type EventSequence, exposure } from "../sequence";

export interface PoissonSettings {
  /** Events per unit of time: one number, or one for each mark. */
  rate: number | number[];
}

/** The homogeneous Poisson process: λ is constant, whatever has happened. */
export function poisson({ rate }: PoissonSettings): ClassicalModel<PoissonSettings> {
  const shares = toShares("rate", [rate].flat());
  const total = sum([rate].flat());
  const state: ProcessState = {
    logIntensity: () => Math.log(total),
    compensator: (wait) => total * wait,
    marks: () => shares,
    advance() {},
    copy: () => state,
    draw: (rng, elapsed) => elapsed + rng.exponential(total),
    meanWait: 1 / total,
  };
  return classicalModel({ kind: "poisson", settings: { rate }, marks: shares.length, begin: () => state });
}

/** Maximum likelihood: the events over the time watched. */
export function fitPoisson(
  sequences: readonly EventSequence[],
  options: FitOptions = {},
): ClassicalModel<PoissonSettings> {
  const counts = countByMark(sequences, options);
  const watched = exposure(sequences);
  return poisson({ rate: counts.length > 1 ? counts.map((count) => count / watched) : counts[0] / watched });
}
