import { mean, range } from "stochlab/math";
import { tableOf, toMarkdown } from "stochlab/plot";
import { hourlyFit } from "../fitting";
import { withPeer } from "../peers";
import { ourForecast, ourGaps, peerForecasts } from "./curves/against-peers";
import { NAMED_SERIES } from "./curves/named-series";
import { type Outcome, pooled, simulate } from "./curves/simulations";
import { TRUTHS } from "./curves/truths";
import { atLeast, atMost, type Figure, SIMULATIONS, type Study } from "./figures";

const coverage =
  (kind: string): Study =>
  async () => {
    const figures: Figure[] = [];
    for (const size of [15, 100, 1000]) {
      const outcomes: Outcome[] = [];
      for (const run of range(SIMULATIONS)) outcomes.push(...(await simulate(kind, size, run)));
      for (const { use, held, worstFifth } of pooled(outcomes)) {
        const name = `${size} rows, ${use}`;
        figures.push(held > 0.95 && !TRUTHS[kind].discrete ? atMost(name, held, 0.98) : atLeast(name, held, 0.92));
        if (size === 1000) figures.push(atLeast(`${name}, worst fifth`, worstFifth, 0.9));
      }
    }
    return figures;
  };

const geometricMean = (ratios: number[]): number => Math.exp(mean(ratios.map(Math.log)));

/** The table of each series goes to standard error. */
const forecasts: Study = () =>
  withPeer(
    "series.Forecaster",
    () => ({}),
    async (peer) => {
      const rows = [];
      for (const series of Object.keys(NAMED_SERIES)) {
        const [{ ets, arima }, { model, error, held }] = [await peerForecasts(peer, series), await ourForecast(series)];
        rows.push({ series, model, error, held, overEts: error / ets.error, overArima: error / arima.error });
      }
      console.error(toMarkdown(tableOf(rows)));
      return [
        atMost("error over ETS's", geometricMean(rows.map((row) => row.overEts)), 1),
        atMost("error over ARIMA's", geometricMean(rows.map((row) => row.overArima)), 1),
        atLeast("held", mean(rows.map((row) => row.held)), 0.88),
      ];
    },
  );

const gaps: Study = async () => {
  const rows = [];
  for (const series of Object.keys(NAMED_SERIES)) {
    const { error, lines, held } = await ourGaps(series);
    rows.push({ series, error, held, overLines: error / lines });
  }
  console.error(toMarkdown(tableOf(rows)));
  return [atMost("error over straight lines'", geometricMean(rows.map((row) => row.overLines)), 1)];
};

const size: Study = async () => {
  const [short, middling, long] = [1e3, 1e4, 1e5].map(hourlyFit);
  return [
    atMost("1,000 rows", short.busy, 60, "s"),
    atMost("100,000 rows", long.busy, 60, "s"),
    atMost("their memory", long.megabytes, 1000, "MB"),
    atMost("ten times the rows", Math.max(long.busy / middling.busy, middling.busy / short.busy), 12, "times"),
  ];
};

export const CURVE_CASES: Record<string, Study> = {
  ...Object.fromEntries(Object.keys(TRUTHS).map((kind) => [`calibration/curve/${kind}`, coverage(kind)])),
  "calibration/curve/real-forecasts": forecasts,
  "calibration/curve/real-gaps": gaps,
  "calibration/curve/size": size,
};
