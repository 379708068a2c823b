import type { TableSource } from "../../io/tables/read";
import { chunks, significant } from "../../math/arrays";
import { random } from "../../math/random";
import { formatValue } from "../../plot/table";
import type { Contagion } from "../../spatial/contagion/process";
import type { SpaceTimeSequence } from "../../spatial/excitation/process";
import { isWholeSphere, measureOf } from "../../spatial/window";
import { type Clock, inWords, toUserTime, unitFor } from "../clock";
import { namesIn } from "../compare";
import { type Fit, openFit, type StoredFit } from "../folder";
import { type FitOptions, type Kind, runFit, type Study } from "../kind";
import { checkPoints } from "./check";
import { command } from "./command";
import { explosionOf } from "./counts";
import { intensityExhibit, pointTable, processExhibits } from "./exhibits";
import { type HeldOutPoints, type PointModel, pointFamily } from "./family";
import { splitPoints } from "./holdout";
import type { PointFacts } from "./maps";
import { type PointPrediction, type PointPredictOptions, predictPoints } from "./predict";
import { type PointColumns, type PointData, type PointSchema, readPoints } from "./read";

export interface PointFitOptions extends PointColumns, FitOptions {}

export interface PointFit extends Fit<PointModel> {
  kind: "points";
  /** X0, X1, Y0 and Y1. They enclose a `polygon`, whose holes run clockwise. */
  window: number[];
  polygon?: number[][][];
  area?: number;
  /** The expected count in a box, and the intensity at any places. */
  predict(options?: PointPredictOptions): PointPrediction;
}

function pointFit(stored: StoredFit<PointModel, PointSchema>): PointFit {
  const { model, schema, data } = stored;
  const record = (): PointData => ({
    places: chunks(Array.from(data.places ?? []), 2),
    times: Array.from(data.times ?? []),
    magnitudes: data.magnitudes && Array.from(data.magnitudes),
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

function describeWindow(
  { x, y, region, clock, start = 0 }: PointSchema,
  { end = 0 }: PointData,
  given: boolean,
): string[] {
  const [east, north] = region.sides.map(([low, high]) => `from ${significant(low, 10)} to ${significant(high, 10)}`);
  const shape = region.rings ? `a polygon of area ${formatValue(measureOf(region))}, within ` : "";
  const assumed = region.rings
    ? "The points clearly fill no box, so it was estimated from them"
    : `It is assumed to be ${isWholeSphere(region) ? "the whole sphere" : "the smallest box that holds the points"}`;
  const caveat = `${assumed}. If points were looked for in more or less than that, give --window.`;
  return [
    `The window is ${shape}${x} ${east} and ${y} ${north}${region.sphere ? ", with areas in steradians" : ""}.${given ? "" : ` ${caveat}`}`,
    ...(clock
      ? [
          `Time runs from ${toUserTime(clock, start)} to ${toUserTime(clock, start + end)}. In the JSON, rates are per ${clock.unit?.slice(0, -1) ?? "unit of time"}.`,
        ]
      : []),
  ];
}

const MAPS: Record<string, string> = {
  "constant-intensity": "evenly over the window",
  "trend-surface": "more densely towards one side of the window",
};
const describeMap = ({ kind }: { kind: string }): string => MAPS[kind] ?? "more densely in some places than in others";

function describeProcess({ settings, background }: Contagion, { branching }: Record<string, unknown>): string {
  const { mixing, trend, surges, kernel } = settings;
  const moves = [
    ...(trend.slope === 0 ? [] : [trend.slope > 0 ? "rises" : "falls"]),
    ...(surges.length > 0 ? ["swells and ebbs everywhere at once"] : []),
  ];
  const rate = moves.length > 0 ? `a rate that ${moves.join(", and ")}` : "a steady rate";
  const nearby = kernel
    ? `each sets off ${formatValue(significant(branching as number, 2))} more nearby`
    : "none sets off others nearby";
  return `Points fall ${describeMap(mixing ? { kind: "" } : background)}, at ${rate}, and ${nearby}.`;
}

/** Past so many points, one share is held out. */
const MOST_FOR_FOLDS = 10_000;

function study(
  source: TableSource,
  options: PointFitOptions,
): Study<PointData, HeldOutPoints, PointFacts, PointModel, PointSchema> {
  const rng = random(options.seed ?? 0);
  const { table, schema, data, used } = readPoints(rng.split("ties"), source, options);
  const { places, times, magnitudes, end = 0 } = data;
  const { region, clock } = schema;
  const isEstimated = options.window === undefined;
  table.notes.unshift(...describeWindow(schema, data, !isEstimated));
  return {
    table,
    rows: used,
    facts: { region, count: places.length, timed: times !== undefined, sized: magnitudes !== undefined },
    all: data,
    unit: times
      ? "nats per point, for its time and place, in their units"
      : "nats per point, for its place, in its units",
    split(stream, share) {
      const isSlow =
        places.length > MOST_FOR_FOLDS || namesIn(options.model).some((name) => /^(sneppp|all)/.test(name));
      if (share !== undefined || isSlow) return splitPoints(stream, data, share ?? 0.2, 1);
      return times ? splitPoints(stream, data, 0.15, 3) : splitPoints(stream, data, 0.2, 5);
    },
    conclude({ best, model, parameters, intervals, checked }) {
      const process = "replay" in model ? model : undefined;
      const explosion = process && explosionOf(process, clock as Clock);
      const longest = Math.max(...checked.map(({ heldOut }) => (heldOut.data.end ?? 0) - (heldOut.from ?? 0)));
      const untested = !clock
        ? "Nothing tests whether new points would follow the same map."
        : checked.length > 0
          ? `Nothing tests forecasts beyond ${inWords(longest, clock)}, and none follows a daily or yearly cycle.`
          : "No forecast was tested.";
      const { check, exhibits } = checkPoints(rng.split("check"), {
        ...{ name: best, region, clock, explosion, unseen: checked.length > 0, more: [untested] },
        tested: checked.length > 0 ? checked : [{ model, heldOut: { data } }],
      });
      const unit = unitFor(end / 20, clock ?? {}, options.timeUnit !== undefined);
      const answers =
        "intensity" in model
          ? [intensityExhibit(model, schema, places, isEstimated)]
          : processExhibits(
              rng.split("futures"),
              model as Contagion,
              data as SpaceTimeSequence,
              schema,
              unit,
              isEstimated,
            );
      const description = process ? describeProcess(process, parameters) : `Points fall ${describeMap(model)}.`;
      const quarter = region.sides.flatMap(([low, high]) =>
        [low, (low + high) / 2].map((edge) => significant(edge, 7)),
      );
      const record = times && {
        places: Float64Array.from(places.flat()),
        times: Float64Array.from(times),
        ...(magnitudes && { magnitudes: Float64Array.from(magnitudes) }),
        end: Float64Array.of(end),
      };
      return {
        check,
        description: explosion ? `${description} ${explosion}` : description,
        fields: { window: region.sides.flat(), polygon: region.rings, area: measureOf(region) },
        schema,
        estimates: pointTable(best, parameters, intervals, schema, unit),
        exhibits: [...answers, ...exhibits],
        predictWith: clock
          ? `--horizon ${significant(end / 10 / unit.length, 1)}${clock.unit ? unit.plural : ""}`
          : `--box ${quarter}`,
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
