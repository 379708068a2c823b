import { InputError } from "../../errors";
import { countUpTo, evenly, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { mean } from "../../math/statistics";
import type { SpaceTimeSequence } from "../../spatial/excitation/process";
import type { SpatialHawkes } from "../../spatial/excitation/spatial-hawkes";
import { samplePattern } from "../../spatial/intensity/model";
import { contains, type Sides } from "../../spatial/window";

// Version 0.1.0 stored its fits with times as a `SpatialHawkes`, and they predict as they did.

/** Over all the futures. */
const MOST_EVENTS = 2e7;

/** The count in each future, drawn generation by generation. */
export function hawkesFutures(
  rng: Rng,
  model: SpatialHawkes,
  record: SpaceTimeSequence,
  horizon: number,
  box: Sides,
  paths: number,
): number[] {
  const { baseline, branching, decay, reach } = model.settings;
  const { background } = model;
  const tries = rng.split("edges");
  const kept = mean(evenly(record.places ?? [], 500).map((place) => Number(model.step(tries, place) !== undefined)));
  if (decay * (branching * kept - 1) * horizon > Math.log(MOST_EVENTS / paths))
    throw new InputError(
      `This fit is explosive, with a branching ratio of ${branching.toFixed(2)}, and its count grows without end; choose a shorter horizon than ${horizon}.`,
    );
  const thinning = 4000 / background.expectedCount();
  const pool = samplePattern(rng, {
    window: background.window,
    intensity: (points) => background.intensity(points).map((rate) => rate * thinning),
  });
  const past = record.times.flatMap((time, i) =>
    record.end - time < reach ? [{ time: time - record.end, place: record.places?.[i] as number[] }] : [],
  );
  /** The share of an event's offspring that is born between now and the horizon, and the lag at which that begins. */
  const due = (time: number): { share: number; from: number } => {
    const from = Math.max(0, -time);
    return { from, share: Math.exp(-decay * from) - Math.exp(-decay * Math.min(reach, horizon - time)) };
  };
  let total = 0;
  const owed = past.map(({ time }) => {
    total += branching * due(time).share;
    return total;
  });
  let drawn = 0;
  const arrivals = (expected: number, each: (at: number) => void): void => {
    for (let at = rng.exponential(); at < expected; at += rng.exponential()) {
      if (++drawn > MOST_EVENTS)
        throw new InputError(
          `These futures hold more than 20 million events; choose a shorter horizon than ${horizon}, or fewer paths.`,
        );
      each(at);
    }
  };
  return range(paths).map(() => {
    const events: typeof past = [];
    const beget = ({ time, place }: (typeof past)[number]): void => {
      const [{ from, share }, landed] = [due(time), model.step(rng, place)];
      if (landed)
        events.push({ time: time - Math.log(Math.exp(-decay * from) - rng.uniform() * share) / decay, place: landed });
    };
    arrivals(baseline * horizon, (at) =>
      events.push({ time: at / baseline, place: pool[rng.integer(0, pool.length - 1)] }),
    );
    arrivals(total, (at) => beget(past[countUpTo(owed, at)]));
    for (const event of events) arrivals(branching * due(event.time).share, () => beget(event));
    return events.filter(({ place }) => contains({ ...model.region, sides: box }, place)).length;
  });
}
