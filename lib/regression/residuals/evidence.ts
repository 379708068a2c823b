import { dot, range, sum } from "../../math/arrays";
import {
  choleskyFactor,
  inverseFromFactor,
  logDeterminantLower,
  solveLower,
  solveUpper,
} from "../../math/linear-algebra";
import { LOG_SQRT_2PI } from "../../math/special";
import { added, type JointPoints, type KernelTerm, pullBack, type TermSlopes, termCovariances } from "./io-kernel";

/** N(mean, root · rootᵀ) over the function's whitened values at the anchors. `root` is lower triangular. */
export interface Belief {
  mean: Float64Array;
  root: Float64Array;
}

export interface Process {
  terms: KernelTerm[];
  noiseVariance: number;
}

/** A log marginal likelihood or a bound on it, with its derivatives. */
export interface Evidence {
  value: number;
  belief(): Belief;
  slopes: { terms: TermSlopes[]; noiseVariance: number; anchors: Float64Array; belief?: Belief };
}

/** Relative to the prior variance. The output kernel alone is nearly singular, and rows may repeat. */
export const JITTER = 1e-7;

const noSlopes = (terms: readonly KernelTerm[]): TermSlopes[] =>
  terms.map(({ lengthscales }) => ({ variance: 0, lengthscales: new Float64Array(lengthscales.length) }));

const trace = (matrix: Float64Array, size: number): number => sum(range(size).map((i) => matrix[i * size + i]));

/** Equation 4 of Qiu et al. (2020). Every point is an anchor, and the belief has no spread beyond the noise. */
export function exactEvidence({ terms, noiseVariance }: Process, points: JointPoints, targets: Float64Array): Evidence {
  const n = targets.length;
  const covariances = termCovariances(terms, points, points);
  const factor = choleskyFactor(added(covariances, n * n, noiseVariance), n);
  const mean = solveLower(factor, targets);
  const alpha = solveUpper(factor, mean);
  const weights = inverseFromFactor(factor, n).map(
    (inverse, at) => (alpha[at % n] * alpha[Math.floor(at / n)] - inverse) / 2,
  );
  const slopes = { terms: noSlopes(terms), noiseVariance: trace(weights, n), anchors: new Float64Array(0) };
  pullBack(terms, points, covariances, weights, slopes.terms);
  const value = -dot(mean, mean) / 2 - logDeterminantLower(factor, n) - n * LOG_SQRT_2PI;
  return { value, belief: () => ({ mean, root: new Float64Array(0) }), slopes };
}
