import { requireCount, requireProbability } from "../errors";
import { type Numbers, range, sum } from "../math/arrays";
import type { Rng } from "../math/random";
import type { EventModel, Outlook } from "./model";
import { type EventSequence, waitBegan } from "./sequence";

/** The distribution of the wait until the next event. Each function takes many waits at once. */
export interface NextEvent {
  logDensity(waits: Numbers): number[];
  cdf(waits: Numbers): number[];
  survival(waits: Numbers): number[];
  /** p / (1 − F). */
  intensity(waits: Numbers): number[];
  /** −log(1 − F). */
  compensator(waits: Numbers): number[];
  /** ∞ where the event may never come. */
  quantiles(probabilities: Numbers): number[];
  sample(rng: Rng, count?: number): number[];
  /** The probability of each mark, whenever the event comes. */
  markProbabilities(): number[];
  /** Only where it has a closed form. One wide component of a mixture can make it huge, so look at the median too. */
  mean?: number;
}

/** Mark probabilities are averaged over this many quantiles of the wait. */
const MARK_QUANTILES = 128;

/** The wait from a moment that lies `elapsed` after the outlook's event, with nothing in between. */
export function waitDistribution(outlook: Outlook, elapsed = 0): NextEvent {
  const spent = elapsed > 0 ? outlook.at([elapsed]).compensator[0] : 0;
  const at = (waits: Numbers, f: (logIntensity: number, compensator: number) => number): number[] => {
    const hazard = outlook.at(Array.from(waits, (wait) => elapsed + Math.max(wait, 0)));
    return Array.from(waits, (wait, i) =>
      wait < 0 ? f(-Infinity, 0) : f(hazard.logIntensity[i], hazard.compensator[i] - spent),
    );
  };
  const compensator = (waits: Numbers): number[] => at(waits, (_, area) => area);
  // All are bisected together, because a network takes as long over one wait as over many.
  const quantiles = (probabilities: Numbers): number[] => {
    const targets = Array.from(probabilities, (p) => -Math.log1p(-requireProbability("A probability", p)));
    let logs = targets.map(() => 0);
    for (let step = 64; step > 1e-12; step /= 2) {
      const areas = compensator(logs.map(Math.exp));
      logs = logs.map((log, i) => (areas[i] < targets[i] ? log + step : log - step));
    }
    return logs.map((log) => (log > 127 ? Infinity : Math.exp(log)));
  };
  return {
    logDensity: (waits) => at(waits, (logIntensity, area) => (area === Infinity ? -Infinity : logIntensity - area)),
    cdf: (waits) => at(waits, (_, area) => -Math.expm1(-area)),
    survival: (waits) => at(waits, (_, area) => Math.exp(-area)),
    intensity: (waits) => at(waits, Math.exp),
    compensator,
    quantiles,
    sample: (rng, count = 1) => quantiles(range(requireCount("count", count)).map(() => rng.uniform())),
    markProbabilities() {
      const waits = quantiles(range(MARK_QUANTILES).map((i) => (i + 0.5) / MARK_QUANTILES)).filter(Number.isFinite);
      const each = (waits.length > 0 ? waits : [0]).map((wait) => outlook.marks(elapsed + wait));
      return range(each[0].length).map((mark) => sum(each.map((shares) => shares[mark])) / each.length);
    },
    mean: elapsed === 0 ? outlook.mean : undefined,
  };
}

/** The next event after a history. Waits count from the end of its window. */
export function nextEvent(model: EventModel, history: EventSequence): NextEvent {
  const count = history?.times?.length;
  return waitDistribution(model.outlooks(history, [count])[0], history.end - waitBegan(history, count));
}
