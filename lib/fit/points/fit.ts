import type { TableSource } from "../../io/tables/read";
import { formatCount } from "../../io/text";
import { chunks, countUpTo } from "../../math/arrays";
import { type Rng, random } from "../../math/random";
import { mapPlaces, valueMap } from "../../plot/patterns";
import { formatValue } from "../../plot/table";
import { thinPoints } from "../../spatial/intensity/model";
import { toUserTime } from "../clock";
import { type Fit, openFit, type StoredFit } from "../folder";
import { type FitOptions, type Kind, runFit, type Study } from "../kind";
import type { Exhibit } from "../report";
import { checkPoints } from "./check";
import { command } from "./command";
import { type HeldOutPoints, type PointFacts, type PointModel, pointFamily } from "./family";
import { intensityAt, type PointPrediction, type PointPredictOptions, predictPoints } from "./predict";
import { type PointColumns, type PointData, type PointSchema, readPoints } from "./read";

export interface PointFitOptions extends PointColumns, FitOptions {}

export interface PointFit extends Fit<PointModel> {
  kind: "points";
  window: number[];
  /** The expected count in a box, and the intensity at any places. */
  predict(options?: PointPredictOptions): PointPrediction;
}

function pointFit(stored: StoredFit<PointModel, PointSchema>): PointFit {
  const { model, schema, data } = stored;
  const record = (): PointData => ({
    places: chunks(Array.from(data.places ?? []), 2),
    times: Array.from(data.times ?? []),
    end: data.end?.[0],
  });
  const window = schema.region.sides.flat();
  return {
    ...openFit(stored),
    kind: "points",
    window,
    predict: (options = {}) => predictPoints(model, schema, record(), options),
  };
}

/** Points at random, or with times the last of them. */
function holdOut(
  rng: Rng,
  data: PointData,
  share: number,
): { training: PointData; heldOut: HeldOutPoints; note: string } | undefined {
  const { places, times } = data;
  if (share === 0 || places.length < 10) return undefined;
  if (!times) {
    const { kept, rest } = thinPoints(rng, places, 1 - share);
    const note = `Held out: ${formatCount(rest.length)} points at random.`;
    return kept.length >= 3 && rest.length > 0
      ? { training: { places: kept }, heldOut: { data: { places: rest } }, note }
      : undefined;
  }
  const from = times[Math.max(2, Math.min(times.length - 2, Math.round((1 - share) * times.length) - 1))];
  const count = countUpTo(times, from);
  const note = `Held out: the last ${formatCount(times.length - count)} points in time, each given all before it.`;
  return {
    training: { places: places.slice(0, count), times: times.slice(0, count), end: from },
    heldOut: { data, from },
    note,
  };
}

function describeWindow(
  { x, y, region, clock, start = 0 }: PointSchema,
  { end = 0 }: PointData,
  given: boolean,
): string[] {
  const [east, north] = region.sides.map(([low, high]) => `from ${low} to ${high}`);
  const assumed = region.sphere ? "the whole sphere" : "the smallest box that holds the points";
  const caveat = `It is assumed to be ${assumed}. If points were looked for in more or less than that, give --window.`;
  return [
    `The window is ${x} ${east} and ${y} ${north}${region.sphere ? ", with areas in steradians" : ""}.${given ? "" : ` ${caveat}`}`,
    ...(clock
      ? [
          `Time runs from ${toUserTime(clock, start)} to ${toUserTime(clock, start + end)}. Rates are per ${clock.unit?.slice(0, -1) ?? "unit of time"}.`,
        ]
      : []),
  ];
}

function mapsOf(model: PointModel, { x, y, region }: PointSchema, data: PointData): Exhibit[] {
  const [places, axes] = [mapPlaces(region, 80), [x, y]];
  const area = region.sphere ? "steradian" : "unit of area";
  const colour = `log10 of points per ${area}${data.times ? " and unit of time" : ""}`;
  const map = (title: string, rates: number[], points?: number[][]): Exhibit["figure"] => {
    // A squared intensity touches 0, which would stretch the scale.
    const floor = rates.reduce((a, b) => Math.max(a, b)) / 1000;
    return valueMap(
      region,
      rates.map((rate) => Math.log10(Math.max(rate, floor))),
      { title, axes, colour, points },
    );
  };
  const caption = "The best model, fitted to all the data, with up to 2,000 of the points.";
  if ("intensity" in model) return [{ figure: map("The intensity", model.intensity(places), data.places), caption }];
  const quiet = intensityAt(model, { places: [], times: [], end: data.end }, places);
  const now = model.settings.branching > 0 && map("As the record ends", intensityAt(model, data, places));
  return [
    { figure: map("Points that nothing set off", quiet, data.places), caption },
    ...(now ? [{ figure: now, caption: "The same, with what the latest points still add to it." }] : []),
  ];
}

function study(
  source: TableSource,
  options: PointFitOptions,
): Study<PointData, HeldOutPoints, PointFacts, PointModel, PointSchema> {
  const { table, schema, data, resolution } = readPoints(random(options.seed ?? 0).split("ties"), source, options);
  const { places, times, end = 0 } = data;
  table.notes.unshift(...describeWindow(schema, data, options.window !== undefined));
  return {
    table,
    rows: places.length,
    facts: { region: schema.region, count: places.length, timed: times !== undefined, resolution },
    all: data,
    unit: times
      ? "nats per point, for its time and place, in their units"
      : "nats per point, for its place, in its units",
    split(rng, share = 0.2) {
      const fold = holdOut(rng, data, share);
      return fold && { folds: [fold], note: fold.note };
    },
    conclude({ best, model, checked: [fold] }) {
      const { check, exhibit } = checkPoints(best, fold?.model ?? model, fold?.heldOut ?? { data }, Boolean(fold));
      const record = times && {
        places: Float64Array.from(places.flat()),
        times: Float64Array.from(times),
        end: Float64Array.of(end),
      };
      return {
        check,
        fields: { window: schema.region.sides.flat() },
        schema,
        exhibits: [...mapsOf(model, schema, data).map((map) => ({ ...map, answers: true })), exhibit],
        data: { ...record },
      };
    },
  };
}

export const pointKind: Kind<PointFitOptions, PointData, HeldOutPoints, PointFacts, PointModel, PointSchema, PointFit> =
  {
    family: pointFamily,
    command,
    study,
    open: pointFit,
    predictFlags: ["box", "horizon", "paths"],
    answer(fit, places, options: PointPredictOptions) {
      const prediction = fit.predict({ ...options, places });
      const { box, horizon, count, table } = prediction;
      const when = horizon === undefined ? "" : ", within that horizon";
      const sentence = `Expected in the box ${box}${when}: ${formatValue(count.mean)} points, and with 95% probability ${count.lower} to ${count.upper}.`;
      if (places === undefined) return { prediction, table, text: () => sentence };
      if (options.box !== undefined) prediction.notes.push(sentence);
      return { prediction, table };
    },
  };

/** From a table of places, with or without times, to the best of several models, checked, and saved if `out` is given. */
export function fitPoints(source: TableSource, options: PointFitOptions): Promise<PointFit> {
  return runFit(pointKind, source, options);
}
