import { InputError, requireCount, requirePositive } from "../../../errors";
import { formatCount } from "../../../io/text";
import { chunks, dot, range } from "../../../math/arrays";
import { choleskyFactor, solveLower, solveUpper } from "../../../math/linear-algebra";
import { mean } from "../../../math/statistics";
import { type ClassicalModel, countByMark } from "../../classical";
import { type EventSequence, exposure, waitBegan } from "../../sequence";
import { type BinnedHawkesSettings, binnedHawkes } from "./binned-hawkes";
import { checkGrid, type LagFitOptions, type LagGrid, lagGrid, marksOf } from "./grid";

export interface BinnedHawkesFitOptions extends LagFitOptions {
  /** How many fits are averaged, each with the bins moved on by a share of their width. The default is 4. */
  shifts?: number;
  /** The least intensity of a mark. The default is a hundredth of its mean rate. */
  floor?: number;
  /** Hears of equal shares of the work of solving. */
  onStep?: (done: number, steps: number) => void;
}

/** The normal equations of this many take 3 GB, and their factor as much. */
const MOST_COEFFICIENTS = 20_000;
const STEPS_PER_FIT = 2000;

/** Sums over the bins that lie wholly in scored time. Each x is the count of one cause, some bins earlier. */
interface Sums {
  bins: number;
  x: Float64Array;
  xx: Float64Array;
  y: Float64Array;
  xy: Float64Array[];
}

/** From pairs of events, so that empty bins cost nothing. As in the likelihood, nothing happened before a window. */
function sumsOf(sequences: readonly EventSequence[], marks: number, { spacing, points }: LagGrid, shift: number): Sums {
  const size = marks * points;
  const [x, xx, y] = [size, size * size, marks].map((length) => new Float64Array(length));
  const xy = range(marks).map(() => new Float64Array(size));
  let total = 0;
  for (const sequence of sequences) {
    const origin = waitBegan(sequence, sequence.given ?? 0) + shift * spacing;
    const bins = Math.max(0, Math.floor((sequence.end - origin) / spacing + 1e-9));
    const binAt = Float64Array.from(sequence.times, (time) => Math.ceil((time - origin) / spacing) - 1);
    const markAt = marksOf(sequence, marks);
    total += bins;
    for (let i = 0; i < binAt.length; i++) {
      const counted = binAt[i] >= 0 && binAt[i] < bins;
      // The bins that follow this event's, counted from 0, as far as they are scored.
      const first = Math.max(0, -binAt[i] - 1);
      const stop = Math.min(points, bins - binAt[i] - 1);
      const own = markAt[i] * points;
      if (counted) y[markAt[i]]++;
      for (let k = first; k < stop; k++) x[own + k]++;
      for (let j = i; j >= 0 && binAt[i] - binAt[j] <= points; j--) {
        const apart = binAt[i] - binAt[j];
        const other = markAt[j] * points + apart;
        if (counted && apart > 0) xy[markAt[i]][other - 1]++;
        for (let k = first; k < Math.min(stop, points - apart); k++) {
          xx[(own + k) * size + other + k]++;
          if (j < i) xx[(other + k) * size + own + k]++;
        }
      }
    }
  }
  return { bins: total, x, xx, y, xy };
}

/** Each mark's intercept and then its coefficients, by least squares about the means. */
function regress({ bins, x, xx, y, xy }: Sums, onStep: (done: number) => void): number[][] {
  const size = x.length;
  for (let i = 0; i < size; i++) {
    // A hair of ridge gives 0 to a coefficient that the data say nothing about.
    xx[i * size + i] += 1e-9 * (1 + x[i]);
    for (let j = 0; j <= i; j++) xx[i * size + j] -= (x[i] * x[j]) / bins;
  }
  let done = 0;
  const factor = choleskyFactor(xx, size, (row) => {
    // The work up to a row grows with its cube.
    while (done < STEPS_PER_FIT * ((row + 1) / size) ** 3) onStep(++done);
  });
  return xy.map((products, mark) => {
    const centred = products.map((product, i) => product - (x[i] * y[mark]) / bins);
    const coefficients = solveUpper(factor, solveLower(factor, centred));
    return [(y[mark] - dot(coefficients, x)) / bins, ...coefficients];
  });
}

/** HP-LS: regresses the count in each bin on the counts in the bins before it. It maximises no likelihood. */
export function fitBinnedHawkes(
  sequences: readonly EventSequence[],
  options: BinnedHawkesFitOptions = {},
): ClassicalModel<BinnedHawkesSettings> {
  const counts = countByMark(sequences, options);
  const marks = counts.length;
  const grid = checkGrid(options.grid ?? lagGrid(sequences, { marks }));
  const shifts = requireCount("shifts", options.shifts ?? 4);
  const floor = counts.map((count) => requirePositive("floor", options.floor ?? count / exposure(sequences) / 100));
  if (marks * grid.points > MOST_COEFFICIENTS) {
    throw new InputError(
      `${marks} marks and ${grid.points} bins make more than ${formatCount(MOST_COEFFICIENTS)} coefficients for each mark; use fewer bins.`,
    );
  }
  const fits = range(shifts).flatMap((shift) => {
    const sums = sumsOf(sequences, marks, grid, shift / shifts);
    const onStep = (done: number): void => options.onStep?.(shift * STEPS_PER_FIT + done, shifts * STEPS_PER_FIT);
    return sums.bins > 0 ? [regress(sums, onStep)] : [];
  });
  if (fits.length === 0) throw new InputError(`No window holds a whole bin of ${grid.spacing}; use a smaller spacing.`);
  // Counts in a bin become rates only here, after the intercept has been formed.
  const rates = fits[0].map((row, mark) => row.map((_, k) => mean(fits.map((fit) => fit[mark][k])) / grid.spacing));
  return binnedHawkes({
    baseline: rates.map((row) => row[0]),
    grid,
    kernels: rates.map((row) => chunks(row.slice(1), grid.points)),
    floor,
  });
}
