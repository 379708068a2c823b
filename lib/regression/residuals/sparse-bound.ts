import {
  cholesky,
  jit,
  lowerTriangle,
  matrixDiagonal,
  type Tensor,
  tf,
  toTensor,
  triangularSolve,
  valueAndGradient,
  withFloat64,
} from "../../engine";
import { concatenate, range } from "../../math/arrays";
import { choleskyFactor, solveLower, solveUpper } from "../../math/linear-algebra";
import { LOG_SQRT_2PI } from "../../math/special";
import { type Belief, type Evidence, JITTER, type Process } from "./evidence";
import { added, countOf, inPieces, type JointPoints, rowsOf } from "./io-kernel";

/** Each term's first column, the number of anchors, and the length of each piece of the variables. */
interface Layout {
  firsts: number[];
  m: number;
  sizes: number[];
}

/** A Aᵀ and A t, with A = L⁻¹ K(anchors, points). The points enter only through these, so time is linear in them. */
function statisticsOf(
  pieces: Tensor[],
  points: Tensor,
  targets: Tensor,
  { firsts, m }: Layout,
): Record<"gram" | "reach" | "prior", Tensor> {
  const anchors = pieces[1].reshape([m, -1]);
  const prior = tf.addN(firsts.map((_, term) => pieces[2 + 2 * term].exp()));
  const between = (others: Tensor): Tensor =>
    tf.addN(
      firsts.map((from, term) => {
        const [logVariance, logLengths] = pieces.slice(2 + 2 * term);
        const [a, b] = [anchors, others].map((rows) =>
          rows.slice([0, from], [-1, logLengths.size]).mul(logLengths.neg().exp()),
        );
        const [own, theirs] = [a, b].map((rows) => rows.square().sum(1, true).div(-2));
        // With two more columns, one product gives log s² − ½ ‖a − b‖².
        const [left, right] = [
          tf.concat([a, own.add(logVariance), tf.onesLike(own)], 1),
          tf.concat([b, tf.onesLike(theirs), theirs], 1),
        ];
        return tf.matMul(left, right, false, true).exp();
      }),
    );
  const whitening = triangularSolve(cholesky(between(anchors).add(tf.eye(m).mul(prior).mul(JITTER))), tf.eye(m));
  const whitened = tf.matMul(whitening, between(points));
  return { gram: tf.matMul(whitened, whitened, false, true), reach: tf.matMul(whitened, targets), prior };
}

const evaluate = jit(
  (variables: Tensor, points: Tensor, targets: Tensor, layout: Layout) => {
    const [n, identity] = [targets.size, tf.eye(layout.m)];
    let kept: Tensor[] = [];
    const bound = (flat: Tensor): Tensor => {
      const pieces = tf.split(flat, layout.sizes);
      const [noise, [mean, flatRoot]] = [pieces[0], pieces.slice(2 + 2 * layout.firsts.length)];
      const { gram, reach, prior } = statisticsOf(pieces, points, targets, layout);
      kept = [gram, reach].map((each) => tf.keep(each.clone()));
      const unexplained = targets.square().sum().add(prior.mul(n)).sub(matrixDiagonal(gram).sum());
      const shared = noise.log().div(2).add(LOG_SQRT_2PI).mul(-n).sub(unexplained.div(noise).div(2));
      if (!mean) {
        const factor = cholesky(gram.div(noise).mul(identity.mul(1e-13).add(1)).add(identity));
        return shared
          .add(triangularSolve(factor, reach.div(noise)).square().sum().div(2))
          .sub(matrixDiagonal(factor).log().sum())
          .sum();
      }
      const [centre, root] = [mean.expandDims(1), lowerTriangle(flatRoot.reshape(identity.shape))];
      const moments = tf.matMul(root, root, false, true).add(centre.mul(mean));
      const divergence = matrixDiagonal(moments).sub(1).sub(matrixDiagonal(root).square().log()).sum().div(2);
      return shared
        .add(centre.mul(reach).sum().sub(moments.mul(gram).sum().div(2)).div(noise))
        .sub(divergence)
        .sum();
    };
    const { value, gradient } = valueAndGradient(bound)(variables);
    const all = tf.concat([value.reshape([1]), gradient, ...kept.map((each) => each.flatten())]);
    tf.dispose(kept);
    return all;
  },
  // Every table has a size of its own, and XLA is slow to compile a Cholesky factor.
  { xla: false },
);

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
 * The bound of Hensman et al. (2013) in whitened form. Without a belief it takes the best one, which gives the
 * collapsed bound. Where a Cholesky factor fails, the value is NaN.
 */
export function sparseEvidence(
  { terms, noiseVariance }: Process,
  points: JointPoints,
  targets: Float64Array,
  anchors: JointPoints,
  given?: Belief,
): Evidence & { gram: Float64Array; reach: Float64Array } {
  const [n, m] = [targets.length, countOf(anchors)];
  const logs = terms.flatMap(({ variance, lengthscales }) => [[Math.log(variance)], lengthscales.map(Math.log)]);
  const pieces = [[noiseVariance], anchors.values, ...logs, ...(given ? [given.mean, given.root] : [])];
  const [variables, layout] = [
    concatenate(pieces),
    { firsts: terms.map(({ from }) => from), m, sizes: pieces.map(({ length }) => length) },
  ];
  const all = withFloat64(() => {
    const shapes = [[variables.length], [n, points.width], [n, 1]];
    const [flat, x, t] = [variables, points.values, targets].map((values, i) => toTensor({ shape: shapes[i], values }));
    const result = evaluate(flat, x, t, layout);
    const values = result.dataSync();
    tf.dispose([flat, x, t, result]);
    return values;
  });
  const take = inPieces(new Float64Array(all));
  const [[value], [onNoise], onAnchors] = [take(1), take(1), take(anchors.values.length)];
  const onTerms = terms.map(({ lengthscales }) => ({ variance: take(1)[0], lengthscales: take(lengthscales.length) }));
  const onBelief = given && { mean: take(m), root: take(m * m) };
  const [gram, reach] = [take(m * m), take(m)];
  return {
    value,
    gram,
    reach,
    belief: () => given ?? bestBelief(gram, reach, noiseVariance),
    slopes: { terms: onTerms, noiseVariance: onNoise, anchors: onAnchors, belief: onBelief },
  };
}

/** The most rows that the bound takes at once. Its memory grows with them. */
export const MOST_AT_ONCE = 50_000;

/** The best belief given any number of rows, which are taken in pieces. */
export function beliefOver(process: Process, points: JointPoints, targets: Float64Array, anchors: JointPoints): Belief {
  const pieces = range(Math.ceil(targets.length / MOST_AT_ONCE)).map((i) =>
    sparseEvidence(
      process,
      rowsOf(points, i * MOST_AT_ONCE, MOST_AT_ONCE),
      targets.subarray(i * MOST_AT_ONCE, (i + 1) * MOST_AT_ONCE),
      anchors,
    ),
  );
  const [gram, reach] = (["gram", "reach"] as const).map((name) =>
    added(
      pieces.map((piece) => piece[name]),
      pieces[0][name].length,
    ),
  );
  return bestBelief(gram, reach, process.noiseVariance);
}
