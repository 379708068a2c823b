import { range, sum } from "../../math/arrays";
import { random } from "../../math/random";
import { normalLogDensity } from "../../math/special";
import { loadRegressor } from "../../regression/load";
import type { Regressor } from "../../regression/regressor";
import type { Family } from "../family";
import { CURVE_CANDIDATES, type CurveFacts, contextFor } from "./candidates";
import { countPoints, type HeldOutPoints } from "./holdout";
import { type PointSet, subset } from "./scaling";

/** From a density of scaled outputs to one in the user's units, for each point. */
const jacobian = ({ scaling }: CurveFacts): number => -sum(scaling.y.map(({ spread }) => Math.log(spread)));

/** A joint density from marginal ones, by the chain rule: blocks that double in size, each given those before it. */
function chained(model: Regressor, sets: readonly PointSet[]): number {
  const orders = sets.map((set) => random(0).shuffled(range(set.x.length)));
  let total = 0;
  for (let from = 0; orders.some((order) => order.length > from); from += Math.max(1, Math.min(from, 512))) {
    const tasks = sets.map((set, i) => ({
      context: contextFor(model, subset(set, orders[i].slice(0, from))),
      target: subset(set, orders[i].slice(from, from + Math.max(1, Math.min(from, 512)))),
    }));
    total += sum(model.logProbs(tasks.filter(({ target }) => target.x.length > 0)));
  }
  return total;
}

/** Held-out points are each scored alone, so a model that knows how they move together gains nothing by it. */
export const curveFamily: Family<PointSet[], HeldOutPoints, CurveFacts, Regressor> = {
  kind: "curve",
  candidates: CURVE_CANDIDATES,
  load: loadRegressor,
  size: countPoints,
  logLikelihood({ model }, data, facts) {
    const { evidence, approximation } = model;
    // A solve for every few points of all the data would take far longer than the training.
    if (approximation) return null;
    return (evidence ? sum(data.map(evidence)) : chained(model, data)) + countPoints(data) * jacobian(facts);
  },
  heldOut(model, { tasks, whole }, facts) {
    const byTask = tasks.map(({ context, target }) => {
      const { mean, sd, marginals } = model.predict(contextFor(model, context), target.x);
      // Normal predictions may run to millions, which are too many to build a law for each.
      const laws = marginals?.();
      const logDensity = (y: number, at: number): number =>
        laws?.[at].logDensity(y) ?? normalLogDensity(y, mean[at], sd[at]);
      return target.y.map((row, i) => sum(row.map((y, k) => logDensity(y, i * row.length + k))) + jacobian(facts));
    });
    const groups = whole ? byTask : byTask.flat().map((score) => [score]);
    return { totals: groups.map(sum), counts: groups.map(({ length }) => length) };
  },
};
