import { sum } from "../../math/arrays";
import type { Model } from "../../nn/model-file";
import { independent, rescaled, restricted, type Support, student } from "../likelihoods/distributions";
import { type Regressor, taskByTask } from "../regressor";
import { type PointSet, type Scaling, scaleSet, thinned } from "../scaling";
import { type Observations, toPairs, toRows } from "../task";

export interface ScaledSettings {
  model: Pick<Model, "kind" | "settings">;
  scaling: Scaling;
  /** Of each output. */
  supports: Support[];
  /** The most points of a context that the model reads. */
  mostContext: number;
}

/** A model of standardised values, as one of the data's own. It predicts only values that each output can take. */
export function scaled(model: Regressor, { scaling, supports, mostContext }: Omit<ScaledSettings, "model">): Regressor {
  const outputs = supports.length;
  const inner = (given: Observations, most = Infinity): PointSet =>
    scaleSet(scaling, thinned(toPairs("context", given, scaling.x.length, outputs) as PointSet, most));
  const predict: Regressor["predict"] = (context, x) => {
    const inputs = scaleSet(scaling, { x: toRows("x", x, scaling.x.length) as number[][], y: [] }).x;
    const { mean, sd, marginals } = model.predict(inner(context, mostContext), inputs);
    const own = marginals?.();
    return independent(
      mean.length,
      (i) => {
        const { centre, spread } = scaling.y[i % outputs];
        const standard = own ? { ...own[i], mean: mean[i], sd: sd[i] } : student(mean[i], sd[i], 1e7);
        return restricted(rescaled(standard, centre, spread), supports[i % outputs]);
      },
      outputs,
    );
  };
  const jacobian = -sum(scaling.y.map(({ spread }) => Math.log(spread)));
  const together: Regressor["logProbs"] = (tasks) =>
    model
      .logProbs(tasks.map(({ context, target }) => ({ context: inner(context, mostContext), target: inner(target) })))
      .map((logProb, i) => logProb + jacobian * tasks[i].target.x.length);
  const settings: ScaledSettings = {
    model: { kind: model.kind, settings: model.settings },
    scaling,
    supports,
    mostContext,
  };
  return {
    kind: "scaled",
    settings,
    parts: model.parts,
    density: "marginal",
    approximation: model.approximation,
    predict,
    logProbs: supports.every((support) => support === "real") ? together : taskByTask(predict),
  };
}
