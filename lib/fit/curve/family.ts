import { range, sum } from "../../math/arrays";
import { random } from "../../math/random";
import { loadRegressor } from "../../regression/load";
import { marginalsOf, type Regressor } from "../../regression/regressor";
import { type PointSet, subset } from "../../regression/scaling";
import type { Family } from "../family";
import type { CurveCandidate, CurveFacts } from "./facts";
import { countPoints, type HeldOutPoints } from "./holdout";
import { LATENT_CANDIDATES } from "./latent";
import { NETWORKS } from "./networks";

/** From the simplest to the most flexible. A new model adds one line to either list. */
const CURVE_CANDIDATES: CurveCandidate[] = [...LATENT_CANDIDATES, ...NETWORKS];

/** A joint density from marginal ones, by the chain rule: blocks that double in size, each given those before it. */
function chained(model: Regressor, sets: readonly PointSet[]): number {
  const orders = sets.map((set) => random(0).shuffled(range(set.x.length)));
  let total = 0;
  for (let from = 0; orders.some((order) => order.length > from); from += Math.max(1, Math.min(from, 512))) {
    const tasks = sets.map((set, i) => ({
      context: subset(set, orders[i].slice(0, from)),
      target: subset(set, orders[i].slice(from, from + Math.max(1, Math.min(from, 512)))),
    }));
    total += sum(model.logProbs(tasks.filter(({ target }) => target.x.length > 0)));
  }
  return total;
}

/**
 * Held-out points are each scored alone, so a model that knows how they move together gains nothing by it. Every model
 * keeps to the output's support, so all the scores are masses or all are densities.
 */
export const curveFamily: Family<PointSet[], HeldOutPoints, CurveFacts, Regressor> = {
  kind: "curve",
  candidates: CURVE_CANDIDATES,
  load: loadRegressor,
  size: countPoints,
  logLikelihood({ model }, data) {
    const { evidence, approximation } = model;
    // A solve for every few points of all the data would take far longer than the training.
    if (approximation) return null;
    return evidence ? sum(data.map(evidence)) : chained(model, data);
  },
  heldOut(model, { tasks, whole }) {
    const byTask = tasks.map(({ context, target }) => {
      const marginals = marginalsOf(model.predict(context, target.x));
      return target.y.map((row, i) => sum(row.map((y, k) => marginals[i * row.length + k].logDensity(y))));
    });
    const groups = whole ? byTask : byTask.flat().map((score) => [score]);
    return { totals: groups.map(sum), counts: groups.map(({ length }) => length) };
  },
};
