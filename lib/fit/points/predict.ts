import { InputError, requireCount } from "../../errors";
import { countDropped, type Dropped } from "../../io/tables/raw-table";
import { type FileOptions, readColumns, type TableSource } from "../../io/tables/read";
import type { ValueOptions } from "../../io/tables/times";
import { countUpTo, range } from "../../math/arrays";
import { findRoot } from "../../math/optimise";
import { type Rng, random } from "../../math/random";
import { logUpperGamma } from "../../math/special";
import { mean, quantiles } from "../../math/statistics";
import type { Table } from "../../plot/table";
import type { SpaceTimeSequence } from "../../spatial/excitation/process";
import type { SpatialHawkes } from "../../spatial/excitation/spatial-hawkes";
import { samplePattern } from "../../spatial/intensity/model";
import { contains, measureOf, type Region } from "../../spatial/window";
import { durationOf, inWords } from "../clock";
import type { PointModel } from "./family";
import { type BoxOption, type PointData, type PointSchema, placesIn, sidesFrom } from "./read";

export interface PointPredictOptions extends FileOptions, ValueOptions {
  /** Where to count. The default is the whole window. */
  box?: BoxOption;
  /** Places at which to give the intensity, in the columns of the fit. */
  places?: TableSource;
  /** With times: how far past the record's end to count. The default is the record's own length. */
  horizon?: number | string;
  /** For a self-exciting model: how many futures to draw, and their seed. */
  paths?: number;
  seed?: number;
}

/** What `predict --json` prints for points. */
export interface PointPrediction {
  box: number[];
  horizon?: number;
  /** The interval holds the count with probability 95%, if the model is true. */
  count: { mean: number; lower: number; upper: number };
  /** One for each row of `places`: points per unit of area, and with times, per unit of time as the record ends. */
  rows?: { intensity: number | null }[];
  dropped: Dropped[];
  notes: string[];
  /** The places beside their intensities, or else the count. */
  table(): Table;
}

function poissonCount(expected: number): PointPrediction["count"] {
  const quantile = (probability: number): number => {
    const reached = (count: number): number => Math.exp(logUpperGamma(Math.floor(count) + 1, expected)) - probability;
    return expected > 0 ? Math.round(findRoot(reached, 0, 2 * expected + 50)) : 0;
  };
  return { mean: expected, lower: quantile(0.025), upper: quantile(0.975) };
}

/** Over all the futures. */
const MOST_EVENTS = 2e7;

/** The count in each future, drawn generation by generation. */
function futureCounts(
  rng: Rng,
  model: SpatialHawkes,
  record: SpaceTimeSequence,
  horizon: number,
  within: Region,
  paths: number,
): number[] {
  const { baseline, branching, decay, reach } = model.settings;
  const { background } = model;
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
    return events.filter(({ place }) => contains(within, place)).length;
  });
}

/** Per unit of area, and with times per unit of time, just after the record's end. */
export function intensityAt(model: PointModel, record: PointData, places: readonly number[][]): number[] {
  if ("intensity" in model) return model.intensity(places);
  return Array.from(model.onGrid(record as SpaceTimeSequence, [(record.end as number) * (1 + 1e-12)], places));
}

export function predictPoints(
  model: PointModel,
  schema: PointSchema,
  record: PointData,
  options: PointPredictOptions,
): PointPrediction {
  const { region, clock, x, y } = schema;
  const round = Boolean(region.sphere);
  const sides = options.box === undefined ? region.sides : sidesFrom("The box", options.box, round);
  const notes: string[] = [];
  if (measureOf(region, sides) < measureOf({ ...region, sides }) * (1 - 1e-9))
    notes.push("The box reaches beyond the window, and only points inside the window are counted.");
  if (!clock && options.horizon !== undefined)
    throw new InputError("This fit has no times, so it takes no horizon; fit again with --time.");
  const horizon =
    clock &&
    (options.horizon === undefined ? (record.end as number) : durationOf("The horizon", options.horizon, clock));
  if (clock) notes.push(`The horizon is ${inWords(horizon as number, clock)}.`);
  const countOf = (): PointPrediction["count"] => {
    if ("intensity" in model) return poissonCount(model.expectedCount(sides));
    const { background, settings } = model;
    const expected = settings.baseline * (horizon as number);
    if (settings.branching === 0)
      return poissonCount((expected * background.expectedCount(sides)) / background.expectedCount());
    const { paths = Math.max(20, Math.min(2000, Math.floor(3e5 / expected))), seed = 0 } = options;
    const counts = futureCounts(
      random(seed),
      model,
      record as SpaceTimeSequence,
      horizon as number,
      { ...region, sides },
      requireCount("paths", paths),
    );
    const [lower, upper] = quantiles(counts, [0.025, 0.975]);
    notes.push(`The count is from ${paths} sampled futures.`);
    return { mean: mean(counts), lower: Math.floor(lower), upper: Math.ceil(upper) };
  };
  const answer = { box: sides.flat(), horizon, count: countOf() };
  if (options.places === undefined) {
    const header = [`${x} from`, `${x} to`, `${y} from`, `${y} to`, "mean", "lower", "upper"];
    return {
      ...answer,
      dropped: [],
      notes,
      table: () => ({ header, rows: [[...answer.box, ...Object.values(answer.count)]] }),
    };
  }
  const table = readColumns(options.places, { required: [x, y] }, options, schema.reading);
  const [given, usable] = [undefined, region].map((within) =>
    placesIn(table, { ...options, x, y }, round && Boolean(within), within),
  );
  const rates = intensityAt(
    model,
    record,
    usable.filter((place) => typeof place !== "string"),
  ).reverse();
  const rows = usable.map((place) => {
    if (typeof place === "string") countDropped(table.dropped, place);
    return { intensity: typeof place === "string" ? null : (rates.pop() as number) };
  });
  const cells = (): Table["rows"] =>
    given.map((place, row) => [...(typeof place === "string" ? [null, null] : place), rows[row].intensity]);
  return {
    ...answer,
    rows,
    dropped: table.dropped,
    notes: [...notes, ...new Set(table.notes)],
    table: () => ({ header: [x, y, "intensity"], rows: cells() }),
  };
}
