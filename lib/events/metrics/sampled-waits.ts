import { InputError, requireCount } from "../../errors";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { mean } from "../../math/statistics";
import type { EventModel } from "../model";
import { firstEvents } from "../sequence";
import { type Sequences, toList } from "./likelihood";

export interface SampledWaitOptions {
  /** How many draws each prediction averages. The default is 100. */
  draws?: number;
  /** Predict only this many events, which the stream alone picks, so that models can be compared. The default is all. */
  events?: number;
}

/** The root mean square error of predicting each event's time by the mean of draws, given the events before it. */
export function sampledTimeRmse(
  rng: Rng,
  model: EventModel,
  sequences: Sequences,
  options: SampledWaitOptions = {},
): number {
  const all = toList(sequences).flatMap((sequence) =>
    range(sequence.times.length)
      .slice(sequence.given ?? 0)
      .map((index) => ({ sequence, index })),
  );
  if (all.length === 0) throw new InputError("An error in time needs at least one scored event, but there are none.");
  const { draws = 100, events = all.length } = options;
  const [paths, stream] = [requireCount("draws", draws), rng.split("draws")];
  const chosen = rng.split("events").shuffled(all).slice(0, requireCount("events", events));
  const squares = chosen.map(({ sequence, index }) => {
    const futures = model.sample(stream, firstEvents(sequence, index), { events: 1, paths });
    return (mean(futures.map(({ times }) => times[0] ?? Infinity)) - sequence.times[index]) ** 2;
  });
  return Math.sqrt(mean(squares));
}
