import { countUpTo, linspace, range, sum } from "../../math/arrays";
import { quantiles } from "../../math/statistics";
import { rebuildModel } from "../../nn/model-file";
import { type ContagionOptions, fitContagion } from "../../spatial/contagion/fit";
import { triggeringOf } from "../../spatial/contagion/kernels";
import { levelAt } from "../../spatial/contagion/level";
import type { Contagion, Dynamics } from "../../spatial/contagion/process";
import type { SpaceTimeSequence } from "../../spatial/excitation/process";
import type { SpatialHawkes } from "../../spatial/excitation/spatial-hawkes";
import type { IntensityModel } from "../../spatial/intensity/model";
import { SPATIAL_MODELS } from "../../spatial/load";
import type { Region } from "../../spatial/window";
import { type Candidate, type Family, inBlocks } from "../family";
import { constant, type FitMap, type FittedMap, kernels, type PointFacts, sloped, smooth, squared } from "./maps";
import type { PointData } from "./read";

/** With times it is a `Contagion`, or in a fit that version 0.1.0 stored, a `SpatialHawkes`. */
export type PointModel = IntensityModel | Contagion | SpatialHawkes;

/** With times, `data` is the record so far, of which what follows `from` is scored. */
export interface HeldOutPoints {
  data: PointData;
  from?: number;
}

function parametersOf(region: Region, { baseline, trend, surges, kernel }: Dynamics): Record<string, number> {
  const drift = {
    ...(trend.slope !== 0 && { trend: levelAt(trend, trend.span) / levelAt(trend, 0) }),
    ...(surges.length > 0 && { surge: sum(surges) }),
  };
  if (!kernel) return { baseline, ...drift };
  const { spread } = kernel;
  if (kernel.family === "exponential")
    return { baseline, branching: kernel.branching, decay: kernel.decay, spread, ...drift };
  const { k, alpha, c, p, magnitudes, gamma, q } = kernel;
  const { branching } = triggeringOf(region, kernel);
  return { baseline, k, alpha, c, p, b: magnitudes.b, branching, spread, gamma, q, ...drift };
}

interface Design extends Pick<ContagionOptions, "learns" | "moves" | "kernel"> {
  /** With times, a map that `learns` starts from a flat one, or from this if it is no kernel estimate. */
  map: FitMap;
  /** The fewest points at which it is tried by default. A network never is. */
  from?: number;
  needsTimes?: boolean;
}

function candidate(name: string, design: Design): Candidate<PointData, PointFacts, PointModel> {
  const {
    map: fitMap,
    from = Infinity,
    learns = false,
    moves = true,
    kernel,
    needsTimes = kernel !== undefined,
  } = design;
  const objection = ({ timed, sized, count }: PointFacts): string | false =>
    (needsTimes && !timed && "needs a column of times; name it with --time") ||
    (kernel === "omori" && !sized && "needs a column of magnitudes; name it with --magnitude") ||
    (fitMap === smooth && count > 50_000 && "takes up to 50,000 points; use kernel or sneppp");
  return {
    name,
    objection,
    parametric: from < Infinity,
    byDefault: (facts) => facts.count >= from && !objection(facts),
    async fit(data, context) {
      const { region, timed } = context.facts;
      const own = timed && fitMap === kernels ? constant : fitMap;
      const map = await own(data.places, { ...context, earlier: context.earlier ?? undefined });
      if (!timed) return map;
      const options = { background: map.model, learns, moves, kernel };
      const { model, freedom } = fitContagion(region, data as SpaceTimeSequence, options);
      const parameters = parametersOf(region, model.settings);
      const drawn = context.final ? model.settings.draws.map((draw) => parametersOf(region, draw)) : [];
      const intervals = Object.keys(drawn[0] ?? {}).map((key) => [
        key,
        quantiles(
          drawn.map((each) => each[key]),
          [0.025, 0.975],
        ),
      ]);
      return {
        model,
        parameters,
        intervals: Object.fromEntries(intervals),
        freedom: freedom + map.freedom - 1,
        leaves: map.leaves,
      };
    },
  };
}

/** The points seen and expected in equal stretches of the held-out time, and where each stretch begins among the points. */
export function stretchesOf(
  model: Contagion,
  { data, from = 0 }: HeldOutPoints,
  count: number,
): { seen: number; expected: number; first: number }[] {
  const record = data as SpaceTimeSequence;
  const stops = linspace(from, record.end, count + 1).with(-1, record.end);
  const before = stops.map((stop) => (stop > 0 ? countUpTo(record.times, stop) : 0));
  const areas = model.compensator(record, stops);
  return range(count).map((i) => ({
    seen: before[i + 1] - before[i],
    expected: areas[i + 1] - areas[i],
    first: before[i],
  }));
}

function stretchScores(model: Contagion, heldOut: HeldOutPoints, count: number): Record<"totals" | "counts", number[]> {
  const [rates] = model.rates([heldOut.data as SpaceTimeSequence]);
  const stretches = stretchesOf(model, heldOut, count);
  return {
    totals: stretches.map(
      ({ seen, expected, first }) => sum(rates.slice(first, first + seen).map(Math.log)) - expected,
    ),
    counts: stretches.map(({ seen }) => seen),
  };
}

export const pointFamily: Family<PointData, HeldOutPoints, PointFacts, PointModel> = {
  kind: "points",
  candidates: [
    candidate("constant", { map: constant, from: 0, moves: false }),
    candidate("drifting", { map: constant, from: 20, needsTimes: true }),
    candidate("log-linear", { map: sloped, from: 20 }),
    candidate("kernel", { map: kernels, from: 20, learns: true }),
    candidate("hawkes", { map: kernels, from: 20, learns: true, kernel: "exponential" }),
    candidate("etas", { map: kernels, from: 20, learns: true, kernel: "omori" }),
    candidate("permanental", { map: smooth }),
    candidate("sneppp", { map: squared }),
    candidate("sneppp-hawkes", { map: squared, learns: true, kernel: "exponential" }),
  ],
  load: (file) => rebuildModel("model of points", SPATIAL_MODELS, file) as PointModel,
  size: ({ places }) => places.length,
  logLikelihood(fitted, data) {
    const { model } = fitted;
    if (!("intensity" in model)) return stretchScores(model as Contagion, { data }, 1).totals[0];
    return (
      (fitted as FittedMap).logLikelihood ?? sum(model.intensity(data.places).map(Math.log)) - model.expectedCount()
    );
  },
  heldOut(model, heldOut) {
    if (!("intensity" in model)) return stretchScores(model as Contagion, heldOut, 10);
    const total = model.expectedCount();
    return inBlocks(model.intensity(heldOut.data.places).map((rate) => Math.log(rate / total)));
  },
};
