import { foldIn, type HostArray, hostKey, type JitOptions, type Key, type OnHost, scan, tf } from "../engine";
import { requireCount, requireProbability } from "../errors";
import { chunks, type Numbers, range, sum } from "../math/arrays";
import { type Marginal, mixtureMarginal } from "../math/normal-mixture";
import { type Rng, random } from "../math/random";
import { normalLogDensity } from "../math/special";
import { compileModel, type Module } from "../nn/module";
import { type Dimensions, type Inputs, type Points, padPoints } from "./batch";
import type { Components, Predictive } from "./heads";
import { type Density, gaussianQuantiles, type Prediction } from "./regressor";
import { empiricalMarginal } from "./sampled-marginals";
import { type Rows, toPairs, toRows } from "./task";

/** A marginal model predicts this many targets at a time, so any number of them fits in memory. */
export const TARGETS_AT_ONCE = 1024;

/** Quantiles from samples take this many draws of each output, or fewer if that many numbers in all would be passed. */
const MOST_DRAWS = 40_000;
const MOST_NUMBERS = 4e6;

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
      const { mean, sd, components, normal } = forward(given, target);
      return { mean, sd, components, normal: normal && tf.scalar(1) };
    },
    predictWith,
  );
  const drawMany = compileModel(design, (given: Given, target: Inputs, key: Key, count: number) => {
    const { sample } = forward(given, target);
    return scan((carry: Key, _, turn) => ({ carry, output: sample(foldIn(carry, turn)) }), key, tf.zeros([count]))
      .outputs;
  });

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
    let isNormal = true;
    for (const at of pieces) {
      const found = moments(given, targets(at));
      place(mean, at, found.mean);
      place(sd, at, found.sd);
      mixed = found.components !== undefined;
      isNormal = found.normal !== undefined;
    }
    // A mixture's components are many times the size of its moments, so they are computed again and not kept.
    const lawsOf = (at: number[]): Marginal[] => {
      const { components } = moments(given, targets(at));
      return components ? mixtureMarginals(components, at.length * yDim) : [];
    };
    const seemsNormal = (): boolean => {
      const at = density === "marginal" ? pieces[0] : [0];
      const own = moments(given, targets(at));
      return [-1.3, 2.7].every((z) => {
        const [centres, spreads] = [own.mean, own.sd].map(({ values }) =>
          Array.from(values).slice(0, at.length * yDim),
        );
        const y = centres.map((centre, i) => centre + z * spreads[i]);
        const expected = sum(y.map((value, i) => normalLogDensity(value, centres[i], spreads[i])));
        return Math.abs(score(given, targets(at, chunks(y, yDim))).values[0] - expected) < 2e-3 * y.length;
      });
    };
    const sampledOf = (at: number[]): Marginal[] => {
      const padded = targets(at);
      const stride = padded.y.values.length;
      const count = Math.min(MOST_DRAWS, Math.ceil(MOST_NUMBERS / stride));
      const { values } = drawMany(given, padded, hostKey(random(0)), count);
      const densityAt = (i: number): Marginal["logDensity"] | undefined =>
        yDim === 1 ? (y) => score(given, targets([i], Object.assign([], { [i]: [y] }))).values[0] : undefined;
      return range(at.length * yDim).map((k) =>
        empiricalMarginal(
          new Float64Array(count).map((_, draw) => values[draw * stride + k]),
          densityAt(at[k]),
        ),
      );
    };
    let ofOwnHead: Marginal[] | undefined;
    const ownMarginals = (): Marginal[] => {
      ofOwnHead ??= seemsNormal()
        ? mean.map((centre, i) => mixtureMarginal([1], [centre], [sd[i]]))
        : pieces.flatMap(sampledOf);
      return ofOwnHead;
    };
    const marginals = mixed ? (): Marginal[] => pieces.flatMap(lawsOf) : isNormal ? undefined : ownMarginals;
    const quantile = (probability: number): number[] => {
      requireProbability("The probability", probability);
      const each = (all: Marginal[]): number[] => all.map((marginal) => marginal.quantile(probability));
      return mixed ? pieces.flatMap((at) => each(lawsOf(at))) : each(ownMarginals());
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
      quantile: marginals ? quantile : gaussianQuantiles(mean, sd),
      ...(marginals && { marginals }),
      sample: (rng, count = 1) => range(requireCount("count", count)).map(() => sampleOnce(rng)),
      logProb(outputs) {
        const { y } = toPairs("target", { x, y: outputs }, xDim, yDim);
        return sum(pieces.map((at) => score(given, targets(at, y)).values[0]));
      },
    };
  };
}
