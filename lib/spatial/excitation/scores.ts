import { InputError } from "../../errors";
import { distinct, dot, geomspace, linspace, range, sum } from "../../math/arrays";
import { type Estimate, mean, ratioEstimate } from "../../math/statistics";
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

/** The parts of `spaceTimeScores` for one sequence: totals in nats, and the time for which λ is negative. */
interface SequenceTotals extends Record<"events" | "duration" | "logLikelihood" | "negativeTime", number> {
  ownLogLikelihood?: number;
}

function totalsBySequence(
  model: SpaceTimeProcess,
  sequences: readonly SpaceTimeSequence[],
  { side = 24 }: GridOptions = {},
): SequenceTotals[] {
  const rates = model.rates(sequences);
  const events = sum(rates.map(({ length }) => length));
  if (events === 0) throw new InputError("A score per event needs at least one event.");
  const duration = sum(sequences.map(({ end }) => end));
  const least = (1e-5 * events) / (duration * measureOf(model.region) * model.marks);
  const places = cellCentres(model.region, side);
  const cells = places.length * model.marks;
  const area = measureOf(model.region) / places.length;
  const own = model.expected?.(sequences);
  return sequences.map((sequence, i) => {
    const { nodes, weights } = timeRule(sequence);
    const grid = model.onGrid(sequence, nodes, places);
    let integral = 0;
    let negative = 0;
    for (let at = 0; at < grid.length; at++) {
      if (grid[at] < 0) negative += weights[Math.floor(at / cells)];
      else integral += grid[at] * weights[Math.floor(at / cells)] * area;
    }
    const logs = sum(rates[i].map((rate) => Math.log(Math.max(rate, least))));
    return {
      events: rates[i].length,
      duration: sequence.end,
      logLikelihood: logs - integral,
      ...(own && { ownLogLikelihood: logs - own[i] }),
      negativeTime: negative / cells,
    };
  });
}

/** `spaceTimeScores`, each with its error over the sequences. */
export function spaceTimeEstimates(...given: Parameters<typeof totalsBySequence>): {
  [Name in keyof SpaceTimeScores]: Estimate;
} {
  const each = totalsBySequence(...given);
  const ratio = (above: keyof SequenceTotals, below: keyof SequenceTotals): Estimate =>
    ratioEstimate(
      each.map((totals) => Number(totals[above])),
      each.map((totals) => Number(totals[below])),
    );
  return {
    logLikelihood: ratio("logLikelihood", "events"),
    ...(each[0].ownLogLikelihood !== undefined && { ownLogLikelihood: ratio("ownLogLikelihood", "events") }),
    negativeShare: ratio("negativeTime", "duration"),
  };
}

/** The log-likelihood of equation 2 of Dong et al. (2023), divided by the number of events. */
export function spaceTimeScores(
  model: SpaceTimeProcess,
  sequences: readonly SpaceTimeSequence[],
  options: GridOptions = {},
): SpaceTimeScores {
  const { logLikelihood, ownLogLikelihood, negativeShare } = spaceTimeEstimates(model, sequences, options);
  return {
    logLikelihood: logLikelihood.value,
    ...(ownLogLikelihood && { ownLogLikelihood: ownLogLikelihood.value }),
    negativeShare: negativeShare.value,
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
