import { InputError } from "../../errors";
import { countUpTo, linspace, range, significant } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { chart, type Series } from "../../plot/charts";
import { mapPlaces, valueMap } from "../../plot/patterns";
import { formatValue, type Table } from "../../plot/table";
import { levelIntegral } from "../../spatial/contagion/level";
import type { Contagion } from "../../spatial/contagion/process";
import type { SpaceTimeSequence } from "../../spatial/excitation/process";
import { coarsened, type KernelMap, kernelMap, type LearntMap, learntMap } from "../../spatial/intensity/kernel-map";
import type { IntensityModel } from "../../spatial/intensity/model";
import { contains } from "../../spatial/window";
import { type Clock, inWords, type ShownUnit, toAxis } from "../clock";
import type { Exhibit } from "../report";
import { forecast, summarised } from "./counts";
import type { PointSchema } from "./read";

const SIDE = 80;

function mapOf(
  { x, y, region }: PointSchema,
  title: string,
  per: string,
  rates: number[],
  points?: number[][],
): Exhibit["figure"] {
  const pixels = mapPlaces(region, SIDE);
  // An intensity that touches 0 would stretch the scale.
  const floor = rates.reduce((most, rate, i) => (contains(region, pixels[i]) ? Math.max(most, rate) : most), 0) / 1000;
  const colour = `log10 of points per ${region.sphere ? "steradian" : "unit of area"}${per}`;
  return valueMap(
    region,
    rates.map((rate) => Math.log10(Math.max(rate, floor))),
    { title, axes: [x, y], colour, points },
  );
}

const captionFor = ({ region }: PointSchema, isEstimated: boolean): string =>
  `The best model, fitted to all the data, with up to 2,000 of the points.${
    region.rings ? ` The line is the window${isEstimated ? ", which was estimated from the points" : ""}.` : ""
  }`;

export function intensityExhibit(
  model: IntensityModel,
  schema: PointSchema,
  points: number[][],
  isEstimated: boolean,
): Exhibit {
  const { settings } = model as KernelMap;
  const shown = settings.mixing ? kernelMap({ ...settings, ...coarsened(settings.mixing, settings.layers) }) : model;
  const figure = mapOf(schema, "The intensity", "", shown.intensity(mapPlaces(schema.region, SIDE)), points);
  return { figure, caption: captionFor(schema, isEstimated), answers: true };
}

const [PAST, AHEAD] = [24, 6];

function rateExhibit(
  rng: Rng,
  model: Contagion,
  record: SpaceTimeSequence,
  map: LearntMap,
  schema: PointSchema,
  unit: ShownUnit,
): Exhibit {
  const { start = 0 } = schema;
  const clock = schema.clock as Clock;
  const step = record.end / PAST;
  const middles = (first: number, count: number): number[] =>
    range(count).map((k) => toAxis(clock, start + (first + k + 0.5) * step));
  const per = (count: number): number => (count * unit.length) / step;
  const stops = linspace(0, record.end, PAST + 1);
  const before = stops.map((stop, k) => (k === PAST ? record.times.length : k && countUpTo(record.times, stop)));
  const { baseline, trend } = model.settings;
  const series: Series[] = [
    {
      name: "seen",
      x: middles(0, PAST),
      y: range(PAST).map((k) => per(before[k + 1] - before[k])),
      style: "points",
      look: "ink",
    },
    {
      name: "baseline",
      x: middles(0, PAST),
      y: range(PAST).map((k) => per(baseline * levelIntegral(trend, stops[k], stops[k + 1]))),
    },
  ];
  let caption = `The rate in the whole window, over stretches of ${inWords(step, clock)}.`;
  try {
    const { counts } = forecast(rng, model, record, clock, {
      horizon: AHEAD * step,
      map,
      stretches: AHEAD,
      mostPaths: 400,
    });
    const ahead = range(AHEAD).map((k) => summarised(counts.map((future) => future[k])));
    const [y, lower, upper] = (["mean", "lower", "upper"] as const).map((field) =>
      ahead.map((each) => per(each[field])),
    );
    series.push({ name: "forecast", x: middles(PAST, AHEAD), y, lower, upper, look: 0 });
    caption += " The forecast has a 95% band.";
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    caption += " Its futures hold too many points to draw.";
  }
  const x = { title: schema.time ?? "time", dates: clock.origin !== undefined };
  return { figure: chart(series, { title: "The rate", x, y: { title: `points per ${unit.name}` } }), caption };
}

export function processExhibits(
  rng: Rng,
  model: Contagion,
  record: SpaceTimeSequence,
  schema: PointSchema,
  unit: ShownUnit,
  isEstimated: boolean,
): Exhibit[] {
  const { region, background, settings } = model;
  const { map } = model.replay(record);
  const coarse = settings.mixing && coarsened(settings.mixing, map.layers());
  const shown = learntMap(region, background, coarse?.mixing, coarse?.layers);
  const pixels = mapPlaces(region, SIDE);
  const now = record.end * (1 + 1e-12);
  const level = model.levelAt(record, now) * unit.length;
  const total = background.expectedCount();
  const quiet = background.intensity(pixels).map((rate, i) => level * shown.density(pixels[i], rate / total));
  const per = ` and ${unit.name}`;
  const exhibits = [
    rateExhibit(rng, model, record, map, schema, unit),
    {
      figure: mapOf(schema, settings.kernel ? "Points not set off nearby" : "The intensity", per, quiet, record.places),
      caption: captionFor(schema, isEstimated),
    },
  ];
  if (settings.kernel) {
    const rates = model.excitation(record, now, pixels).map((extra, i) => quiet[i] + extra * unit.length);
    exhibits.push({
      figure: mapOf(schema, "As the record ends", per, rates),
      caption: "The same, with what the latest points still add to it.",
    });
  }
  return exhibits.map((exhibit) => ({ ...exhibit, answers: true }));
}

export function pointTable(
  best: string,
  parameters: Record<string, unknown>,
  intervals: Record<string, unknown>,
  { x, y, region }: PointSchema,
  unit: ShownUnit,
): Table {
  const distance = region.sphere ? "degrees" : `units of ${x}`;
  const p = parameters.p as number;
  const meanings: Record<string, [meaning: string, scale?: number]> = {
    intensity: [`points per ${region.sphere ? "steradian" : "unit of area"}`],
    expectedCount: ["points in the window"],
    bandwidth: [`the typical sd of the smoothing, in ${distance}`],
    baseline: [`points per ${unit.name} that nothing set off`, unit.length],
    trend: ["the baseline at the end, over that at the start"],
    surge: ["points that follow each one, anywhere"],
    branching: ["points that each one sets off nearby"],
    decay: [`how fast that fades, per ${unit.name}`, unit.length],
    spread: [`how far it reaches, in ${distance}`],
    k: [`the productivity of the least magnitude, with time in ${unit.plural}`, unit.length ** (1 - p)],
    alpha: ["how that grows with magnitude"],
    c: [`Omori's delay, in ${unit.plural}`, 1 / unit.length],
    p: ["Omori's exponent"],
    b: ["the Gutenberg-Richter slope"],
    gamma: ["how the area reached grows with magnitude"],
    q: ["the exponent of distance"],
  };
  const row = (name: string, value: unknown, ends: unknown, scale = 1): string[] => {
    const [estimate, ...range] = [value, ...((ends ?? []) as number[])].map((each) =>
      formatValue(significant((each as number) * scale, 3)),
    );
    return [name, estimate, range.join(" to ")];
  };
  const rows = Object.entries(parameters).flatMap(([name, value]) => {
    if (Array.isArray(value))
      return value.map((slope, k) =>
        row(
          `slope of the log intensity in ${value.length === 2 ? [x, y][k] : `the globe's ${"xyz"[k]}`}`,
          slope,
          (intervals[name] as unknown[])[k],
        ),
      );
    const [meaning, scale] = meanings[name] ?? [];
    // The scale of k depends on p, so its interval holds only in the unit that it was drawn in.
    return [
      row(meaning ? `${name}: ${meaning}` : name, value, name === "k" && scale !== 1 ? [] : intervals[name], scale),
    ];
  });
  return { title: `${best}, fitted to all the data`, header: ["parameter", "estimate", "95% interval"], rows };
}
