import { requirePositive, requireProbability } from "../errors";
import { countUpTo, linspace, type Numbers, range } from "../math/arrays";
import type { Rng } from "../math/random";
import { mean } from "../math/statistics";
import type { EventModel, SampleOptions } from "./model";
import { type NextEvent, nextEvent } from "./next-event";
import type { EventSequence } from "./sequence";

export interface CountInterval {
  mean: number;
  lower: number;
  upper: number;
}

export interface ForecastOptions extends Pick<SampleOptions, "side" | "limit"> {
  /** How far past the end of the history to look. */
  horizon: number;
  /** How many futures to draw. The default is 1,000. */
  paths?: number;
  /** The share of futures within each interval. The default is 0.95. */
  level?: number;
}

export interface Forecast {
  level: number;
  /** The number of events within the horizon. */
  count: CountInterval;
  countByMark: CountInterval[];
  /** The count so far, at times across the horizon. */
  cumulative: (CountInterval & { time: number })[];
  next: NextEvent;
  futures: EventSequence[];
}

/** The ends are counts that occurred, so the interval holds at least `level` of them. */
export function countInterval(counts: Numbers, level: number): CountInterval {
  const sorted = Float64Array.from(counts).sort();
  const outside = Math.floor((sorted.length * (1 - level)) / 2);
  return { mean: mean(sorted), lower: sorted[outside], upper: sorted[sorted.length - 1 - outside] };
}

/** What follows a history, from sampled futures. It takes the model as true: its own uncertainty is not included. */
export function forecast(rng: Rng, model: EventModel, history: EventSequence, options: ForecastOptions): Forecast {
  const { horizon, paths = 1000, level = 0.95, side, limit } = options;
  requireProbability("level", level);
  const until = history.end + requirePositive("horizon", horizon);
  const futures = model.sample(rng, history, { until, paths, side, limit });
  const byMark = range(model.marks).map(() => new Float64Array(paths));
  futures.forEach(({ times, marks }, path) => {
    for (let i = 0; i < times.length; i++) byMark[marks?.[i] ?? 0][path]++;
  });
  const countBy = (time: number): CountInterval =>
    countInterval(
      futures.map(({ times }) => countUpTo(times, time)),
      level,
    );
  return {
    level,
    count: countBy(until),
    countByMark: byMark.map((counts) => countInterval(counts, level)),
    cumulative: linspace(history.end, until, 51).map((time) => ({ time, ...countBy(time) })),
    next: nextEvent(model, history),
    futures,
  };
}
