import { fitCurve } from "stochlab";
import { mean, quantiles, random, range } from "stochlab/math";
import type { Peer } from "../../peers";
import { NAMED_SERIES, readSeries, type Series } from "./named-series";

/** A root mean square error, and the share of the values that the 95% intervals held. */
export interface Score {
  error: number;
  held: number;
}

function scoreOf(truth: number[], [means, lower, upper]: number[][]): Score {
  return {
    error: Math.sqrt(mean(truth.map((y, i) => (y - means[i]) ** 2))),
    held: mean(truth.map((y, i) => Number(lower[i] <= y && y <= upper[i]))),
  };
}

/** The default fit to some rows, predicting at the others. */
async function ours({ x, y, dates }: Series, seen: number[], asked: number[]): Promise<Score & { model: string }> {
  const rowAt = (i: number): object => ({ x: dates ? new Date(x[i]) : x[i], y: y[i] });
  const fit = await fitCurve(seen.map(rowAt), { x: "x", y: "y", jobs: 1, progress: false });
  const { rows } = fit.predict(asked.map(rowAt));
  const columns = (["mean", "lower", "upper"] as const).map((field) => rows.map((row) => row[field] as number));
  const model = (asked[0] > seen[seen.length - 1] && fit.forecast?.best) || fit.best;
  return {
    ...scoreOf(
      asked.map((i) => y[i]),
      columns,
    ),
    model,
  };
}

function straightLine(x: number[], y: number[], at: number): number {
  const next = Math.max(
    1,
    x.findIndex((time) => time >= at),
  );
  return y[next - 1] + ((y[next] - y[next - 1]) * (at - x[next - 1])) / (x[next] - x[next - 1]);
}

const firstNineTenths = ({ x }: Series): number => Math.round(0.9 * x.length);

/** The peers need an even grid, so a seasonal series has its missing rows filled by straight lines. */
export async function peerForecasts(peer: Peer, name: string): Promise<Record<"ets" | "arima", Score>> {
  const { season } = NAMED_SERIES[name];
  const series = await readSeries(NAMED_SERIES[name]);
  const { x, y } = series;
  const seen = firstNineTenths(series);
  const gaps = x.slice(1).map((time, i) => time - x[i]);
  const [step] = quantiles(gaps, [0.5]);
  const places = [0];
  for (const gap of gaps) places.push(places[places.length - 1] + (season > 1 ? Math.round(gap / step) : 1));
  const values = range(places[seen - 1] + 1).map((place) => straightLine(places, y, place));
  const steps = places[places.length - 1] - places[seen - 1];
  const [ets, arima] = ["ets", "arima"].map((method) => {
    const columns = peer.ask<number[][]>(method, { values, season, steps });
    return scoreOf(
      y.slice(seen),
      columns.map((column) => places.slice(seen).map((place) => column[place - values.length])),
    );
  });
  return { ets, arima };
}

export async function ourForecast(name: string): Promise<Score & { model: string }> {
  const series = await readSeries(NAMED_SERIES[name]);
  const rows = range(series.x.length);
  return ours(series, rows.slice(0, firstNineTenths(series)), rows.slice(firstNineTenths(series)));
}

/** A tenth of the rows is hidden at random, but never an end. */
export async function ourGaps(name: string): Promise<Score & { lines: number }> {
  const series = await readSeries(NAMED_SERIES[name]);
  const { x, y } = series;
  const hidden = random(0)
    .split(name)
    .shuffled(range(x.length).slice(1, -1))
    .slice(0, Math.round(x.length / 10));
  const seen = range(x.length).filter((i) => !hidden.includes(i));
  const [times, values] = [x, y].map((column) => seen.map((i) => column[i]));
  const lines = hidden.map((i) => straightLine(times, values, x[i]));
  return {
    ...(await ours(series, seen, hidden)),
    lines: scoreOf(
      hidden.map((i) => y[i]),
      [lines, lines, lines],
    ).error,
  };
}
