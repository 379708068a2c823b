import { inverse, Matrix } from "ml-matrix";
import { range, sum } from "../../math/arrays";
import { choleskyFactor, logDeterminantLower, solveLower } from "../../math/linear-algebra";
import { backwardSds, type RepaintOptions } from "../../nn/generative/repaint";
import { covariance } from "../kernels";
import type { GaussianProcessSettings } from "../models/gaussian-process";
import { type Observations, type Rows, toPairs, toRows } from "../task";

// Exact answers for data from a Gaussian process, by which a sampler can be judged apart from any training.

export interface NormalLaw {
  mean: number[];
  covariance: number[][];
}

function priorCovariance({ kernel, noise }: GaussianProcessSettings, inputs: Rows): Matrix {
  const [x, between] = [toRows("x", inputs), covariance(kernel)];
  return new Matrix(x.map((a, i) => x.map((b, j) => between(a, b) + (i === j ? noise * noise : 0))));
}

const joined = (context: Observations, x: Rows): Rows => [...toRows("context.x", context.x), ...toRows("x", x)];
const outputsOf = (context: Observations): Matrix =>
  Matrix.columnVector(toPairs("context", context, undefined, 1).y.map((row) => row[0]));

/** The law of the outputs at `x`, noise included. */
export function posteriorLaw(truth: GaussianProcessSettings, context: Observations, x: Rows): NormalLaw {
  const all = priorCovariance(truth, joined(context, x));
  const [seen, asked] = [range(context.x.length), range(all.rows).slice(context.x.length)];
  if (seen.length === 0) return { mean: asked.map(() => 0), covariance: all.to2DArray() };
  const gain = all.selection(asked, seen).mmul(inverse(all.selection(seen, seen)));
  return {
    mean: gain.mmul(outputsOf(context)).to1DArray(),
    covariance: all
      .selection(asked, asked)
      .sub(gain.mmul(all.selection(seen, asked)))
      .to2DArray(),
  };
}

/** The law of what `repaint` draws with the exact denoiser, given at least one context point. Every step is linear. */
export function repaintLaw(
  truth: GaussianProcessSettings,
  context: Observations,
  x: Rows,
  options: RepaintOptions,
): NormalLaw {
  const { schedule, resamplings } = options;
  const [all, sds, values] = [priorCovariance(truth, joined(context, x)), backwardSds(options), outputsOf(context)];
  const [seen, asked] = [range(context.x.length), range(all.rows).slice(context.x.length)];
  const identity = (scale: number): Matrix => Matrix.eye(asked.length).mul(scale);
  let [mean, spread] = [Matrix.zeros(asked.length, 1), identity(1)];
  for (const level of range(sds.length).reverse()) {
    const [added, kept] = [schedule.added[level], schedule.kept[level]];
    const precision = inverse(Matrix.mul(all, kept).add(Matrix.eye(all.rows).mul(1 - kept)));
    const step = Matrix.eye(all.rows)
      .sub(precision.mul(added))
      .div(Math.sqrt(1 - added));
    const [own, fromContext] = [step.selection(asked, asked), step.selection(asked, seen)];
    const fresh = fromContext
      .mmul(fromContext.transpose())
      .mul(1 - kept)
      .add(identity(sds[level] ** 2));
    for (const visit of range(resamplings + 1)) {
      mean = own.mmul(mean).add(fromContext.mmul(values).mul(Math.sqrt(kept)));
      spread = own.mmul(spread).mmul(own).add(fresh);
      if (visit < resamplings)
        [mean, spread] = [mean.mul(Math.sqrt(1 - added)), spread.mul(1 - added).add(identity(added))];
    }
  }
  return { mean: mean.to1DArray(), covariance: spread.to2DArray() };
}

/** The Kullback-Leibler divergence of the first law from the second, in nats. */
export function normalDivergence(law: NormalLaw, from: NormalLaw): number {
  const size = law.mean.length;
  const [own, other] = [law, from].map((each) => choleskyFactor(Float64Array.from(each.covariance.flat()), size));
  const squares = (vector: number[]): number => sum(solveLower(other, vector).map((z) => z * z));
  const trace = sum(range(size).map((j) => squares(range(size).map((i) => own[i * size + j]))));
  const apart = squares(law.mean.map((centre, i) => centre - from.mean[i]));
  return (trace + apart - size) / 2 + logDeterminantLower(other, size) - logDeterminantLower(own, size);
}
