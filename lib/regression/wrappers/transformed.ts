import { InputError, lookUp, requirePositive } from "../../errors";
import { dot, linspace, sum } from "../../math/arrays";
import type { Marginal } from "../../math/normal-mixture";
import { compositeRule } from "../../math/quadrature";
import { normalLogDensity } from "../../math/special";
import type { Model } from "../../nn/model-file";
import { WARPS, type WarpName } from "../likelihoods/warps";
import type { NeuralProcess } from "../neural-process";
import { marginalsOf, type Regressor } from "../regressor";
import { type Observations, type Rows, type Task, toRows } from "../task";

export interface Transform {
  /** The model sees x over this: one number, or one for each input. */
  xScale?: number | number[];
  /** y = warp(yScale · the model's output). `softplus` keeps y above 0, and `logistic` from 0 to 1. */
  warp?: WarpName;
  yScale?: number;
}

export interface TransformedSettings extends Required<Transform> {
  model: Pick<Model, "kind" | "settings">;
}

export interface Transformed extends Regressor {
  /** A task as the model inside sees it. */
  inside(task: Task): Task;
  /** Trains the network inside, from tasks in the user's units. The losses are in the network's. */
  train: NeuralProcess["train"];
}

const { nodes: NODES, weights: WIDTHS } = compositeRule(linspace(-6, 6, 13));
const WEIGHTS = Array.from(NODES, (z, i) => WIDTHS[i] * Math.exp(normalLogDensity(z)));

/**
 * A model that works on rescaled inputs and unbounded outputs, and answers in the user's units, Jacobian included.
 * Under a warp, `mean` and `sd` take the model's marginals to be Gaussian.
 */
export function transformed(model: Regressor, { xScale = 1, warp = "none", yScale = 1 }: Transform): Transformed {
  const { forward, inverse, logSlope, allows, support } = lookUp("warp", warp, WARPS);
  const scales = [xScale].flat().map((scale) => requirePositive("xScale", scale));
  requirePositive("yScale", yScale);
  const outward = (z: number): number => forward(yScale * z);
  const inward = (y: number): number => {
    if (!allows(y)) throw new InputError(`An output is ${y}, but the ${warp} warp needs them ${support}.`);
    return inverse(y) / yScale;
  };
  const inputs = (x: Rows): Rows =>
    toRows("x", x, scales.length > 1 ? scales.length : undefined).map((row) =>
      Array.from(row, (value, k) => value / (scales[k] ?? scales[0])),
    );
  const outputs = (y: Rows): Rows => toRows("y", y).map((row) => Array.from(row, inward));
  const points = ({ x, y }: Observations): Observations => ({ x: inputs(x), y: outputs(y) });
  const inside = ({ context, target }: Task): Task => ({ context: points(context), target: points(target) });
  const logJacobian = (y: Rows): number =>
    sum(toRows("y", y).flatMap((row) => Array.from(row, (value) => logSlope(value) - Math.log(yScale))));
  const moments = (mean: number, sd: number): number[] => {
    if (warp === "none") return [yScale * mean, yScale * sd];
    const values = Array.from(NODES, (z) => outward(mean + sd * z));
    const centre = dot(WEIGHTS, values);
    const squares = values.map((value) => (value - centre) ** 2);
    return [centre, Math.sqrt(dot(WEIGHTS, squares))];
  };
  const carried = (law: Marginal): Marginal => ({
    logDensity: (y) => law.logDensity(inward(y)) + logJacobian([y]),
    cdf: (y) => law.cdf(inward(y)),
    quantile: (probability) => outward(law.quantile(probability)),
  });
  const settings: TransformedSettings = { model: { kind: model.kind, settings: model.settings }, xScale, warp, yScale };
  return {
    kind: "transformed",
    settings,
    ...(model.parts && { parts: model.parts }),
    density: model.density,
    approximation: model.approximation,
    inside,
    predict(context, x) {
      const inner = model.predict(points(context), inputs(x));
      const both = inner.mean.map((mean, i) => moments(mean, inner.sd[i]));
      return {
        density: inner.density,
        mean: both.map(([mean]) => mean),
        sd: both.map(([, sd]) => sd),
        quantile: (probability) => inner.quantile(probability).map(outward),
        ...((warp !== "none" || inner.marginals) && { marginals: () => marginalsOf(inner).map(carried) }),
        sample: (rng, count) => inner.sample(rng, count).map((draw) => draw.map(outward)),
        logProb: (y) => inner.logProb(outputs(y)) + logJacobian(y),
      };
    },
    logProbs: (tasks) => model.logProbs(tasks.map(inside)).map((total, i) => total + logJacobian(tasks[i].target.y)),
    async train(tasks, { validation, ...options }) {
      if (!("train" in model)) throw new InputError(`A ${model.kind} has no weights to train; wrap a neural process.`);
      const plan = { ...options, validation: validation?.map(inside) };
      return (model as NeuralProcess).train((rng) => tasks(rng).map(inside), plan);
    },
  };
}
