import { InputError, requireCount } from "../../errors";
import { countDropped, type Dropped } from "../../io/tables/raw-table";
import { type FileOptions, readColumns, type TableSource } from "../../io/tables/read";
import type { ValueOptions } from "../../io/tables/times";
import { sum } from "../../math/arrays";
import { type Rng, random } from "../../math/random";
import { mean, quantiles } from "../../math/statistics";
import type { Table } from "../../plot/table";
import type { Contagion } from "../../spatial/contagion/process";
import type { SpaceTimeSequence } from "../../spatial/excitation/process";
import type { SpatialHawkes } from "../../spatial/excitation/spatial-hawkes";
import { measureOf, type Sides } from "../../spatial/window";
import { type Clock, durationOf, inWords } from "../clock";
import { type Count, evidenceFor, forecast, poissonCount, summarised, uncertainCount } from "./counts";
import type { PointModel } from "./family";
import { hawkesFutures } from "./hawkes-futures";
import { type PointData, type PointSchema, placesIn } from "./read";
import { type BoxOption, sidesFrom } from "./window";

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
  /** The interval holds the count with probability 95%, allowing for the parameters' uncertainty. */
  count: { mean: number; lower: number; upper: number };
  /** One for each row of `places`: points per unit of area, and with times, per unit of time as the record ends. */
  rows?: { intensity: number | null }[];
  dropped: Dropped[];
  notes: string[];
  /** The places beside their intensities, or else the count. */
  table(): Table;
}

/** Per unit of area, and with times per unit of time, just after the record's end. */
function intensityAt(model: PointModel, record: PointData, places: readonly number[][]): number[] {
  if ("intensity" in model) return model.intensity(places);
  return Array.from(model.onGrid(record as SpaceTimeSequence, [(record.end as number) * (1 + 1e-12)], places));
}

interface Asked extends Pick<PointPredictOptions, "box" | "paths" | "seed"> {
  sides: Sides;
  horizon: number;
  clock: Clock;
  batches?: number[][];
  notes: string[];
}

function hawkesCount(model: SpatialHawkes, record: SpaceTimeSequence, asked: Asked): Count {
  const { background, settings } = model;
  const expected = settings.baseline * asked.horizon;
  if (settings.branching === 0)
    return poissonCount((expected * background.expectedCount(asked.sides)) / background.expectedCount());
  const { paths = Math.max(20, Math.min(2000, Math.floor(3e5 / expected))), seed = 0 } = asked;
  const counts = hawkesFutures(random(seed), model, record, asked.horizon, asked.sides, requireCount("paths", paths));
  const [lower, upper] = quantiles(counts, [0.025, 0.975]);
  asked.notes.push(`The count is from ${paths} sampled futures.`);
  return { mean: mean(counts), lower: Math.floor(lower), upper: Math.ceil(upper) };
}

/** The rows of so many incidents, each like one of those that were fitted. */
function rowsIn(rng: Rng, incidents: number, batches: number[][]): number {
  let left = incidents;
  let pool = sum(batches.map(([, count]) => count));
  let rows = 0;
  for (const [size, count] of batches) {
    const drawn = rng.binomial(left, count / pool);
    rows += size * drawn;
    left -= drawn;
    pool -= count;
  }
  return rows;
}

function countAhead(model: Contagion, record: SpaceTimeSequence, asked: Asked): Count {
  const { sides, horizon, clock, notes, batches, paths, seed = 0 } = asked;
  const { baseline, trend, surges, kernel, mixing } = model.settings;
  const { map } = model.replay(record);
  if (paths !== undefined) requireCount("paths", paths);
  if (!batches && !kernel && surges.length === 0 && trend.slope === 0) {
    const share = map.mass(sides) / map.mass();
    const evidence = evidenceFor(model.background, mixing !== undefined, sides, share, record.times.length);
    return uncertainCount(baseline * horizon * share, evidence);
  }
  const box = asked.box === undefined ? undefined : sides;
  const { counts, stopped } = forecast(random(seed), model, record, clock, { horizon, paths, map, box });
  notes.push(`The count is from ${counts.length} sampled futures.`);
  if (stopped > 0.01 * counts.length)
    notes.push(
      `${stopped} of them grew explosively and were cut short, so the mean and the upper end may be far higher.`,
    );
  const rng = random(seed).split("batches");
  return summarised(counts.map(([count]) => (batches ? rowsIn(rng, count, batches) : count)));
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
  if (options.box !== undefined && measureOf(region, sides) < measureOf({ sides, sphere: round }) * (1 - 1e-6))
    notes.push("The box reaches beyond the window, and only points inside the window are counted.");
  if (!clock && options.horizon !== undefined)
    throw new InputError("This fit has no times, so it takes no horizon; fit again with --time.");
  const horizon =
    clock &&
    (options.horizon === undefined ? (record.end as number) : durationOf("The horizon", options.horizon, clock));
  if (clock) notes.push(`The horizon is ${inWords(horizon as number, clock)}.`);
  const countOf = (): Count => {
    if (!("intensity" in model)) {
      const asked = {
        ...options,
        sides,
        horizon: horizon as number,
        clock: clock as Clock,
        batches: schema.batches,
        notes,
      };
      const sequence = record as SpaceTimeSequence;
      return "replay" in model ? countAhead(model, sequence, asked) : hawkesCount(model, sequence, asked);
    }
    const expected = model.expectedCount(sides);
    if (schema.count === undefined) return poissonCount(expected);
    return uncertainCount(expected, evidenceFor(model, false, sides, expected / schema.count, schema.count));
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
  const { batches = [[1, 1]] } = schema;
  const rowsEach = sum(batches.map(([size, count]) => size * count)) / sum(batches.map(([, count]) => count));
  const rows = usable.map((place) => {
    if (typeof place === "string") countDropped(table.dropped, place);
    return { intensity: typeof place === "string" ? null : rowsEach * (rates.pop() as number) };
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
