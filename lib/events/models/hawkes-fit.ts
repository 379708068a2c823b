import { requireCount } from "../../errors";
import { concatenate, geomspace, type Numbers, range } from "../../math/arrays";
import { minimise, type Objective } from "../../math/optimise";
import { quantiles } from "../../math/statistics";
import { type ClassicalModel, countByMark, type FitOptions } from "../classical";
import { countScored, type EventSequence, exposure, firstEvents, gapsOf, waitBegan } from "../sequence";
import { type HawkesSettings, hawkes } from "./hawkes";

export interface HawkesFitOptions extends FitOptions {
  /** How many exponentials the kernel sums. The default is 1. All pairs of marks share their decays. */
  exponentials?: number;
}

/** A sequence in units of the mean gap. `waits` ends with the quiet stretch. */
interface Scaled {
  waits: Float64Array;
  marks: Int32Array;
  given: number;
}

/** Starting decays are compared on at most this many events. */
const TRIAL_EVENTS = 20_000;

function scaled(sequence: EventSequence, unit: number, marked: boolean): Scaled {
  const { times, end, given = 0 } = sequence;
  const waits = new Float64Array(times.length + 1).map((_, i) => ((times[i] ?? end) - waitBegan(sequence, i)) / unit);
  return {
    waits,
    marks: marked && times.length > 0 ? Int32Array.from(sequence.marks as Numbers) : new Int32Array(times.length),
    given,
  };
}

/**
 * The negative log-likelihood per event and its gradient, by Ozaki's (1979) recursion. The variables are logarithms:
 * of each baseline above `floor`, then of branching[k][effect][cause], then of each decay above `slowest`.
 */
export function hawkesObjective(
  data: Scaled[],
  marks: number,
  exponentials: number,
  floor: number,
  slowest = 0,
): Objective {
  const [width, firstDecay] = [exponentials * marks, marks + exponentials * marks * marks];
  // Over the earlier events of each cause: Σ exp(−decay · lag), and Σ lag · exp(−decay · lag).
  const [near, lagged] = [new Float64Array(width), new Float64Array(width)];
  return (x, gradient) => {
    const p = x.map((log, j) => Math.exp(log) + (j >= firstDecay ? slowest : 0));
    const area = new Float64Array(width); // ∫ decay · near dt over the scored time
    const areaSlope = new Float64Array(width); // its derivative in the decay
    let [logRates, watched, events] = [0, 0, 0];
    gradient.fill(0);
    for (const { waits, marks: markAt, given } of data) {
      near.fill(0);
      lagged.fill(0);
      const count = markAt.length;
      for (let i = 0; i <= count; i++) {
        const wait = waits[i];
        if (i === given) {
          for (let j = 0; j < width; j++) {
            area[j] += near[j];
            areaSlope[j] -= lagged[j];
          }
        }
        for (let k = 0; k < exponentials; k++) {
          const left = Math.exp(-p[firstDecay + k] * wait);
          for (let j = k * marks; j < (k + 1) * marks; j++) {
            // Subnormal numbers are a hundred times slower, and worth nothing here.
            const kept = near[j] > 1e-100 ? left : 0;
            lagged[j] = (lagged[j] + wait * near[j]) * kept;
            near[j] *= kept;
          }
        }
        if (i >= given) watched += wait;
        if (i === count) break;
        const mark = markAt[i];
        if (i >= given) {
          let rate = floor + p[mark];
          for (let k = 0; k < exponentials; k++) {
            const row = marks + (k * marks + mark) * marks;
            let pull = 0;
            for (let c = 0; c < marks; c++) pull += p[row + c] * near[k * marks + c];
            rate += p[firstDecay + k] * pull;
          }
          logRates += Math.log(rate);
          events++;
          gradient[mark] -= 1 / rate;
          for (let k = 0; k < exponentials; k++) {
            const row = marks + (k * marks + mark) * marks;
            const decay = p[firstDecay + k];
            let slope = 0;
            for (let c = 0; c < marks; c++) {
              gradient[row + c] -= (decay / rate) * near[k * marks + c];
              slope += p[row + c] * (near[k * marks + c] - decay * lagged[k * marks + c]);
            }
            gradient[firstDecay + k] -= slope / rate;
            area[k * marks + mark]++;
          }
        }
        for (let k = 0; k < exponentials; k++) near[k * marks + mark]++;
      }
      for (let j = 0; j < width; j++) {
        area[j] -= near[j];
        areaSlope[j] += lagged[j];
      }
    }
    let loss = -logRates;
    for (let m = 0; m < marks; m++) {
      loss += (floor + p[m]) * watched;
      gradient[m] += watched;
      for (let j = 0; j < width; j++) {
        const k = Math.floor(j / marks);
        const at = marks + (k * marks + m) * marks + (j % marks);
        loss += p[at] * area[j];
        gradient[at] += area[j];
        gradient[firstDecay + k] += p[at] * areaSlope[j];
      }
    }
    for (let j = 0; j < x.length; j++) gradient[j] *= Math.exp(x[j]) / events;
    return loss / events;
  };
}

/** The leading sequences, cut to hold about `budget` scored events. */
function leading(sequences: readonly EventSequence[], budget: number): EventSequence[] {
  let left = budget;
  return sequences.flatMap((sequence) => {
    const wanted = left;
    left -= countScored([sequence]);
    return wanted <= 0 ? [] : [left >= 0 ? sequence : firstEvents(sequence, (sequence.given ?? 0) + wanted)];
  });
}

/**
 * Maximum likelihood by L-BFGS, from the best of several starting decays. No baseline falls below half an event in
 * the whole time watched, so that a rare mark stays possible. No influence outlasts a third of that time: a slower
 * decay cannot be told from a trend, and the branching would run off to infinity.
 */
export function fitHawkes(
  sequences: readonly EventSequence[],
  options: HawkesFitOptions = {},
): ClassicalModel<HawkesSettings> {
  const counts = countByMark(sequences, options);
  const [marks, events] = [counts.length, countScored(sequences)];
  const exponentials = requireCount("exponentials", options.exponentials ?? 1);
  const [unit, floor, slowest] = [exposure(sequences) / events, 0.5 / events, 3 / events];
  const objectiveOn = (some: readonly EventSequence[]): Objective =>
    hawkesObjective(
      some.map((sequence) => scaled(sequence, unit, marks > 1)),
      marks,
      exponentials,
      floor,
      slowest,
    );

  const sample = leading(sequences, TRIAL_EVENTS);
  const [shortGap] = quantiles(concatenate(sample.map(gapsOf)), [0.05]);
  const trial = objectiveOn(sample);
  const shares = counts.map((count) => count / events);
  const starts = geomspace(0.03, Math.max(1, Math.min(1e9, unit / shortGap)), 5).map((decay) => [
    ...shares.map((share) => share / 2),
    ...range(exponentials).flatMap(() => shares.flatMap((share) => shares.map(() => share / (2 * exponentials)))),
    ...range(exponentials).map((k) => decay * 10 ** (k - (exponentials - 1) / 2)),
  ]);
  const best = starts
    .map((start) => minimise(trial, start.map(Math.log), { iterations: 20 }))
    .reduce((a, b) => (b.value < a.value ? b : a));
  const p = minimise(objectiveOn(sequences), best.x, {
    iterations: 300,
    // The gradient's own sampling error is about 1/√events. Where a pass is dear, a hundredth of that is enough.
    tolerance: events > 100_000 ? 1e-2 / Math.sqrt(events) : Math.min(1e-6, 1e-4 / Math.sqrt(events)),
  }).x.map(Math.exp);

  const baseline = range(marks).map((m) => (floor + p[m]) / unit);
  const branching = range(exponentials).map((k) => {
    const matrix = range(marks).map((m) => range(marks).map((c) => p[marks + (k * marks + m) * marks + c]));
    return marks > 1 ? matrix : matrix[0][0];
  });
  const decay = Array.from(p.subarray(-exponentials), (value) => (slowest + value) / unit);
  const single = <T>(values: T[]): T | T[] => (values.length > 1 ? values : values[0]);
  return hawkes({ baseline: single(baseline), branching: single(branching), decay: single(decay) });
}
