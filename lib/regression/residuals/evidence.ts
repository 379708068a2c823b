import { dot, range, sum } from "../../math/arrays";
import {
  choleskyFactor,
  dotAt,
  inverseFromFactor,
  logDeterminantLower,
  mirrored,
  multiplyTransposed,
  multiplyVector,
  solveLower,
  solveUpper,
  transposed,
} from "../../math/linear-algebra";
import { LOG_SQRT_2PI } from "../../math/special";
import {
  added,
  countOf,
  type JointPoints,
  type KernelTerm,
  priorVariance,
  pullBack,
  rowsOf,
  type TermSlopes,
  termCovariances,
} from "./io-kernel";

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
  belief: Belief;
  slopes: { terms: TermSlopes[]; noiseVariance: number; anchors: Float64Array; belief?: Belief };
}

/** Relative to the prior variance. The output kernel alone is nearly singular, and rows may repeat. */
export const JITTER = 1e-7;
const BLOCK = 256;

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
  const weights = mirrored(inverseFromFactor(factor, n), n).map(
    (inverse, at) => (alpha[at % n] * alpha[Math.floor(at / n)] - inverse) / 2,
  );
  const slopes = { terms: noSlopes(terms), noiseVariance: trace(weights, n), anchors: points.values.map(() => 0) };
  pullBack(terms, [points, points], covariances, weights, slopes.terms, slopes.anchors);
  const value = -dot(mean, mean) / 2 - logDeterminantLower(factor, n) - n * LOG_SQRT_2PI;
  return { value, belief: { mean, root: new Float64Array(0) }, slopes };
}

/** The belief that makes the bound tightest (Titsias, 2009), from A Aᵀ and A t. */
function bestBelief(gram: Float64Array, reach: Float64Array, noiseVariance: number): Belief {
  const m = reach.length;
  // Factoring the precision with its rows in reverse gives an inverse factor that is lower triangular.
  const precision = gram.map((value, at) =>
    at % (m + 1) === 0 ? (value * (1 + 1e-13)) / noiseVariance + 1 : value / noiseVariance,
  );
  const factor = choleskyFactor(precision.reverse(), m);
  const mean = solveUpper(factor, solveLower(factor, reach.toReversed())).reverse();
  return { mean: mean.map((value) => value / noiseVariance), root: inverseTransposed(factor, m).reverse() };
}

/** L⁻ᵀ. */
function inverseTransposed(factor: Float64Array, size: number): Float64Array {
  const result = new Float64Array(size * size);
  for (const i of range(size)) result.set(solveLower(factor, new Float64Array(size).fill(1, i, i + 1)), i * size);
  return result;
}

/**
 * The bound of Hensman et al. (2013) in whitened form, with A = L⁻¹ K(anchors, points). Without a belief it takes the
 * best one, which gives the collapsed bound. The points enter only through A Aᵀ and A t, so time is linear in them.
 */
export function sparseEvidence(
  { terms, noiseVariance }: Process,
  points: JointPoints,
  targets: Float64Array,
  anchors: JointPoints,
  given?: Belief,
): Evidence {
  const [n, m, prior] = [targets.length, countOf(anchors), priorVariance(terms)];
  const own = termCovariances(terms, anchors, anchors);
  const factor = choleskyFactor(added(own, m * m, JITTER * prior), m);
  const back = inverseTransposed(factor, m);
  const forth = transposed(back, m);
  const [half, reach, columns] = [new Float64Array(m * m), new Float64Array(m), new Float64Array(m * BLOCK)];
  const blocks = range(Math.ceil(n / BLOCK)).map((block) => {
    const [some, t] = [rowsOf(points, block * BLOCK, BLOCK), targets.subarray(block * BLOCK, (block + 1) * BLOCK)];
    const covariances = termCovariances(terms, some, anchors);
    const [between, whitened] = [added(covariances, t.length * m), new Float64Array(t.length * m)];
    for (let i = 0; i < t.length; i++) {
      for (let j = 0; j < m; j++) {
        const value = dotAt(forth, j * m, between, i * m, j + 1);
        whitened[i * m + j] = value;
        columns[j * BLOCK + i] = value;
      }
    }
    for (let j = 0; j < m; j++) {
      reach[j] += dotAt(columns, j * BLOCK, t, 0, t.length);
      for (let k = 0; k <= j; k++) half[j * m + k] += dotAt(columns, j * BLOCK, columns, k * BLOCK, t.length);
    }
    return { some, t, covariances, whitened };
  });
  const gram = mirrored(half, m);
  const belief = given ?? bestBelief(gram, reach, noiseVariance);
  const { mean, root } = belief;
  const [row, column] = [(at: number): number => Math.floor(at / m), (at: number): number => at % m];
  // E[v vᵀ] − I, for v under the belief.
  const excess = multiplyTransposed(root, root, m).map(
    (value, at) => value + mean[row(at)] * mean[column(at)] - Number(row(at) === column(at)),
  );
  const misfit = dot(targets, targets) - 2 * dot(mean, reach) + dot(excess, gram) + n * prior;
  const divergence = trace(excess, m) / 2 - sum(range(m).map((j) => Math.log(Math.abs(root[j * m + j]))));
  const value = -n * (LOG_SQRT_2PI + Math.log(noiseVariance) / 2) - misfit / (2 * noiseVariance) - divergence;

  // The derivative in A is (mean · tᵀ − excess · A) / noise.
  const slopes = { terms: noSlopes(terms), anchors: anchors.values.map(() => 0) };
  const [pushed, pulled] = [multiplyTransposed(back, excess, m), multiplyVector(back, mean)];
  for (const { some, t, covariances, whitened } of blocks) {
    const weights = multiplyTransposed(whitened, pushed, m);
    for (let i = 0; i < t.length; i++)
      for (let j = 0; j < m; j++) weights[i * m + j] = (pulled[j] * t[i] - weights[i * m + j]) / noiseVariance;
    pullBack(terms, [some, anchors], covariances, weights, slopes.terms, slopes.anchors);
  }
  // Through the Cholesky factor (Murray, 2016), as a symmetric matrix.
  const inner = multiplyTransposed(excess, gram, m).map(
    (product, at) => (product - mean[row(at)] * reach[column(at)]) / (2 * noiseVariance),
  );
  const onAnchors = multiplyTransposed(multiplyTransposed(back, mirrored(inner, m), m), back, m);
  const oneSide = anchors.values.map(() => 0);
  pullBack(terms, [anchors, anchors], own, onAnchors, slopes.terms, oneSide);
  for (const [term, { variance }] of terms.entries())
    slopes.terms[term].variance += variance * (JITTER * trace(onAnchors, m) - n / (2 * noiseVariance));
  const gramMean = multiplyVector(gram, mean);
  const onBelief = given && {
    mean: mean.map((each, j) => (reach[j] - gramMean[j]) / noiseVariance - each),
    root: multiplyTransposed(gram, transposed(root, m), m).map((product, at) =>
      column(at) > row(at) ? 0 : (row(at) === column(at) ? 1 / root[at] : 0) - root[at] - product / noiseVariance,
    ),
  };
  return {
    value,
    belief,
    slopes: {
      terms: slopes.terms,
      noiseVariance: (misfit / noiseVariance - n) / (2 * noiseVariance),
      anchors: slopes.anchors.map((each, at) => each + 2 * oneSide[at]),
      belief: onBelief,
    },
  };
}
