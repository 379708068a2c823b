import { dot, range, sum } from "../../math/arrays";
import { rowStart } from "../../math/linear-algebra";
import type { SmoothFunction } from "../../math/optimise";

// With independent numbers, a spline's slope is jagged, and the blocks gain likelihood by nudging single gaps onto its
// peaks. That has countless local optima, among which rounding chooses, and so the unit of time. We therefore keep the
// knots evenly spaced, and give each log slope a smooth prior: a cosine series whose terms shrink.

/** The prior's sd of term k, for the trend and for the two splines of the gaps. */
const trendSd = (k: number): number => 0.5 / k;
const gapSd = (k: number): number => 0.5 / k ** 3;
/** A gap meets dozens of a block's numbers, so each must be small. */
const BLOCK_SD = 0.02;

interface TriangularPrior {
  size: number;
  /** From the search's variables to logScale, the three splines and the blocks. All 0 is a constant rate. */
  toFree(x: Float64Array): Float64Array;
  /** Turns the NLL of those numbers into the negative log posterior of the search's variables. */
  penalise(loss: SmoothFunction): SmoothFunction;
}

/** `constant` is the logScale of a constant rate. */
export function triangularPrior(
  design: Record<"knots" | "layers" | "blockSize" | "freedom" | "events" | "constant", number>,
): TriangularPrior {
  const { knots, layers, blockSize, freedom, events, constant } = design;
  const terms = range(knots - 1).map((i) => i + 1);
  const sds = [
    1,
    ...[trendSd, gapSd, gapSd].flatMap((sd) => terms.map((k) => freedom * sd(k))),
    ...range(layers * rowStart(blockSize)).map(() => freedom * BLOCK_SD),
  ];
  const firstBlock = 1 + 3 * terms.length;
  // The search runs in a guess at the posterior's sds. One gap in `blockSize` meets a given row of a block.
  const units = sds.map((sd, i) => (sd ** -2 + events / (i < firstBlock ? 1 : blockSize)) ** -0.5);
  const cosinesAt = (place: number): number[] => terms.map((k) => Math.cos((Math.PI * k * place) / knots));
  const atMiddles = range(knots).map((bin) => cosinesAt(bin + 0.5));
  const atKnots = range(knots + 1).map(cosinesAt);
  const perSpline = 3 * knots + 1;

  const toFree = (x: Float64Array): Float64Array => {
    const values = x.map((value, i) => value * units[i]);
    const free = new Float64Array(1 + 3 * perSpline + x.length - firstBlock);
    free[0] = constant + values[0];
    for (const spline of range(3)) {
      const series = values.subarray(1 + spline * terms.length, 1 + (spline + 1) * terms.length);
      const heights = atMiddles.map((cosines) => dot(cosines, series));
      const level = Math.log(sum(heights.map(Math.exp)) / knots);
      free.set([...heights, ...atKnots.map((cosines) => dot(cosines, series) - level)], 1 + spline * perSpline + knots);
    }
    free.set(values.subarray(firstBlock), 1 + 3 * perSpline);
    return free;
  };

  const penalise: TriangularPrior["penalise"] = (loss) => (x, gradient) => {
    const free = toFree(x);
    const byFree = new Float64Array(free.length);
    let total = loss(free, byFree);
    gradient.fill(0).set(byFree.subarray(1 + 3 * perSpline), firstBlock);
    gradient[0] = byFree[0];
    for (const spline of range(3)) {
      const from = 1 + spline * perSpline + knots;
      const heights = free.subarray(from, from + knots).map(Math.exp);
      const byLevel = -sum(byFree.subarray(from + knots, from + 2 * knots + 1)) / sum(heights);
      [...atMiddles, ...atKnots].forEach((cosines, i) => {
        const pull = byFree[from + i] + (i < knots ? byLevel * heights[i] : 0);
        for (let k = 0; k < terms.length; k++) gradient[1 + spline * terms.length + k] += pull * cosines[k];
      });
    }
    for (let i = 0; i < x.length; i++) {
      const precision = (units[i] / sds[i]) ** 2;
      total += (precision * x[i] * x[i]) / 2;
      gradient[i] = gradient[i] * units[i] + precision * x[i];
    }
    return total;
  };
  return { size: sds.length, toFree, penalise };
}
