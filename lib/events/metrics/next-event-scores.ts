import { InputError, requireCount } from "../../errors";
import { argMax, countUpTo, geomspace, type Numbers, range, sum } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { mean } from "../../math/statistics";
import type { EventModel, Outlook } from "../model";
import { countScored, gapsOf } from "../sequence";
import { type Sequences, toList } from "./likelihood";

/** Means per event. Each event is predicted from those before it alone, so its mark is guessed without its time. */
export interface NextEventScores {
  /** The mean absolute error of the median wait, and the root mean squared error of the mean wait. */
  mae: number;
  rmse: number;
  /** |mean wait − gap| / gap, held at 100 or below. A ratio, and not a percentage. Predicting 0 scores 1. */
  mape: number;
  /** 200 |mean wait − gap| / (mean wait + gap), in percent. */
  smape: number;
  /** The continuous ranked probability score of the wait, and of its logarithm. */
  crps: number;
  logCrps: number;
  accuracy: number;
}

/** E|X − y| − ½ E|X − X′| for the samples' own distribution, by sorting. */
export function crps(samples: Numbers, observed: number): number {
  const sorted = Float64Array.from(samples).sort();
  const spread = sum(sorted.map((value, i) => (2 * i + 1 - sorted.length) * value)) / sorted.length ** 2;
  return mean(sorted.map((value) => Math.abs(value - observed))) - spread;
}

/** Evenly spaced quantiles in place of random draws, read off the compensator on a grid of waits. */
function evenDraws(outlook: Outlook, grid: number[], count: number): { waits: number[]; marks: number[] } {
  const logs = Array.from(outlook.at(grid).compensator, (area) => Math.log(Math.max(area, 1e-300)));
  const waits = range(count).map((i) => {
    const target = Math.log(-Math.log1p(-(i + 0.5) / count));
    const k = countUpTo(logs, target);
    if (k === 0 || k === grid.length) return grid[Math.max(0, k - 1)];
    return grid[k - 1] * (grid[k] / grid[k - 1]) ** ((target - logs[k - 1]) / (logs[k] - logs[k - 1]));
  });
  const shares = [1, 3, 5].map((sixth) => Array.from(outlook.marks(waits[Math.floor((sixth * count) / 6)])));
  return { waits, marks: shares[0].map((_, mark) => mean(shares.map((each) => each[mark]))) };
}

export function scoreDraws(
  draws: readonly { waits: Numbers; marks: Numbers }[],
  gaps: Numbers,
  marks: Numbers,
): NextEventScores {
  const over = (score: (waits: Float64Array, gap: number) => number): number =>
    mean(draws.map(({ waits }, i) => score(Float64Array.from(waits).sort(), gaps[i])));
  return {
    mae: over((waits, gap) => Math.abs(waits[waits.length >> 1] - gap)),
    rmse: Math.sqrt(over((waits, gap) => (mean(waits) - gap) ** 2)),
    mape: over((waits, gap) => Math.min(100, Math.abs(mean(waits) - gap) / gap)),
    smape: over((waits, gap) => (200 * Math.abs(mean(waits) - gap)) / (mean(waits) + gap)),
    crps: over(crps),
    logCrps: over((waits, gap) => crps(waits.map(Math.log), Math.log(gap))),
    accuracy: mean(draws.map((each, i) => Number(argMax(each.marks) === marks[i]))),
  };
}

export interface NextEventOptions {
  /** Draws of each wait. The default is 100. */
  samples?: number;
  /** Draws are held at this or below. The default is ten times the longest gap that is scored. */
  longest?: number;
}

/** How well any model predicts each next event, whether or not it has a density. */
export function nextEventScores(
  rng: Rng,
  model: EventModel,
  sequences: Sequences,
  options: NextEventOptions = {},
): NextEventScores {
  const list = toList(sequences);
  if (countScored(list) === 0) throw new InputError("Scores need at least one scored event, but there are none.");
  const gaps = list.flatMap((sequence) => Array.from(gapsOf(sequence)));
  const sorted = Float64Array.from(gaps).sort();
  const { samples = 100, longest = 10 * sorted[sorted.length - 1] } = options;
  const grid = geomspace(Math.min(sorted[0], longest) / 2, longest, 128);
  const draws = list.flatMap((sequence) =>
    model.outlooks(sequence, range(sequence.times.length).slice(sequence.given ?? 0)).map((outlook) => {
      const { waits, marks } =
        outlook.draw?.(rng, requireCount("samples", samples)) ?? evenDraws(outlook, grid, samples);
      return { waits: waits.map((wait) => Math.min(wait, longest)), marks };
    }),
  );
  const marks = list.flatMap(({ times, marks: each, given = 0 }) =>
    range(times.length)
      .slice(given)
      .map((i) => (model.marks > 1 ? (each?.[i] as number) : 0)),
  );
  return scoreDraws(draws, gaps, marks);
}
