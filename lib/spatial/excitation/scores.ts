import { InputError } from "../../errors";
import { distinct, dot, geomspace, linspace, range, sum } from "../../math/arrays";
import { mean } from "../../math/statistics";
import { cellCentres, measureOf } from "../window";
import { historyOf, type SpaceTimeProcess, type SpaceTimeSequence } from "./process";

export interface GridOptions {
  /** Places along each side of the region. The default is 24. */
  side?: number;
}

export interface SpaceTimeScores {
  /** Nats per event, with max(λ, 0) integrated numerically. At an event, λ counts as at least 0.00001 of the mean rate. */
  logLikelihood: number;
  /** The same by the model's own integral, where it has one. A λ that goes negative flatters it. */
  ownLogLikelihood?: number;
  /** The share of time and space in which λ is negative. */
  negativeShare: number;
}

/** λ jumps at events and falls fastest just after them, so each gap is cut at ever longer lags, with two Gauss nodes in each piece. */
function timeRule({ times, end }: SpaceTimeSequence): { nodes: number[]; weights: number[] } {
  const stops = distinct([0, ...times, end]);
  const after = stops
    .slice(1)
    .flatMap((next, i) => [1 / 64, 1 / 8].map((share) => stops[i] + share * (next - stops[i])));
  const breaks = distinct([...stops, ...after, ...linspace(0, end, 41)]).sort((a, b) => a - b);
  const halves = breaks.slice(1).map((to, i) => (to - breaks[i]) / 2);
  return {
    nodes: halves.flatMap((half, i) => [-1, 1].map((sign) => breaks[i] + half * (1 + sign / Math.sqrt(3)))),
    weights: halves.flatMap((half) => [half, half]),
  };
}

/** The log-likelihood of equation 2 of Dong et al. (2023), divided by the number of events. */
export function spaceTimeScores(
  model: SpaceTimeProcess,
  sequences: readonly SpaceTimeSequence[],
  { side = 24 }: GridOptions = {},
): SpaceTimeScores {
  const rates = model.rates(sequences).flat();
  if (rates.length === 0) throw new InputError("A score per event needs at least one event.");
  const duration = sum(sequences.map(({ end }) => end));
  const least = (1e-5 * rates.length) / (duration * measureOf(model.region) * model.marks);
  const logs = rates.map((rate) => Math.log(Math.max(rate, least)));
  const places = cellCentres(model.region, side);
  const [cells, area] = [places.length * model.marks, measureOf(model.region) / places.length];
  let [integral, negative] = [0, 0];
  for (const sequence of sequences) {
    const { nodes, weights } = timeRule(sequence);
    const grid = model.onGrid(sequence, nodes, places);
    for (let at = 0; at < grid.length; at++) {
      if (grid[at] < 0) negative += weights[Math.floor(at / cells)];
      else integral += grid[at] * weights[Math.floor(at / cells)] * area;
    }
  }
  const own = model.expected?.(sequences);
  return {
    logLikelihood: (sum(logs) - integral) / logs.length,
    ...(own && { ownLogLikelihood: (sum(logs) - sum(own)) / logs.length }),
    negativeShare: negative / cells / duration,
  };
}

/** The mean of |λ̂ − λ| / λ over a regular grid, for a known truth. Points where that is not positive are left out. */
export function meanRelativeError(
  model: SpaceTimeProcess,
  truth: SpaceTimeProcess,
  sequences: readonly SpaceTimeSequence[],
  { side = 12 }: GridOptions = {},
): number {
  const places = cellCentres(truth.region, side);
  return mean(
    sequences.map((sequence) => {
      const times = range(100).map((i) => ((i + 0.5) * sequence.end) / 100);
      const [found, wanted] = [model, truth].map((each) => each.onGrid(sequence, times, places));
      return mean(wanted.map((rate, at) => Math.abs(found[at] - rate) / rate).filter((_, at) => wanted[at] > 0));
    }),
  );
}

export interface NextInSpace {
  time: number;
  place: number[];
  /** The likeliest. */
  mark: number;
}

/** The mean time and place of the event that follows the first `count`, under f = λ exp(−∫∫ λ) (section 5.2). */
export function expectedNext(
  model: SpaceTimeProcess,
  sequence: SpaceTimeSequence,
  count: number = sequence.times.length,
  { side = 24 }: GridOptions = {},
): NextInSpace {
  const [from, places] = [sequence.times[count - 1] ?? 0, cellCentres(model.region, side)];
  const waits = [0, ...geomspace(1e-5 * sequence.end, 10 * sequence.end, 160)];
  const grid = model
    .onGrid(
      historyOf(sequence, count),
      waits.slice(1).map((wait, i) => from + (wait + waits[i]) / 2),
      places,
    )
    .map((rate) => Math.max(rate, 1e-300));
  const [cells, area] = [places.length * model.marks, measureOf(model.region) / places.length];
  const [byPlace, byMark] = [places.map(() => 0), range(model.marks).fill(0)];
  let [wait, survival] = [0, 1];
  for (const t of range(waits.length - 1)) {
    const rates = grid.subarray(t * cells, (t + 1) * cells);
    const hazard = sum(rates) * area;
    // The last hazard goes on for ever. One that has died away would make the mean infinite, so each wait is capped.
    const chance = survival * (t === waits.length - 2 ? 1 : -Math.expm1(-hazard * (waits[t + 1] - waits[t])));
    for (let at = 0; at < cells; at++) {
      byPlace[Math.floor(at / model.marks)] += (chance * rates[at] * area) / hazard;
      byMark[at % model.marks] += (chance * rates[at]) / hazard;
    }
    wait += Math.min(chance / hazard, survival * waits[waits.length - 1]);
    survival -= chance;
  }
  return {
    time: from + wait,
    place: model.region.sides.map((_, k) =>
      dot(
        byPlace,
        places.map((place) => place[k]),
      ),
    ),
    mark: byMark.indexOf(Math.max(...byMark)),
  };
}
