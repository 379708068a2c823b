import { InputError, lookUp, requirePositive } from "../../errors";
import { concatenate, sum } from "../../math/arrays";
import { minimise, withNumericGradient } from "../../math/optimise";
import type { Rng } from "../../math/random";
import { logGamma, logUpperGamma, normalLogCdf, normalLogDensity } from "../../math/special";
import { mean } from "../../math/statistics";
import {
  type ClassicalModel,
  classicalModel,
  countByMark,
  drawByInversion,
  type FitOptions,
  type ProcessState,
  toShares,
} from "../classical";
import { type EventSequence, gapsOf, waitBegan } from "../sequence";

export type GapFamily = "log-normal" | "gamma" | "weibull";

export interface RenewalSettings {
  family: GapFamily;
  /** For the log-normal, the sd of the log gap. */
  shape: number;
  /** For the log-normal, the median gap. */
  scale: number;
  /** How likely each mark is, whatever the time and the history. */
  markShares?: number[];
}

/** A law of gaps at scale 1. */
interface UnitLaw {
  logDensity(log: number): number;
  logSurvival(x: number): number;
  draw(rng: Rng): number;
  mean: number;
  /** Σ logDensity over many log gaps, from their sums where the family allows. */
  total(logs: LogGaps, logScale: number): number;
}

/** Log gaps, centred on their mean. */
interface LogGaps {
  values: Float64Array;
  squares: number;
  exponentials: number;
}

const FAMILIES: Record<GapFamily, (shape: number) => UnitLaw> = {
  "log-normal": (sd) => ({
    logDensity: (log) => normalLogDensity(log, 0, sd) - log,
    logSurvival: (x) => normalLogCdf(-Math.log(x) / sd),
    draw: (rng) => Math.exp(rng.normal(0, sd)),
    mean: Math.exp((sd * sd) / 2),
    total: ({ values, squares }, shift) =>
      values.length * (normalLogDensity(shift, 0, sd) + shift) - squares / (2 * sd * sd),
  }),
  gamma: (shape) => {
    const normaliser = logGamma(shape);
    return {
      logDensity: (log) => (shape - 1) * log - Math.exp(log) - normaliser,
      logSurvival: (x) => logUpperGamma(shape, x),
      draw: (rng) => rng.gamma(shape),
      mean: shape,
      total: ({ values, exponentials }, shift) =>
        -values.length * ((shape - 1) * shift + normaliser) - exponentials * Math.exp(-shift),
    };
  },
  weibull: (shape) => ({
    logDensity: (log) => Math.log(shape) + (shape - 1) * log - Math.exp(shape * log),
    logSurvival: (x) => -(x ** shape),
    draw: (rng) => rng.exponential() ** (1 / shape),
    mean: Math.exp(logGamma(1 + 1 / shape)),
    total({ values }, shift) {
      let powers = 0;
      for (let i = 0; i < values.length; i++) powers += Math.exp(shape * (values[i] - shift));
      return values.length * (Math.log(shape) - (shape - 1) * shift) - powers;
    },
  }),
};

/** A renewal process: the gaps are independent draws from one law. The first counts from the window's start. */
export function renewal({ family, shape, scale, markShares }: RenewalSettings): ClassicalModel<RenewalSettings> {
  const law = lookUp("family of gaps", family, FAMILIES)(requirePositive("shape", shape));
  const logScale = Math.log(requirePositive("scale", scale));
  const shares = toShares("markShares", markShares ?? [1]);
  const state: ProcessState = {
    logIntensity: (wait) =>
      law.logDensity(Math.log(wait || Number.MIN_VALUE) - logScale) - logScale - law.logSurvival(wait / scale),
    compensator: (wait) => -law.logSurvival(wait / scale),
    marks: () => shares,
    advance() {},
    copy: () => state,
    draw: (rng, elapsed) => (elapsed === 0 ? scale * law.draw(rng) : drawByInversion(state, rng, elapsed)),
    meanWait: scale * law.mean,
  };
  const settings = { family, shape, scale, ...(markShares && { markShares }) };
  return classicalModel({ kind: "renewal", settings, marks: shares.length, begin: () => state });
}

/** Maximum likelihood, with the quiet stretch at each end as a censored gap. Without `family`, the best of the three. */
export function fitRenewal(
  sequences: readonly EventSequence[],
  options: FitOptions & { family?: GapFamily } = {},
): ClassicalModel<RenewalSettings> {
  const counts = countByMark(sequences, options);
  const raw = concatenate(sequences.map(gapsOf)).map(Math.log);
  if (raw.includes(-Infinity)) {
    throw new InputError(
      "An event lies at the very start of its window, so its gap is 0; set given: 1, or start earlier.",
    );
  }
  const centre = mean(raw);
  const values = raw.map((log) => log - centre);
  const logs = { values, squares: sum(values.map((log) => log * log)), exponentials: sum(values.map(Math.exp)) };
  if (!(logs.squares > 1e-18 * values.length)) {
    throw new InputError(
      "A renewal process needs gaps that differ, but these are all the same; use a Poisson process.",
    );
  }
  const tails = sequences
    .map((s) => (s.end - waitBegan(s, s.times.length)) / Math.exp(centre))
    .filter((tail) => tail > 0);
  const sd = Math.sqrt(logs.squares / values.length);
  const starts: Record<GapFamily, number[]> = {
    "log-normal": [Math.log(sd), 0],
    gamma: [-2 * Math.log(sd), 2 * Math.log(sd) + Math.log(logs.exponentials / values.length)],
    weibull: [-Math.log(sd), sd / 2],
  };
  const fits = (options.family ? [options.family] : (Object.keys(FAMILIES) as GapFamily[])).map((family) => {
    const make = lookUp("family of gaps", family, FAMILIES);
    const loss = ([logShape, shift]: Float64Array): number => {
      const law = make(Math.exp(logShape));
      return (
        shift -
        (law.total(logs, shift) + sum(tails.map((tail) => law.logSurvival(tail / Math.exp(shift))))) / values.length
      );
    };
    return { family, ...minimise(withNumericGradient(loss), starts[family], { iterations: 100 }) };
  });
  const { family, x } = fits.reduce((best, fit) => (fit.value < best.value ? fit : best));
  const markShares = counts.length > 1 ? toShares("counts", counts) : undefined;
  return renewal({ family, shape: Math.exp(x[0]), scale: Math.exp(x[1] + centre), markShares });
}
