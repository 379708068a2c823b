import type { Forecast } from "../events/forecast";
import { type Sequences, toList } from "../events/metrics/likelihood";
import { checkFit, type FitCheck, intensityAt } from "../events/metrics/residuals";
import type { EventModel } from "../events/model";
import type { EventSequence } from "../events/sequence";
import { countUpTo, distinct, geomspace, linspace, type Numbers, range } from "../math/arrays";
import { chart, type Series } from "./charts";
import type { Figure, Frame } from "./figure";

export interface TimePlotOptions extends Partial<Frame> {
  /** The name of the unit of time, such as "hours". */
  unit?: string;
  /** The stretch of time to draw. The default is the whole window. */
  between?: [number, number];
}

/** More ticks than this cannot be told apart, and would only make the figure heavy. */
const MOST_TICKS = 2000;

const timeAxis = (unit?: string): Frame["x"] => ({ title: unit ? `time (${unit})` : "time" });

function thinned(times: Numbers, from = -Infinity, to = Infinity): number[] {
  const [first, last] = [Math.max(0, countUpTo(times, from) - 1), countUpTo(times, to)];
  const count = Math.min(MOST_TICKS, last - first);
  return range(count)
    .map((i) => times[first + Math.floor((i * (last - first)) / count)])
    .filter((time) => time >= from);
}

/** One row of ticks for each sequence. */
export function plotEvents(sequences: Sequences, options: TimePlotOptions = {}): Figure {
  const list = toList(sequences);
  const series = list.map(({ times }, row): Series => {
    const x = thinned(times, ...(options.between ?? []));
    return { x, y: x.map(() => row + 1), style: "rug", look: 0 };
  });
  const y = { title: "sequence", ticks: list.length <= 12 ? list.map((_, row) => row + 1) : undefined };
  return chart(series, { x: timeAxis(options.unit), y, height: Math.min(480, 130 + 28 * list.length), ...options });
}

/** Each model's intensity as a sequence unfolds, above its events. */
export function plotIntensity(
  models: Record<string, EventModel>,
  sequence: EventSequence,
  options: TimePlotOptions = {},
): Figure {
  const [from, to] = options.between ?? [sequence.start, sequence.end];
  const events = thinned(sequence.times, from, to);
  // Where there is room, each jump is drawn from both sides.
  const sides = events.length <= 300 ? events.flatMap((time) => [time, time + (to - from) * 1e-4]) : [];
  const x = [...linspace(from, to, 501).slice(1), ...sides]
    .filter((time) => time > sequence.start && time <= to)
    .sort((a, b) => a - b);
  const series = Object.entries(models).map(
    ([name, model]): Series => ({ name, x, y: intensityAt(model, sequence, x) }),
  );
  const floor = options.y?.log
    ? Math.min(...series.flatMap(({ y }) => Array.from(y).filter((rate) => rate > 0))) / 2
    : 0;
  series.push({ name: "events", x: events, y: events.map(() => floor), style: "rug", look: "ink" });
  const y = { title: `intensity (events per ${options.unit?.replace(/s$/, "") ?? "unit of time"})` };
  return chart(series, { x: timeAxis(options.unit), y, ...options });
}

/** A QQ plot of checks that are already made. */
export function plotRescaledGaps(checks: Record<string, FitCheck>, options: Partial<Frame> = {}): Figure {
  let longest = 1;
  const series = Object.entries(checks).map(([name, { rescaledGaps, pValue }]): Series => {
    const sorted = rescaledGaps.toSorted();
    const n = sorted.length;
    // Evenly spaced along the axis, so the few points of the tail are all kept.
    const ranks = distinct(geomspace(n, 1, 150).map((above) => n - Math.round(above)));
    const x = ranks.map((rank) => -Math.log1p(-(rank + 0.5) / n));
    longest = Math.max(longest, ...x);
    const p = pValue < 0.001 ? "p < 0.001" : `p = ${pValue.toFixed(3)}`;
    return { name: `${name} (KS ${p})`, x, y: ranks.map((rank) => sorted[rank]), style: "points" };
  });
  series.push({ name: "a perfect fit", x: [0, longest], y: [0, longest], look: "ink" });
  return chart(series, {
    x: { title: "quantile of Exponential(1)" },
    y: { title: "rescaled gap (expected events)" },
    ...options,
  });
}

/** The time-rescaling check as a QQ plot: a model that fits lies on the diagonal. */
export function plotFit(
  models: Record<string, EventModel>,
  sequences: Sequences,
  options: Partial<Frame> = {},
): Figure {
  const checks = Object.entries(models).map(([name, model]) => [name, checkFit(model, sequences)]);
  return plotRescaledGaps(Object.fromEntries(checks), options);
}

/** The count of coming events under each forecast, beside what really happened if `actual` runs that far. */
export function plotForecast(
  forecasts: Record<string, Pick<Forecast, "cumulative" | "level">>,
  options: Omit<TimePlotOptions, "between"> & { actual?: EventSequence } = {},
): Figure {
  const series = Object.entries(forecasts).map(([name, { cumulative, level }]): Series => {
    const [x, y, lower, upper] = (["time", "mean", "lower", "upper"] as const).map((key) =>
      cumulative.map((point) => point[key]),
    );
    return { name: `${name}: mean and ${Math.round(100 * level)}%`, x, y, lower, upper };
  });
  if (options.actual && series.length > 0) {
    const { times, end } = options.actual;
    const x = linspace(series[0].x[0], Math.min(end, series[0].x[series[0].x.length - 1]), 300);
    series.push({
      name: "what happened",
      x,
      y: x.map((time) => countUpTo(times, time) - countUpTo(times, x[0])),
      style: "steps",
      look: "ink",
    });
  }
  return chart(series, { x: timeAxis(options.unit), y: { title: "events since the forecast" }, ...options });
}
