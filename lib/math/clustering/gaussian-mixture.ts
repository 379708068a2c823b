import { argMax, dot, type Numbers, range, softmax, sum } from "../arrays";
import { choleskyFactor, logDeterminantLower, solveLower } from "../linear-algebra";
import type { Rng } from "../random";
import { digamma } from "../special";
import { mean } from "../statistics";
import { kMeans } from "./k-means";

/** Adds weight · v vᵀ to a flat matrix. */
function addOuter(matrix: Float64Array, weight: number, v: Numbers): void {
  for (let i = 0; i < v.length; i++)
    for (let j = 0; j < v.length; j++) matrix[i * v.length + j] += weight * v[i] * v[j];
}

/**
 * Labels from a variational mixture of Gaussians with full covariances (Bishop, 2006, section 10.2). The prior has the
 * data's mean and covariance, α₀ = 1 / count, β₀ = 1 and as many degrees of freedom as there are columns.
 */
export function gaussianMixtureLabels(rng: Rng, data: readonly Numbers[], count: number): number[] {
  const size = data[0].length;
  const centre = range(size).map((d) => mean(data.map((row) => row[d])));
  const rows = data.map((row) => centre.map((middle, d) => row[d] - middle));
  const prior = new Float64Array(size * size);
  for (const row of rows) addOuter(prior, 1 / rows.length, row);
  const ridge = 1e-6 * mean(range(size).map((d) => prior[d * size + d])) || 1;
  for (const d of range(size)) prior[d * size + d] += ridge;

  let shares: number[][] = kMeans(rng, rows, count, 1).map((label) => range(count).map((k) => Number(k === label)));
  for (let round = 0, change = 1; round < 500 && change > 1e-3; round++) {
    const logs = range(count).map((k) => {
      const members = sum(shares.map((share) => share[k]));
      const [strength, degrees] = [1 + members, size + members];
      const middle = range(size).map((d) => sum(rows.map((row, n) => shares[n][k] * row[d])) / strength);
      // W⁻¹ of eq. 10.62, for a prior mean of 0.
      const scatter = prior.slice();
      for (const [n, row] of rows.entries()) if (shares[n][k] > 1e-12) addOuter(scatter, shares[n][k], row);
      addOuter(scatter, -strength, middle);
      const factor = choleskyFactor(scatter, size);
      const logPrecision =
        sum(range(size).map((d) => digamma((degrees - d) / 2))) - 2 * logDeterminantLower(factor, size);
      const level = digamma(1 / count + members) + logPrecision / 2 - size / (2 * strength);
      return rows.map((row) => {
        const away = solveLower(
          factor,
          row.map((value, d) => value - middle[d]),
        );
        return level - (degrees * dot(away, away)) / 2;
      });
    });
    const next = rows.map((_, n) => softmax(logs.map((column) => column[n])));
    change = next.reduce((most, row, n) => Math.max(most, ...row.map((share, k) => Math.abs(share - shares[n][k]))), 0);
    shares = next;
  }
  return shares.map(argMax);
}
