import { requirePositive } from "../../errors";
import { minimise, withNumericGradient } from "../../math/optimise";
import {
  type ClassicalModel,
  classicalModel,
  countByMark,
  type FitOptions,
  type ProcessState,
  toShares,
} from "../classical";
import { totalLogLikelihood } from "../metrics/likelihood";
import { countScored, type EventSequence, exposure } from "../sequence";

export interface SelfCorrectingSettings {
  /** The intensity at the start. */
  baseline?: number;
  /** How fast log λ rises with time. */
  growth?: number;
  /** How far log λ falls at each event. */
  drop?: number;
  /** How likely each mark is, whatever the time and the history. */
  markShares?: number[];
}

/** Isham and Westcott's (1979) process, λ = baseline · exp(growth · t − drop · N(t)): more regular than Poisson's. */
export function selfCorrecting(settings: SelfCorrectingSettings = {}): ClassicalModel<SelfCorrectingSettings> {
  const { baseline = 1, growth = 1, drop = 1, markShares } = settings;
  for (const [name, value] of Object.entries({ baseline, growth, drop })) requirePositive(name, value);
  const shares = toShares("markShares", markShares ?? [1]);
  const stateAt = (first: number): ProcessState => {
    let level = first; // log λ just after the latest event
    return {
      logIntensity: (wait) => level + growth * wait,
      compensator: (wait) => (Math.exp(level + growth * wait) * -Math.expm1(-growth * wait)) / growth,
      marks: () => shares,
      advance(wait) {
        level += growth * wait - drop;
      },
      copy: () => stateAt(level),
      draw: (rng, elapsed) =>
        elapsed + Math.log1p(growth * rng.exponential() * Math.exp(-level - growth * elapsed)) / growth,
    };
  };
  return classicalModel({
    kind: "self-correcting",
    settings: { baseline, growth, drop, ...(markShares && { markShares }) },
    marks: shares.length,
    begin: () => stateAt(Math.log(baseline)),
  });
}

/** Maximum likelihood. */
export function fitSelfCorrecting(
  sequences: readonly EventSequence[],
  options: FitOptions = {},
): ClassicalModel<SelfCorrectingSettings> {
  const counts = countByMark(sequences, options);
  const events = countScored(sequences);
  const rate = events / exposure(sequences);
  const longest = sequences.reduce((most, { times }) => Math.max(most, times.length), 1);
  // growth / drop is the long-run rate, which the data fix within about 1/N. Scaling its step keeps the problem round.
  const settingsAt = ([level, logDrop, excess]: Float64Array): SelfCorrectingSettings => {
    const drop = Math.exp(Math.max(logDrop, -30));
    return { baseline: rate * Math.exp(level), drop, growth: drop * rate * Math.exp(excess / (1 + drop * longest)) };
  };
  const loss = (x: Float64Array): number =>
    -totalLogLikelihood(selfCorrecting(settingsAt(x)), sequences) / events + Math.log(rate);
  const { x } = minimise(withNumericGradient(loss), [0, -Math.log(longest) / 2, 0], { iterations: 100 });
  return selfCorrecting({ ...settingsAt(x), markShares: counts.length > 1 ? toShares("counts", counts) : undefined });
}
