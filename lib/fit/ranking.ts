import { ratioEstimate } from "../math/statistics";
import type { HeldOutScores } from "./family";
import type { TrialResult } from "./trial";

export type Entry = TrialResult & { name: string };

/** A gain below this many nats for each event or point is not worth a more flexible model, however sure it is. */
const LEAST_GAIN = 0.005;

export interface Choice {
  best: Entry;
  /** Why, in a sentence. */
  reason: string;
}

const scoresOf = (entry: Entry): HeldOutScores => entry.scores as HeldOutScores;
const meanOf = (entry: Entry): number => ratioEstimate(scoresOf(entry).totals, scoresOf(entry).counts).value;

/** The simplest model that the top scorer does not clearly beat. Differences are paired, so shared luck cancels. */
export function chooseByHeldOut(entries: Entry[]): Choice {
  const top = entries.reduce((a, b) => (meanOf(b) > meanOf(a) ? b : a));
  const isClose = (entry: Entry): boolean => {
    const { value, standardError } = ratioEstimate(
      scoresOf(top).totals.map((total, i) => total - scoresOf(entry).totals[i]),
      scoresOf(top).counts,
    );
    return value <= Math.max(LEAST_GAIN, 2 * (standardError ?? Infinity));
  };
  const best = entries.find(isClose) ?? top;
  if (entries.length === 1) return { best, reason: `${best.name} is the only model that was fitted.` };
  if (best === top) return { best, reason: `${best.name} scores highest on the held-out data.` };
  return {
    best,
    reason: `${top.name} scores highest on the held-out data, but not clearly above ${best.name}, which is simpler.`,
  };
}

/** With nothing held out, the Bayesian information criterion charges for each fitted number. */
export function chooseByPenalty(entries: Entry[], size: number): Choice {
  const merit = ({ logLikelihood, freedom }: Entry): number =>
    (logLikelihood ?? -Infinity) - (freedom * Math.log(size)) / 2;
  const best = entries.reduce((a, b) => (merit(b) > merit(a) ? b : a));
  return {
    best,
    reason: `Nothing was held out, so ${best.name} was chosen by the Bayesian information criterion, which is hard on neural models.`,
  };
}
