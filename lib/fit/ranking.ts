import { sum } from "../math/arrays";
import { ratioEstimate } from "../math/statistics";
import type { HeldOutScores } from "./family";

export interface Entry {
  name: string;
  /** Of every fold, end to end. */
  scores?: HeldOutScores;
  logLikelihood: number | null;
  freedom: number;
  parametric?: boolean;
  extrapolates?: boolean;
}

export interface Choice {
  best: string;
  /** Why, in a sentence. */
  reason: string;
}

/** In nats for each event or point. A smaller gain is never worth a more flexible model, and a larger one always is. */
const LEAST_GAIN = 0.002;
const AMPLE_GAIN = 0.05;

const scoresOf = (entry: Entry): HeldOutScores => entry.scores as HeldOutScores;
const meanOf = (entry: Entry): number => sum(scoresOf(entry).totals) / sum(scoresOf(entry).counts);

/**
 * The top scorer, unless a simpler model is nearly as good: within one standard error of their paired difference, and
 * in any case within a few nats in all or `AMPLE_GAIN` each. So a model gains nothing from a score that is noisy.
 */
export function chooseByHeldOut(entries: Entry[]): Choice {
  const top = entries.reduce((a, b) => (meanOf(b) > meanOf(a) ? b : a));
  const { totals, counts } = scoresOf(top);
  const isClose = (entry: Entry): boolean => {
    const gains = totals.map((total, i) => total - scoresOf(entry).totals[i]);
    const { value, standardError } = ratioEstimate(gains, counts);
    const most = Math.max(AMPLE_GAIN, 2 / sum(counts));
    return value <= Math.max(LEAST_GAIN, Math.min(most, standardError ?? most));
  };
  const { name: best } = entries.find(isClose) ?? top;
  if (entries.length === 1) return { best, reason: `${best} is the only model that was fitted.` };
  if (best === top.name) return { best, reason: `${best} scores highest on the held-out data.` };
  return {
    best,
    reason: `${top.name} scores highest on the held-out data, but ${best} is nearly as good, and simpler.`,
  };
}

/** The Bayesian information criterion, which charges half the log of the size for each fitted number. */
function meritOf({ logLikelihood, freedom }: Entry, size: number): number {
  return (logLikelihood ?? -Infinity) - (freedom * Math.log(size)) / 2;
}

function bestByPenalty(entries: Entry[], size: number): Entry {
  return entries.reduce((a, b) => (meritOf(b, size) > meritOf(a, size) ? b : a));
}

export function chooseByPenalty(entries: Entry[], size: number): Choice {
  const { name: best } = bestByPenalty(entries, size);
  return {
    best,
    reason: `Nothing was held out, so ${best} was chosen by the Bayesian information criterion, which is hard on neural models.`,
  };
}

/**
 * With every model fitted to all the data too. The criterion chooses among the parametric ones, as it wastes no data.
 * It cannot count a network's parameters, so cross-validation judges the others. One of them wins by beating every
 * parametric model, or the criterion's choice by `AMPLE_GAIN`: a slight lead over that alone may be its bad luck.
 */
export function chooseByBoth(entries: Entry[], size: number): Choice {
  const parametric = entries.filter((entry) => entry.parametric);
  if (parametric.length < 2) return chooseByHeldOut(entries);
  const champion = bestByPenalty(parametric, size);
  const others = entries.filter((entry) => !entry.parametric);
  const isFarBehind = others.some((entry) => meanOf(entry) - meanOf(champion) > AMPLE_GAIN);
  const { best } = chooseByHeldOut([...(isFarBehind ? [champion] : parametric), ...others]);
  const criterion = "by the Bayesian information criterion on all the data";
  if (others.some(({ name }) => name === best))
    return {
      best,
      reason: `On held-out data, ${best} beats ${champion.name}, the best parametric model ${criterion}.`,
    };
  const rivals = others.map(({ name }) => name).join(" or ");
  return {
    best: champion.name,
    reason: `${champion.name} is best ${criterion}${rivals && `, and ${rivals} does not clearly beat the parametric models on held-out data`}.`,
  };
}

/** The errors of one forecast go together, so its mean score counts once, and there are about this many. */
const INDEPENDENT_FORECASTS = 8;
/** In nats: the most that the criterion counts for, and the handicap of a model that is not made to forecast. */
const [MOST_LEAD, HANDICAP] = [3, 4];

/**
 * A few forecasts are too noisy to choose by, and the likelihood tells only of the next step. So the two are added,
 * with the criterion's lead cut to a few nats: it settles close contests, and forecasts that fail overrule it.
 */
export function chooseForecaster(entries: Entry[], size: number): Choice {
  const merit = (entry: Entry): number =>
    entry.parametric ? meritOf(entry, size) - (entry.extrapolates ? 0 : HANDICAP) : -Infinity;
  const favourite = entries.reduce((a, b) => (merit(b) > merit(a) ? b : a));
  if (!favourite.scores) return chooseByPenalty(favourite.parametric ? [favourite] : entries, size);
  if (!favourite.parametric || entries.length === 1) return chooseByHeldOut(entries);
  const worth = (entry: Entry): number =>
    INDEPENDENT_FORECASTS * meanOf(entry) -
    Math.min(MOST_LEAD + (entry.extrapolates ? 0 : HANDICAP), merit(favourite) - merit(entry));
  const { name: best } = entries.reduce((a, b) => (worth(b) > worth(a) ? b : a));
  const criterion = "the Bayesian information criterion favours for forecasts";
  return {
    best,
    reason:
      best === favourite.name
        ? `${best} is the model that ${criterion}, and no other forecasts clearly better.`
        : `${best} forecasts better than ${favourite.name}, which ${criterion}.`,
  };
}
