import { requireFinite, requirePositive } from "../../../errors";
import { range, sum } from "../../../math/arrays";
import type { ClassicalModel } from "../../classical";
import { checkGrid, checkTable, type LagGrid } from "./grid";
import { envelope, laggedModel, type Past, sumOfEnvelopes } from "./past";

export interface BinnedHawkesSettings {
  /** For each mark, λ with no recent event. */
  baseline: number[];
  /** Each point opens a bin that is as wide as the spacing. */
  grid: LagGrid;
  /** `kernels[effect][cause][bin]`: what an event adds to λ while its lag is in that bin. It may be negative. */
  kernels: number[][][];
  /** For each mark, the least that λ can be. */
  floor: number[];
}

/** HP-LS (Eichler et al., 2017): a Hawkes process whose kernels are steps of either sign, cut off at a floor. */
export function binnedHawkes(settings: BinnedHawkesSettings): ClassicalModel<BinnedHawkesSettings> {
  const { baseline, kernels, floor } = settings;
  const { spacing, points } = checkGrid(settings.grid);
  const marks = baseline?.length || 1;
  checkTable("baseline", baseline, [marks], requireFinite);
  checkTable("floor", floor, [marks], requirePositive);
  checkTable("kernels", kernels, [marks, marks, points], requireFinite);
  // steps[cause][bin][effect], with a last bin of zeros.
  const steps = range(marks).map((cause) =>
    range(points + 1).map((bin) => Float64Array.from(kernels, (row) => row[cause][bin] ?? 0)),
  );
  const binOf = (lag: number): number => Math.min(points, Math.floor(lag / spacing));
  const linear = (past: Past, wait: number, into: Float64Array): void => {
    into.set(baseline);
    for (let cause = 0; cause < marks; cause++) {
      for (const lag of past[cause]) {
        const step = steps[cause][binOf(lag + wait)];
        for (let m = 0; m < marks; m++) into[m] += step[m];
      }
    }
  };
  const floored = (rates: ArrayLike<number>): number => {
    let total = 0;
    for (let m = 0; m < marks; m++) total += Math.max(rates[m], floor[m]);
    return total;
  };
  const [background, reach, running] = [floored(baseline), points * spacing, new Float64Array(marks)];
  const envelopes = steps.map((bins) =>
    envelope((lag) => sum(bins[binOf(lag + spacing / 2)].map((step) => Math.max(0, step))), spacing, reach),
  );
  return laggedModel({
    kind: "binned-hawkes",
    settings: { baseline, grid: { spacing, points }, kernels, floor },
    marks,
    reach,
    refresh: reach / 8,
    rates(past, wait, into) {
      linear(past, wait, into);
      for (let m = 0; m < marks; m++) into[m] = Math.max(floor[m], into[m]);
    },
    // λ is constant until some event enters its next bin, and the events do that in turn, once in each spacing.
    compensator(past, wait) {
      const turns = past
        .flatMap((lags, cause) =>
          lags.map((lag) => ({ bins: steps[cause], bin: binOf(lag), due: (binOf(lag) + 1) * spacing - lag })),
        )
        .sort((a, b) => a.due - b.due);
      linear(past, 0, running);
      let area = 0;
      let time = 0;
      for (let round = 0; round < points && turns.length > 0; round++) {
        for (const { bins, bin, due } of turns) {
          if (bin + round >= points) continue;
          const next = due + round * spacing;
          if (next >= wait) return area + floored(running) * (wait - time);
          area += floored(running) * (next - time);
          time = next;
          const left = bins[bin + round];
          const entered = bins[bin + round + 1];
          for (let m = 0; m < marks; m++) running[m] += entered[m] - left[m];
        }
      }
      return area + background * (wait - time);
    },
    ceiling: (past, wait) => background + sumOfEnvelopes(envelopes, past, wait),
  });
}
