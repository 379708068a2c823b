import { InputError, requireCount } from "../errors";
import { argMax, argMin, distinct, logSum, type Numbers, range, sum } from "../math/arrays";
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

interface Level {
  weight: number;
  centre: number;
  sd: number;
}

interface Bin {
  value: number;
  count: number;
}

const RANDOM_STARTS = 10;
const MOST_ROUNDS = 200;
/** EM stops once a round gains fewer nats for each value. */
const TOLERANCE = 1e-7;
/** As shares of the signal's sd. */
const BIN_WIDTH = 2e-2;
const LEAST_SD = 1e-3;

/** A histogram with each bin at the mean of its values, so that the cost of EM does not grow with the signal. */
function binsOf(values: readonly number[], width: number): Bin[] {
  const bins = new Map<number, Bin>();
  for (const value of values) {
    const key = Math.round((value - values[0]) / width);
    const bin = bins.get(key) ?? { value, count: 0 };
    bin.value += (value - bin.value) / ++bin.count;
    bins.set(key, bin);
  }
  return [...bins.values()].sort((a, b) => a.value - b.value);
}

const logJoint = (levels: readonly Level[], value: number): number[] =>
  levels.map(({ weight, centre, sd }) => Math.log(weight) + normalLogDensity(value, centre, sd));

const levelOf = (levels: readonly Level[], value: number): number => argMax(logJoint(levels, value));

/** EM, from a label for each bin. */
function fitLevels(
  bins: readonly Bin[],
  labels: readonly number[],
  count: number,
  leastSd: number,
): { levels: Level[]; logLikelihood: number } {
  const size = sum(bins.map((bin) => bin.count));
  let shares = labels.map((label) => range(count).map((k) => Number(k === label)));
  let best = { levels: [] as Level[], logLikelihood: -Infinity };
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const levels = range(count).map((k): Level => {
      const total = (of: (value: number) => number): number =>
        bins.reduce((sofar, bin, i) => sofar + (bin.count * shares[i][k] + 1e-200) * of(bin.value), 0);
      const mass = total(() => 1);
      const centre = total((value) => value) / mass;
      const sd = Math.sqrt(total((value) => (value - centre) ** 2) / mass);
      return { weight: mass / size, centre, sd: Math.max(sd, leastSd) };
    });
    let logLikelihood = 0;
    shares = bins.map((bin) => {
      const logs = logJoint(levels, bin.value);
      const evidence = logSum(logs);
      logLikelihood += (bin.count * evidence) / size;
      return logs.map((log) => Math.exp(log - evidence));
    });
    if (logLikelihood - best.logLikelihood < TOLERANCE) break;
    best = { levels, logLikelihood };
  }
  return { ...best, levels: best.levels.toSorted((a, b) => a.centre - b.centre) };
}

/**
 * The level of each value of a noisy signal, from the lowest up, by the likeliest Gaussian mixture that EM finds from
 * several starts. A component that takes values on both sides of another holds outliers and is no level, so a mixture
 * with one is kept only if every start gives such a mixture.
 */
export function levelStates(rng: Rng, values: readonly number[], count: number): number[] {
  checkValues(values, count);
  const spread = standardDeviation(values);
  const bins = binsOf(values, BIN_WIDTH * spread);
  const nearest = (centres: number[]): number[] =>
    bins.map(({ value }) => argMin(centres.map((centre) => Math.abs(value - centre))));
  const low = bins[0].value;
  const width = bins[bins.length - 1].value - low;
  const starts = [
    range(count).map((k) => low + (width * (k + 0.5)) / count),
    // Centres that are drawn from the values tend to split a common level, and those from the bins to find a rare one.
    ...range(RANDOM_STARTS).map((i) => range(count).map(() => (i % 2 ? rng.choice(bins).value : rng.choice(values)))),
  ];
  const fits = starts.map((centres) => fitLevels(bins, nearest(centres), count, LEAST_SD * spread));
  const ordered = fits.filter(({ levels }) => {
    const labels = bins.map(({ value }) => levelOf(levels, value));
    return distinct(labels).length === count && labels.every((label, i) => i === 0 || label >= labels[i - 1]);
  });
  const candidates = ordered.length > 0 ? ordered : fits;
  const { levels } = candidates[argMax(candidates.map((fit) => fit.logLikelihood))];
  return values.map((value) => levelOf(levels, value));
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
