import { Matrix, pseudoInverse } from "ml-matrix";
import { chunks, countUpTo, range, sum } from "../../math/arrays";
import { minimise, withNumericGradient } from "../../math/optimise";
import type { EventSequence } from "../sequence";

/** The times of each mark. */
export function timesByMark({ times, marks }: EventSequence, count: number): number[][] {
  return range(count).map((mark) => Array.from(times).filter((_, i) => count === 1 || marks?.[i] === mark));
}

/**
 * NPHC (Achab et al., 2017): the branching matrix that matches the integrated cumulants of orders 2 and 3, whatever
 * the kernels' shape. They are measured over lags up to `support`.
 */
export function branchingByCumulants(sequence: EventSequence, marks: number, support: number): number[][] {
  const [byMark, span, all] = [timesByMark(sequence, marks), sequence.end - sequence.start || 1, range(marks)];
  const rates = byMark.map((times) => times.length / span);
  // excess[i][j]: how many more events of j than usual lie around each event of i.
  const excess = byMark.map((centres) =>
    byMark.map((times, j) =>
      centres.map((t) => countUpTo(times, t + support) - countUpTo(times, t - support) - 2 * support * rates[j]),
    ),
  );
  const overlap = (i: number, j: number): number =>
    sum(
      byMark[i].map((t) => {
        const near = byMark[j].slice(countUpTo(byMark[j], t - 2 * support), countUpTo(byMark[j], t + 2 * support));
        return sum(near.map((s) => 2 * support - Math.abs(s - t)));
      }),
    ) / span;
  // Eqs. 12 and 13. Of the third order, only K_iij is matched.
  const second = all.map((i) => all.map((j) => (sum(excess[i][j]) + sum(excess[j][i])) / (2 * span)));
  const third = all.map((i) =>
    all.map(
      (j) =>
        sum(excess[i][i].map((own, n) => own * excess[i][j][n])) / span -
        rates[i] * (overlap(i, j) - 4 * support ** 2 * rates[i] * rates[j]),
    ),
  );
  const [secondSize, thirdSize] = [second, third].map(
    (matrix) => sum(matrix.flat().map((value) => value * value)) || 1,
  );

  /** Eq. 10, in R = (I − G)⁻¹, with each order measured against its own size. */
  const mismatch = (r: Float64Array): number => {
    let total = 0;
    for (let i = 0; i < marks; i++) {
      for (let j = 0; j < marks; j++) {
        let [c, k] = [-second[i][j], -third[i][j]];
        for (let m = 0; m < marks; m++) {
          const [a, b] = [r[i * marks + m], r[j * marks + m]];
          c += rates[m] * a * b;
          k += a * a * second[j][m] + 2 * a * b * (second[i][m] - rates[m] * a);
        }
        total += (c * c) / secondSize + (k * k) / thirdSize;
      }
    }
    return total;
  };
  const { x } = minimise(withNumericGradient(mismatch), Matrix.eye(marks).to1DArray(), { iterations: 50 });
  return Matrix.eye(marks)
    .sub(pseudoInverse(chunks(Array.from(x), marks), 1e-3))
    .to2DArray();
}
