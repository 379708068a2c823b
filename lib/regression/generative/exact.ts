import { EigenvalueDecomposition, inverse, Matrix } from "ml-matrix";
import { chunks, range, sum } from "../../math/arrays";
import {
  choleskyFactor,
  logDeterminantLower,
  multiplyTransposed,
  multiplyVector,
  solveLower,
} from "../../math/linear-algebra";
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
  const { schedule, resamplings, skipLast = false } = options;
  const [all, sds, values] = [priorCovariance(truth, joined(context, x)), backwardSds(options), outputsOf(context)];
  const [size, seen, asked] = [all.rows, context.x.length, x.length];
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(all, { assumeSymmetric: true });
  const [basis, given] = [eigenvectorMatrix, values].map((each) => Float64Array.from(each.to1DArray()));
  const [ofSeen, ofAsked] = [basis.subarray(0, seen * size), basis.subarray(seen * size)];
  const widened = (matrix: Float64Array, gain: number, variance: number): Float64Array =>
    matrix.map((entry, at) => gain * entry + (at % (asked + 1) === 0 ? variance : 0));
  let [mean, spread]: Float64Array[] = [new Float64Array(asked), widened(new Float64Array(asked * asked), 0, 1)];
  for (const level of range(sds.length).slice(Number(skipLast)).reverse()) {
    const [added, kept] = [schedule.added[level], schedule.kept[level]];
    // A backward step is diagonal in the prior's eigenbasis.
    const gains = realEigenvalues.map((each) => (1 - added / (kept * each + 1 - kept)) / Math.sqrt(1 - added));
    const scaled = ofAsked.map((entry, at) => entry * gains[at % size]);
    const [own, fromContext] = [ofAsked, ofSeen].map((rows) => multiplyTransposed(scaled, rows, size));
    const pull = multiplyTransposed(fromContext, given, seen);
    const fresh = widened(multiplyTransposed(fromContext, fromContext, seen), 1 - kept, sds[level] ** 2);
    for (const visit of range(resamplings + 1)) {
      const undone = visit < resamplings ? added : 0;
      const stepped = multiplyTransposed(multiplyTransposed(own, spread, asked), own, asked);
      for (let at = 0; at < stepped.length; at++) stepped[at] += fresh[at];
      mean = multiplyVector(own, mean).map((each, i) => (each + pull[i] * Math.sqrt(kept)) * Math.sqrt(1 - undone));
      spread = widened(stepped, 1 - undone, undone);
    }
  }
  return { mean: Array.from(mean), covariance: chunks(Array.from(spread), asked) };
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
