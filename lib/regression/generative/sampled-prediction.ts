import { InputError, requireCount, requireProbability } from "../../errors";
import { type Numbers, range, sum } from "../../math/arrays";
import { choleskyFactor } from "../../math/linear-algebra";
import { type Marginal, marginalFromDraws } from "../../math/normal-mixture";
import { type Rng, random } from "../../math/random";
import { mean as average, standardDeviation } from "../../math/statistics";
import { jointLogDensity } from "../models/gaussian-process";
import type { Prediction } from "../regressor";
import { type Rows, toPairs } from "../task";

export interface SampledPredictionOptions {
  /** The samples behind a mean, an sd or an interval. The default is 128. */
  draws?: number;
  /** Those are drawn for this many targets together, so set it near the number in training. The default is 48. */
  targetsAtOnce?: number;
}

export function sampleSettings({
  draws = 128,
  targetsAtOnce = 48,
}: SampledPredictionOptions): Required<SampledPredictionOptions> {
  return { draws: requireCount("draws", draws, 2), targetsAtOnce: requireCount("targetsAtOnce", targetsAtOnce) };
}

/**
 * The log density of `y` under the normal with the mean and covariance of some draws. It is biased low: with 128 draws
 * of 50 values, a perfect sampler loses 0.22 nats a value.
 */
export function fittedNormalLogDensity(draws: readonly Numbers[], y: Numbers): number {
  const size = y.length;
  if (draws.length <= size + 1) {
    throw new InputError(
      `A covariance of ${size} values cannot be fitted to ${draws.length} draws; set draws to ${3 * size} or more, or score fewer targets.`,
    );
  }
  const centre = range(size).map((i) => average(draws.map((draw) => draw[i])));
  const covariance = new Float64Array(size * size).map((_, at) => {
    const [i, j] = [Math.floor(at / size), at % size];
    const products = j > i ? 0 : sum(draws.map((draw) => (draw[i] - centre[i]) * (draw[j] - centre[j])));
    return products / (draws.length - 1) + (i === j ? 1e-6 : 0);
  });
  return jointLogDensity(
    choleskyFactor(covariance, size),
    centre.map((mean, i) => y[i] - mean),
  );
}

export interface Sampler {
  /** `count` draws of all the outputs at these inputs. */
  draw(rng: Rng, x: Numbers[], count: number): number[][];
  /** Without it, the density is that of a normal fitted to the draws. */
  logProb?(y: Numbers[]): number;
}

function once<T>(compute: () => T): () => T {
  let value: T | undefined;
  return () => {
    value ??= compute();
    return value;
  };
}

/** A prediction whose moments and intervals come from samples. They are drawn when first needed, always alike. */
export function sampledPrediction(
  x: Numbers[],
  { yDim, draws, targetsAtOnce }: Required<SampledPredictionOptions> & { yDim: number },
  { draw, logProb }: Sampler,
): Prediction {
  const byOutput = once(() => {
    const values: Float64Array[] = new Array(x.length * yDim);
    const pieces = Math.ceil(x.length / targetsAtOnce);
    // Each piece takes every so many targets, and so is spread as widely as they are.
    for (const piece of range(pieces)) {
      const at = range(Math.ceil((x.length - piece) / pieces)).map((k) => piece + k * pieces);
      const drawn = draw(
        random(0).split(piece),
        at.map((i) => x[i]),
        draws,
      );
      for (const [k, i] of at.entries())
        for (const d of range(yDim)) values[i * yDim + d] = Float64Array.from(drawn, (one) => one[k * yDim + d]);
    }
    return values;
  });
  const together = once(() => draw(random(0).split(0), x, draws));
  const [mean, sd] = [average, standardDeviation].map((statistic) => once(() => byOutput().map(statistic)));
  const marginals = once((): Marginal[] => byOutput().map(marginalFromDraws));
  return {
    density: "joint",
    get mean() {
      return mean();
    },
    get sd() {
      return sd();
    },
    marginals,
    quantile(probability) {
      requireProbability("The probability", probability);
      return marginals().map((law) => law.quantile(probability));
    },
    sample: (rng, count = 1) => draw(rng, x, requireCount("count", count)),
    logProb(outputs: Rows) {
      const { y } = toPairs("target", { x, y: outputs }, undefined, yDim);
      return (
        logProb?.(y) ??
        fittedNormalLogDensity(
          together(),
          y.flatMap((row) => Array.from(row)),
        )
      );
    },
  };
}
