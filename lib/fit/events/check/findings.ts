import { endToEnd, type FitCheck } from "../../../events/metrics/residuals";
import type { SequenceScore } from "../../../events/model";
import { countScored } from "../../../events/sequence";
import { formatCount } from "../../../io/text";
import { range, sum } from "../../../math/arrays";
import { logGamma, logUpperGamma, normalCdf } from "../../../math/special";
import { correlation, ksTestUniform, quantiles } from "../../../math/statistics";
import { type Clock, inWords } from "../../clock";
import { type Finding, levelOf } from "../../verdict";
import { ensembleOf, following } from "../uncertainty/futures";
import type { Backtest, Trial } from "./backtest";

export interface Tested {
  findings: Finding[];
  measures: Record<string, number>;
}

export const scoresOf = ({ model, sequences }: Pick<Trial, "model" | "sequences">): SequenceScore[] =>
  following(model, sequences).score(sequences);

const rounded = (count: number): string => formatCount(Math.round(count));

/** By time-rescaling, the gaps should be independent draws from Exponential(1). */
export function testGaps(scores: readonly SequenceScore[]): Tested & { rescaled: FitCheck } {
  const { gaps: rescaledGaps, unfinished } = endToEnd(scores);
  const count = rescaledGaps.length;
  const uniform = rescaledGaps.map((gap) => -Math.expm1(-gap));
  const { statistic, pValue } = ksTestUniform(uniform);
  const ks = `KS distance ${statistic.toFixed(3)}, p ${pValue < 0.001 ? "< 0.001" : `= ${pValue.toFixed(3)}`}`;
  const lengths = levelOf(pValue, statistic / 0.04);
  const memory = count > 2 ? correlation(uniform.subarray(1), uniform.subarray(0, -1)) : 0;
  // One gap hardly moves the KS test, however absurd it is.
  const longest = rescaledGaps.reduce((most, gap) => Math.max(most, gap), unfinished);
  const faults: Finding[] = [
    {
      level: levelOf(2 * normalCdf(-Math.abs(memory) * Math.sqrt(count)), Math.abs(memory) / 0.1),
      text: `its errors in one gap foretell those in the next (correlation ${memory.toFixed(2)})`,
    },
    {
      level: levelOf(count * Math.exp(-longest), longest / 25),
      text: `it expected ${rounded(longest)} events in a stretch that had none`,
    },
  ];
  return {
    findings: [
      {
        level: lengths,
        text: `the gaps ${lengths === "fits" ? "have" : "do not have"} the lengths that it expects (${ks})`,
      },
      ...faults.filter(({ level }) => level !== "fits"),
    ],
    measures: { events: count, ksDistance: statistic, ksPValue: pValue, gapCorrelation: memory, longestGap: longest },
    rescaled: { rescaledGaps, statistic, pValue },
  };
}

const expectedIn = (scores: readonly SequenceScore[]): number =>
  sum(scores.map(({ compensator, tail }) => sum(compensator) + tail));

/** The scores with the integrated intensity scaled to the count. */
export function toTotal(scores: readonly SequenceScore[]): SequenceScore[] {
  const scale = sum(scores.map(({ compensator }) => compensator.length)) / expectedIn(scores);
  return scores.map((own) => ({
    ...own,
    compensator: own.compensator.map((gap) => gap * scale),
    tail: own.tail * scale,
  }));
}

/** In each fold, the count less the integrated intensity is a martingale, whose variance is that integral. */
export function testTotal(trials: readonly Trial[], scores: readonly SequenceScore[][]): Tested {
  const folds = trials.map((trial, k) => {
    const { sequences, trained } = trial;
    const expected = expectedIn(scores[k]);
    const seen = countScored(sequences);
    const drawn = seen > 5000 ? [] : ensembleOf(trial, sequences, { most: 20, work: 2e5 });
    const roots = drawn.length > 1 ? drawn.map((model) => 2 * Math.sqrt(expectedIn(model.score(sequences)))) : [0];
    // The fitted parameters' own error widens that. Its sd is read from quantiles, as one draw may be wild.
    const [low, high] = quantiles(roots, [0.1, 0.9]);
    const dispersion = 1 + Math.max(Math.min(seen, expected) / trained, ((high - low) / 2.4) ** 2);
    return { seen, expected, square: (4 * (Math.sqrt(seen) - Math.sqrt(expected)) ** 2) / dispersion };
  });
  const total = (of: (fold: (typeof folds)[number]) => number): number => sum(folds.map(of));
  const seen = total((fold) => fold.seen);
  const expected = total((fold) => fold.expected);
  const pValue = Math.exp(logUpperGamma(folds.length / 2, total(({ square }) => square) / 2));
  const level = levelOf(pValue, total((fold) => Math.abs(fold.seen - fold.expected)) / seen / 0.2);
  const worst = folds.reduce((a, b) => (b.square > a.square ? b : a));
  const text =
    level === "fits" || folds.length === 1
      ? `it expected ${rounded(expected)} events in all, and ${rounded(seen)} came`
      : `it expected ${rounded(worst.expected)} events in one fold, and ${rounded(worst.seen)} came`;
  return { findings: [{ level, text }], measures: { expectedEvents: expected, totalPValue: pValue } };
}

/** Ends that are read off 200 paths, and windows that share a fit, miss a little more often than 5%. */
const MISS_RATE = 0.07;

export function testForecasts({ horizon, windows }: Backtest, clock: Clock): Tested {
  const count = windows.length;
  if (count === 0) return { findings: [], measures: {} };
  const held = windows.filter(({ seen, count: own }) => own && own.lower <= seen && seen <= own.upper).length;
  const error = sum(windows.map(({ seen, count: own }) => Math.abs(seen - (own?.mean ?? 0))));
  const chances = range(held + 1).map((k) => {
    const ways = logGamma(count + 1) - logGamma(k + 1) - logGamma(count - k + 1);
    return Math.exp(ways) * (1 - MISS_RATE) ** k * MISS_RATE ** (count - k);
  });
  const size = Math.min((0.95 - held / count) / 0.3, error / Math.max(1, sum(windows.map(({ seen }) => seen))) / 0.1);
  return {
    findings: [
      {
        level: levelOf(sum(chances), size),
        text: `its 95% intervals held ${held} of ${count} counts that were forecast ${inWords(horizon.length, clock)} ahead`,
      },
    ],
    measures: {
      forecasts: count,
      forecastHorizon: horizon.length,
      forecastCoverage: held / count,
      forecastError: error / count,
    },
  };
}
