import { range } from "../../math/arrays";
import { type Distribution, independent } from "../likelihoods/distributions";
import { marginalsOf, type Regressor, taskByTask } from "../regressor";
import { type Observations, toPairs } from "../task";
import { type LatentSettings, latentGp } from "./model";

export interface HurdleSettings {
  /** Of a value above 0. */
  chance: LatentSettings;
  /** Of such a value, or for a count of what it has above 1. */
  amount: LatentSettings;
}

/** What each of the two models sees. */
export function hurdleParts(observations: Observations, isCount: boolean): [Observations, Observations] {
  const { x, y } = toPairs("context", observations, undefined, 1);
  const above = range(x.length).filter((i) => y[i][0] > 0);
  return [
    { x, y: y.map((row) => Number(row[0] > 0)) },
    { x: above.map((i) => x[i]), y: above.map((i) => y[i][0] - Number(isCount)) },
  ];
}

/** For values with many exact zeros: one model says whether there is any, and another how much (Cragg, 1971). */
export function hurdle(settings: HurdleSettings): Regressor {
  const models = [latentGp(settings.chance), latentGp(settings.amount)];
  const isCount = settings.amount.design.output.support === "count";
  const least = Number(isCount);
  const predict: Regressor["predict"] = (context, x) => {
    const [chances, amounts] = hurdleParts(context, isCount).map((part, k) => models[k].predict(part, x));
    const marginals = marginalsOf(amounts);
    return independent(marginals.length, (i): Distribution => {
      const chance = chances.mean[i];
      const mean = least + amounts.mean[i];
      const { logDensity, cdf, quantile } = marginals[i];
      return {
        mean: chance * mean,
        sd: Math.sqrt(chance * (amounts.sd[i] ** 2 + (1 - chance) * mean * mean)),
        logDensity: (y) => (y > 0 ? Math.log(chance) + logDensity(y - least) : Math.log1p(-chance)),
        cdf: (y) => (y < 0 ? 0 : 1 - chance + (y > 0 ? chance * cdf(y - least) : 0)),
        quantile: (probability) => (probability <= 1 - chance ? 0 : least + quantile(1 - (1 - probability) / chance)),
      };
    });
  };
  return {
    kind: "hurdle",
    settings: { chance: models[0].settings, amount: models[1].settings },
    density: "marginal",
    predict,
    logProbs: taskByTask(predict),
  };
}
