import { InputError, requireCount } from "../errors";
import { argMax, distinct, dot, type Numbers, range, softmax, sum } from "../math/arrays";
import { kMeans } from "../math/clustering/k-means";
import type { Rng } from "../math/random";
import { normalLogDensity } from "../math/special";
import { mean, standardDeviation } from "../math/statistics";

function checkValues(values: readonly number[], count: number): void {
  const wrong = values.findIndex((value) => !Number.isFinite(value));
  if (wrong >= 0) throw new InputError(`A value is ${values[wrong]}, but each must be a finite number.`);
  if (distinct(values).length < requireCount("count", count, 2))
    throw new InputError(`${distinct(values).length} different values cannot make ${count} states; ask for fewer.`);
}

/** The level of each value of a noisy signal, from the lowest up, by a mixture of Gaussians that EM fits. */
export function levelStates(rng: Rng, values: readonly number[], count: number): number[] {
  checkValues(values, count);
  const spread = standardDeviation(values);
  const sharesUnder = (parts: number[][]): number[][] =>
    values.map((value) =>
      softmax(parts.map(([weight, centre, sd]) => Math.log(weight) + normalLogDensity(value, centre, sd))),
    );
  const partsOf = (shares: number[][]): number[][] =>
    range(count).map((k) => {
      const own = shares.map((share) => share[k] + 1e-300);
      const centre = dot(own, values) / sum(own);
      const variance =
        dot(
          own,
          values.map((value) => (value - centre) ** 2),
        ) / sum(own);
      return [sum(own), centre, Math.max(Math.sqrt(variance), 1e-3 * spread)];
    });
  const improved = (start: number[][], rounds: number): number[][] =>
    range(rounds).reduce((parts) => partsOf(sharesUnder(parts)), start);
  const merit = (parts: number[][]): number =>
    sum(
      values.map((value) =>
        Math.log(sum(parts.map(([weight, centre, sd]) => weight * Math.exp(normalLogDensity(value, centre, sd))))),
      ),
    );
  // k-means would rather split a common level than find a rare one, so evenly spaced levels are tried too.
  const [low, high] = [Math.min, Math.max].map((end) => values.reduce((a, b) => end(a, b)));
  const starts = [
    kMeans(
      rng,
      values.map((value) => [value]),
      count,
      1,
    ),
    values.map((value) => Math.min(count - 1, Math.floor((count * (value - low)) / (high - low)))),
  ].map((labels) => improved(partsOf(labels.map((label) => range(count).map((k) => Number(k === label)))), 10));
  const parts = improved(starts[argMax(starts.map(merit))], 30).sort((a, b) => a[1] - b[1]);
  return sharesUnder(parts).map(argMax);
}

/** The state of each row of angles in radians, by k-means on their sines and cosines. The commonest is 0. */
export function angleStates(rng: Rng, angles: readonly Numbers[], count: number): number[] {
  const rows = angles.map((row) => Array.from(row).flatMap((angle) => [Math.sin(angle), Math.cos(angle)]));
  checkValues(rows.flat(), count);
  const labels = kMeans(rng, rows, count);
  const shares = range(count).map((k) => mean(labels.map((label) => Number(label === k))));
  const order = range(count).sort((a, b) => shares[b] - shares[a]);
  return labels.map((label) => order.indexOf(label));
}
