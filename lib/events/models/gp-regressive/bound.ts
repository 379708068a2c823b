import { dot, range, sum } from "../../../math/arrays";
import { betweenBlocks, dotAt, multiplyVector, rowStart } from "../../../math/linear-algebra";
import { expectedLogSquare } from "../../../math/special";
import type { Evidence } from "./evidence";
import { type GpIntensity, type Inputs, type Moments, momentsOf, offsetsOf } from "./moments";

export type Gp = GpIntensity<Float64Array>;

/** Equation 10, and its derivatives in the terms of `Moments`, each with the others held still. */
interface Expectation {
  value: number;
  mean: number;
  noise: number;
  variances: Float64Array;
  weights: Float64Array;
  quadratic: Float64Array;
  /** In the log length scale of each point's bump. */
  bumps: Float64Array;
}

/** Σ E ln f² over the events, less ∫ E f². */
function expectation(gp: Gp, { weights, quadratic }: Moments, evidence: Evidence): Expectation {
  const { watched, existing, single, pairs } = evidence;
  const { mean, noise, variances } = gp;
  const [size, marks] = [weights.length, variances.length];
  const paired = multiplyVector(pairs.values, weights);
  const linear = dot(single.values, weights);
  const d: Expectation = {
    // Equations 12 and 13, with the σ² that the latter leaves out.
    value: -(
      watched * (mean * mean + noise) +
      dot(existing, variances) +
      2 * mean * linear +
      dot(weights, paired) +
      dotAt(quadratic, 0, pairs.values, 0, size * size)
    ),
    mean: -2 * (mean * watched + linear),
    noise: -watched,
    variances: existing.map((time) => -time),
    weights: paired.map((each, i) => -2 * (each + mean * single.values[i])),
    quadratic: new Float64Array(size * size),
    bumps: weights.map(
      (weight, i) =>
        -2 * weight * (mean * single.slopes[i] + dotAt(pairs.slopes, i * size, weights, 0, size)) -
        2 * dotAt(pairs.slopes, i * size, quadratic, i * size, size),
    ),
  };
  const { ends, points, values, slopes, counts } = evidence.events;
  const [byMoment, spread, outer] = [new Float64Array(2), new Float64Array(size), d.quadratic];
  for (let n = 0, from = 0; n < ends.length; from = ends[n++]) {
    const to = ends[n];
    let centre = mean;
    let variance = noise;
    for (let cause = 0; cause < marks; cause++) variance += counts[n * marks + cause] * variances[cause];
    for (let k = from; k < to; k++) {
      const row = points[k] * size;
      let total = 0;
      for (let l = from; l < to; l++) total += quadratic[row + points[l]] * values[l];
      spread[k - from] = total;
      centre += weights[points[k]] * values[k];
      variance += total * values[k];
    }
    d.value += expectedLogSquare(centre, Math.max(noise, variance), byMoment); // equation 11
    const byCentre = byMoment[0];
    const byVariance = byMoment[1];
    d.mean += byCentre;
    d.noise += byVariance;
    for (let cause = 0; cause < marks; cause++) d.variances[cause] += byVariance * counts[n * marks + cause];
    for (let k = from; k < to; k++) {
      const i = points[k];
      const scaled = byVariance * values[k];
      d.weights[i] += byCentre * values[k];
      d.bumps[i] += slopes[k] * (byCentre * weights[i] + 2 * byVariance * spread[k - from]);
      for (let l = from; l <= k; l++) outer[i * size + points[l]] += scaled * values[l];
    }
  }
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      outer[i * size + j] -= pairs.values[i * size + j];
      outer[j * size + i] = outer[i * size + j];
    }
  }
  return d;
}

export interface Bound {
  value: number;
  /** KL(Normal(m_Z, S) ‖ Normal(μ, K_ZZ)), which `value` has paid if the fit is variational, and otherwise 0. */
  divergence: number;
  /** The gradient in m_Z and then L. */
  byPoints(): Float64Array;
  /** The gradient in the logarithms of μ, σ², each length scale and each γ. */
  byKernel(): number[];
}

/** The objective of CGPRPP for one mark, or with `variational` that of GPRPP. `covariance` is L Lᵀ. */
export function boundOf(
  inputs: Inputs,
  gp: Gp,
  covariance: Float64Array,
  evidence: Evidence,
  variational: boolean,
): Bound {
  const { grid, causes, first, depth, size } = inputs;
  const { points } = grid;
  const { variances, factor } = gp;
  const moments = momentsOf(inputs, gp, covariance);
  const { blocks, halfway } = moments;
  const d = expectation(gp, moments, evidence);
  const price = variational ? 1 : 0;

  // A cause's inputs share their parameters, so their terms add up.
  const tiedVector = (cause: number, vector: Float64Array): Float64Array =>
    new Float64Array(points).map((_, i) =>
      sum(range(depth[cause]).map((q) => vector[(first[cause] + q) * points + i])),
    );
  const tiedBlock = (cause: number, entry: (row: number, column: number) => number): Float64Array => {
    const block = new Float64Array(points * points);
    for (let at = first[cause] * points; at < (first[cause] + depth[cause]) * points; at += points)
      for (let i = 0; i < points; i++) for (let j = 0; j < points; j++) block[i * points + j] += entry(at + i, at + j);
    return block;
  };
  const byCause = blocks.map(({ inverse, logDeterminant }, cause) => {
    const [offsets, count, variance] = [offsetsOf(gp, cause), depth[cause], variances[cause]];
    // E (f_Z − μ)(f_Z − μ)ᵀ / γ.
    const scatter = tiedBlock(
      cause,
      (i, j) => (covariance[i * size + j] + offsets[i % points] * offsets[j % points]) / variance,
    );
    const excess = (dot(inverse, scatter) - count * points) / 2;
    const byWeights = tiedVector(cause, d.weights);
    const pull = byWeights.map((each, i) => each - (price * count * offsets[i]) / variance);
    const divergence = excess + (count * (points * Math.log(variance) + logDeterminant)) / 2;
    return { offsets, scatter, excess, byWeights, byValues: multiplyVector(inverse, pull), divergence };
  });
  const diagonal = range(size).map((i) => factor[rowStart(i) + i]);
  const divergence = variational
    ? sum(byCause.map((each) => each.divergence)) - sum(diagonal.map((entry) => Math.log(Math.abs(entry))))
    : 0;

  const byPoints = (): Float64Array => {
    const inverses = causes.map((cause) => blocks[cause].inverse);
    const byCovariance = betweenBlocks(d.quadratic, inverses).both;
    const columns = new Float64Array(size * size);
    for (let i = 0; i < size; i++) {
      const input = Math.floor(i / points);
      for (let j = 0; j < points; j++)
        byCovariance[i * size + input * points + j] -=
          (price * inverses[input][(i % points) * points + j]) / (2 * variances[causes[input]]);
      for (let j = 0; j <= i; j++) columns[j * size + i] = factor[rowStart(i) + j];
    }
    const gradient = new Float64Array(blocks.length * points + factor.length);
    for (const [cause, { byValues }] of byCause.entries()) gradient.set(byValues, cause * points);
    for (let i = 0, at = blocks.length * points; i < size; i++) {
      for (let j = 0; j <= i; j++)
        gradient[at++] = 2 * dotAt(byCovariance, i * size + j, columns, j * size + j, size - j);
      if (variational) gradient[at - 1] += 1 / diagonal[i];
    }
    return gradient;
  };

  const byKernel = (): number[] => {
    const slopes = blocks.map(({ inverse, correlation }, cause) => {
      const { offsets, scatter, excess, byWeights } = byCause[cause];
      const variance = variances[cause];
      const own = tiedBlock(cause, (i, j) => d.quadratic[i * size + j]);
      const through = tiedBlock(cause, (i, j) => dotAt(halfway, i * size, d.quadratic, j * size, size));
      const byInverse = through.map((entry, at) => {
        const [i, j] = [Math.floor(at / points), at % points];
        const outer = (byWeights[i] * offsets[j] + byWeights[j] * offsets[i]) / 2;
        return entry + through[j * points + i] + outer - variance * own[at] - (price * scatter[at]) / 2;
      });
      // H is the inverse of the correlation plus σ² / γ on the diagonal, so dH = −H d(that) H.
      const byBlock = betweenBlocks(byInverse, [inverse]).both.map(
        (entry, at) => -entry - (price * depth[cause] * inverse[at]) / 2,
      );
      const stretch = correlation.map((entry) => (entry > 0 ? -2 * entry * Math.log(entry) : 0));
      const noise = (sum(range(points).map((i) => byBlock[i * (points + 1)])) * gp.noise) / variance;
      return {
        noise,
        lengthscale: sum(tiedVector(cause, d.bumps)) + dot(byBlock, stretch),
        variance: variance * (d.variances[cause] - dot(own, inverse)) - noise + price * excess,
      };
    });
    return [
      gp.mean * (d.mean - sum(byCause.map(({ byValues }) => sum(byValues)))),
      gp.noise * d.noise + sum(slopes.map(({ noise }) => noise)),
      ...slopes.map(({ lengthscale }) => lengthscale),
      ...slopes.map(({ variance }) => variance),
    ];
  };
  return { value: d.value - divergence, divergence, byPoints, byKernel };
}
