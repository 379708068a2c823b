import { requireNonNegative, requirePositive } from "../../../errors";
import { range, sum } from "../../../math/arrays";
import type { ClassicalModel } from "../../classical";
import { Bumps, SQRT_2PI } from "./bumps";
import { checkGrid, checkTable, type LagGrid } from "./grid";
import { envelope, laggedModel, sumOfEnvelopes } from "./past";

export interface BasisHawkesSettings {
  /** For each mark, the rate of events that nothing set off. */
  baseline: number[];
  grid: LagGrid;
  /** `weights[effect][cause][point]`: the events that the Gaussian at that lag sets off. The one at 0 sets off half. */
  weights: number[][][];
  /** The sd of every Gaussian. The default is spacing / π. */
  width?: number;
}

/** HP-GS (Xu et al., 2016): a Hawkes process whose kernels are sums of Gaussian densities on a grid of lags. */
export function basisHawkes(settings: BasisHawkesSettings): ClassicalModel<BasisHawkesSettings> {
  const grid = checkGrid(settings.grid);
  const { baseline, weights, width = grid.spacing / Math.PI } = settings;
  const marks = baseline?.length || 1;
  checkTable("baseline", baseline, [marks], requirePositive);
  checkTable("weights", weights, [marks, marks, grid.points], requireNonNegative);
  const scale = 1 / (SQRT_2PI * requirePositive("width", width));
  const bumps = new Bumps(grid);
  // heights[cause][point][effect], and their totals over the effects.
  const heights = range(marks).map((cause) =>
    range(grid.points).map((point) => Float64Array.from(weights, (row) => row[cause][point] * scale)),
  );
  const totals = heights.map((points) => Float64Array.from(points, sum));
  const weighted = (cause: number, count: number): number => {
    let total = 0;
    for (let k = 0; k < count; k++) total += totals[cause][bumps.point[k]] * bumps.value[k];
    return total;
  };
  const [background, reach] = [sum(baseline), bumps.reach(width)];
  // A curve passes its chord by at most cell² / 8 times its curvature, and a bump's is at most 1 / width².
  const envelopes = totals.map((each, cause) =>
    envelope((lag) => weighted(cause, bumps.at(width, lag)), width / 8, reach, sum(each) / 512),
  );
  return laggedModel({
    kind: "basis-hawkes",
    settings: { baseline, grid, weights, width },
    marks,
    reach,
    refresh: grid.spacing,
    rates(past, wait, into) {
      into.set(baseline);
      for (let cause = 0; cause < marks; cause++) {
        for (const lag of past[cause]) {
          for (let k = bumps.at(width, lag + wait) - 1; k >= 0; k--) {
            const height = heights[cause][bumps.point[k]];
            for (let m = 0; m < marks; m++) into[m] += height[m] * bumps.value[k];
          }
        }
      }
    },
    compensator(past, wait) {
      let area = background * wait;
      for (let cause = 0; cause < marks; cause++)
        for (const lag of past[cause]) area += weighted(cause, bumps.over(width, lag, wait));
      return area;
    },
    ceiling: (past, wait) => background + sumOfEnvelopes(envelopes, past, wait),
  });
}
