import { InputError } from "../../errors";
import { concatenate, type Numbers, range, sum } from "../../math/arrays";
import { logUpperGamma } from "../../math/special";
import { ksTestUniform, mean, quantiles } from "../../math/statistics";
import type { EventModel } from "../model";
import { type EventSequence, gapsOf } from "../sequence";

/** A history and one of its futures as one sequence, in which only the future is scored. */
export function continued(history: EventSequence, future: EventSequence): EventSequence {
  return {
    times: concatenate([history.times, future.times]),
    marks: future.marks && concatenate([history.marks ?? [], future.marks]),
    start: history.start,
    end: future.end,
    given: history.times.length,
  };
}

/** Under the model, each gap's cdf is uniform. It gives the KS test's p, and the mean log-likelihood per event. */
export function underModel(
  model: EventModel,
  sequences: readonly EventSequence[],
): Record<"pValue" | "logLikelihood", number> {
  const scores = model.score(sequences);
  const cdfs = concatenate(scores.map(({ compensator }) => compensator)).map((area) => -Math.expm1(-area));
  return {
    pValue: ksTestUniform(cdfs).pValue,
    logLikelihood: sum(scores.map(({ logTime, logMark }) => sum(logTime) + sum(logMark))) / cdfs.length,
  };
}

/** `counts[from][to]`, over every `stride`-th pair of neighbours. */
export function transitionCounts(rows: readonly Numbers[], states: number, stride = 1): number[][] {
  const counts = range(states).map(() => range(states).fill(0));
  for (const row of rows) for (let i = 1; i < row.length; i += stride) counts[row[i - 1]][row[i]]++;
  return counts;
}

/** The p of Pearson's test that two tables of transitions follow one law. Cells with under 10 in all are left out. */
export function sameTransitions(first: readonly number[][], second: readonly number[][]): number {
  let [statistic, freedom] = [0, 0];
  for (const [from, row] of first.entries()) {
    const cells = row.map((count, to) => [count, second[from][to]]).filter((pair) => sum(pair) >= 10);
    const [a, b] = [0, 1].map((side) => sum(cells.map((pair) => pair[side])));
    if (a === 0 || b === 0) continue;
    statistic += sum(cells.map(([x, y]) => (x * b - y * a) ** 2 / (a * b * (x + y))));
    freedom += cells.length - 1;
  }
  return freedom > 0 && statistic > 0 ? Math.exp(logUpperGamma(freedom / 2, statistic / 2)) : 1;
}

/** Stands in for a frequency of 0. The paper does not state its own. */
const SMOOTHING = 1e-8;

/**
 * Eqs. 14 and 15 of Biloš et al. (2025), for two sets of equally long futures of one history: the KL divergence of the
 * marks and the MMD of the gaps, averaged over the positions. With few futures both are far from 0 even for one law.
 */
export function distancesBetween(
  first: readonly EventSequence[],
  second: readonly EventSequence[],
  marks: number,
): Record<"kl" | "mmd", number> {
  const length = first[0]?.times.length;
  if (second.length === 0 || [...first, ...second].some(({ times }) => times.length !== length))
    throw new InputError("Distances need two sets of futures that all have the same number of events.");
  const gaps = [first, second].map((set) => set.map(gapsOf));
  const each = range(length).map((i) => {
    const [p, q] = [first, second].map((set) =>
      range(marks).map((mark) => mean(set.map((future) => Number((future.marks?.[i] ?? 0) === mark)))),
    );
    const [x, y] = gaps.map((set) => set.map((row) => row[i]));
    const reach =
      quantiles(
        [...x, ...y].flatMap((a, k, all) => all.slice(0, k).map((b) => Math.abs(a - b))),
        [0.5],
      )[0] || 1;
    const alike = (u: number[], v: number[]): number =>
      mean(u.flatMap((a) => v.map((b) => Math.exp(-0.5 * ((a - b) / reach) ** 2))));
    return [
      sum(p.map((share, k) => share * Math.log((share + SMOOTHING) / (q[k] + SMOOTHING)))),
      alike(x, x) + alike(y, y) - 2 * alike(x, y),
    ];
  });
  return { kl: mean(each.map(([kl]) => kl)), mmd: mean(each.map(([, mmd]) => mmd)) };
}
