import { mean, range } from "stochlab/math";
import { tableOf, toMarkdown } from "stochlab/plot";
import type { Case, Measurement } from "../case";
import { compareLongSeries } from "../fitting";
import { withPeer } from "../peers";
import { ourForecast, ourGaps, peerForecasts } from "./curves/against-peers";
import { NAMED_SERIES } from "./curves/named-series";
import { type Outcome, pooled, simulate } from "./curves/simulations";
import { TRUTHS } from "./curves/truths";

const RUNS = Number(process.env.SIMULATIONS ?? 100);

/** The table goes to standard error. Each of `shares` is over 1 where its limit is missed. */
function measured(rows: object[], shares: number[], against: string): Measurement {
  console.error(toMarkdown(tableOf(rows)));
  const ratio = Math.max(...shares);
  return { ours: ratio, peer: 1, ratio, spread: 0, unit: "the largest share of a limit", against, limit: 1 };
}

const coverage =
  (kind: string): Case =>
  async () => {
    const rows = [];
    for (const size of [15, 100, 1000]) {
      const outcomes: Outcome[] = [];
      for (const run of range(RUNS)) outcomes.push(...(await simulate(kind, size, run)));
      rows.push(...pooled(outcomes).map((found) => ({ kind, size, runs: RUNS, ...found })));
    }
    const shares = rows.flatMap(({ size, held, worstFifth }) => [
      (0.95 - held) / 0.03,
      TRUTHS[kind].discrete ? 0 : (held - 0.95) / 0.03,
      size === 1000 ? (0.95 - worstFifth) / 0.05 : 0,
    ]);
    return measured(rows, shares, "92 to 98% held, and 90% in each fifth");
  };

const geometricMean = (ratios: number[]): number => Math.exp(mean(ratios.map(Math.log)));

const forecasts: Case = () =>
  withPeer(
    "series.Forecaster",
    () => ({}),
    async (peer) => {
      const rows = [];
      for (const series of Object.keys(NAMED_SERIES)) {
        const [{ ets, arima }, { model, error, held }] = [await peerForecasts(peer, series), await ourForecast(series)];
        rows.push({ series, model, error, held, overEts: error / ets.error, overArima: error / arima.error });
      }
      const overEts = geometricMean(rows.map((row) => row.overEts));
      const overArima = geometricMean(rows.map((row) => row.overArima));
      const held = mean(rows.map((row) => row.held));
      const all = { series: "all", held, overEts, overArima };
      return measured([...rows, all], [overEts, overArima, 0.88 / held], "each peer's error, and 88% held");
    },
  );

const gaps: Case = async () => {
  const rows = [];
  for (const series of Object.keys(NAMED_SERIES)) {
    const { error, lines, held } = await ourGaps(series);
    rows.push({ series, error, held, overLines: error / lines });
  }
  const overLines = geometricMean(rows.map((row) => row.overLines));
  return measured([...rows, { series: "all", overLines }], [overLines], "straight lines");
};

export const CURVE_CASES: Record<string, Case> = {
  ...Object.fromEntries(Object.keys(TRUTHS).map((kind) => [`calibration/curve/${kind}`, coverage(kind)])),
  "calibration/curve/real-forecasts": forecasts,
  "calibration/curve/real-gaps": gaps,
  "calibration/curve/size": compareLongSeries,
};
