import { type HostArray, hostKey, type JitOptions, type Key, type OnHost } from "../engine";
import { requireCount, requireProbability } from "../errors";
import { chunks, type Numbers, range, sum } from "../math/arrays";
import { type Marginal, mixtureMarginal } from "../math/normal-mixture";
import type { Rng } from "../math/random";
import { compileModel, type Module } from "../nn/module";
import { type Dimensions, type Inputs, type Points, padPoints } from "./batch";
import type { Components, Predictive } from "./heads";
import { type Density, gaussianQuantiles, type Prediction } from "./regressor";
import { type Rows, toPairs, toRows } from "./task";

/** A marginal model predicts this many targets at a time, so any number of them fits in memory. */
export const TARGETS_AT_ONCE = 1024;

export interface PredictorDesign extends Module {
  settings: Dimensions;
  /** The default is `marginal`. */
  density?: Density;
  /** For a model that samples its targets in turn and was trained on them in no order: each draw shuffles them. */
  shuffleTargets?: boolean;
  /** How predictions are compiled. A light model gains less from XLA than compiling each size costs. */
  predictWith?: JitOptions;
}

/** The laws of the first `count` outputs of one task's mixture of normals. */
function mixtureMarginals({ mean, sd, weights }: OnHost<Components>, count: number): Marginal[] {
  const components = range(mean.shape[0]);
  const stride = mean.values.length / components.length;
  const shares = components.map((k) => weights?.values[k] ?? 1 / components.length);
  const at = ({ values }: HostArray, i: number): number[] => components.map((k) => values[k * stride + i]);
  return range(count).map((i) => mixtureMarginal(shares, at(mean, i), at(sd, i)));
}

/** Predictions in plain arrays from a network. `Given` is what it knows of one context: the points, or a summary. */
export function predictor<Given>(
  design: PredictorDesign,
  forward: (given: Given, target: Inputs) => Predictive,
): (given: OnHost<Given>, x: Rows) => Prediction {
  const { settings, density = "marginal", predictWith } = design;
  const { xDim, yDim } = settings;
  const score = compileModel(
    design,
    (given: Given, target: Points) => forward(given, target).logProb(target.y, target.mask),
    predictWith,
  );
  const draw = compileModel(
    design,
    (given: Given, target: Inputs, key: Key) => forward(given, target).sample(key),
    predictWith,
  );
  const moments = compileModel(
    design,
    (given: Given, target: Inputs) => {
      const { mean, sd, components } = forward(given, target);
      return { mean, sd, components };
    },
    predictWith,
  );

  return (given, inputs) => {
    const x = toRows("x", inputs, xDim);
    const pieces = chunks(range(x.length), density === "marginal" ? TARGETS_AT_ONCE : Math.max(1, x.length));
    const blank = new Float64Array(yDim);
    const targets = (at: number[], y?: Numbers[]): OnHost<Points> =>
      padPoints("target", [{ x: at.map((i) => x[i]), y: at.map((i) => y?.[i] ?? blank) }], settings);
    const place = (into: number[], at: number[], { values }: HostArray): void => {
      for (const [k, i] of at.entries()) for (let d = 0; d < yDim; d++) into[i * yDim + d] = values[k * yDim + d];
    };
    const zeros = (): number[] => new Array(x.length * yDim).fill(0);
    const [mean, sd] = [zeros(), zeros()];
    let mixed = false;
    for (const at of pieces) {
      const found = moments(given, targets(at));
      place(mean, at, found.mean);
      place(sd, at, found.sd);
      mixed = found.components !== undefined;
    }
    // A mixture's components are many times the size of its moments, so they are computed again and not kept.
    const lawsOf = (at: number[]): Marginal[] => {
      const { components } = moments(given, targets(at));
      return components ? mixtureMarginals(components, at.length * yDim) : [];
    };
    const ofMixture = (probability: number): number[] => {
      requireProbability("The probability", probability);
      return pieces.flatMap((at) => lawsOf(at).map((law) => law.quantile(probability)));
    };
    const sampleOnce = (rng: Rng): number[] => {
      const values = zeros();
      for (const piece of pieces) {
        const at = design.shuffleTargets ? rng.shuffled(piece) : piece;
        place(values, at, draw(given, targets(at), hostKey(rng)));
      }
      return values;
    };
    return {
      density,
      mean,
      sd,
      quantile: mixed ? ofMixture : gaussianQuantiles(mean, sd),
      ...(mixed && { marginals: () => pieces.flatMap(lawsOf) }),
      sample: (rng, count = 1) => range(requireCount("count", count)).map(() => sampleOnce(rng)),
      logProb(outputs) {
        const { y } = toPairs("target", { x, y: outputs }, xDim, yDim);
        return sum(pieces.map((at) => score(given, targets(at, y)).values[0]));
      },
    };
  };
}
