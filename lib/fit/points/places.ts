import { InputError } from "../../errors";
import { counted, formatCount } from "../../io/text";
import { evenly, significant } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { DEGREE } from "../../math/sphere";
import { estimateOutline } from "../../spatial/estimate-window";
import { boundsOf, clippedTo, widened } from "../../spatial/rings";
import { box, contains, polygon, type Region, sphere } from "../../spatial/window";

/** The least step between different values. */
export function stepOf(values: readonly number[]): number {
  const sorted = Float64Array.from(values).sort();
  return sorted.reduce(
    (least, value, i) => (value > sorted[i - 1] ? Math.min(least, value - sorted[i - 1]) : least),
    Infinity,
  );
}

/** The step that the values were rounded to, or 0 if they lie on no grid. */
function roundingOf(values: number[], [low, high]: number[]): number {
  const steps = Math.round((high - low) / stepOf(values.map((value) => significant(value, 12))));
  const step = (high - low) / steps;
  const isOnGrid = (value: number): boolean => Math.abs((value - low) / step - Math.round((value - low) / step)) < 0.02;
  return steps >= 3 && values.every(isOnGrid) ? step : 0;
}

/** An outermost line of the grid stands for a whole cell if it has as many points as the next, and else for half of one. */
function sideOf(values: number[], [low, high]: number[], step: number): number[] {
  const countAt = (line: number): number => values.filter((value) => Math.abs(value - line) < step / 2).length;
  const reach = (end: number, inward: number): number =>
    step > 0 && countAt(end) > 0.75 * countAt(end + inward) ? significant(end - inward / 2, 12) : end;
  return [reach(low, step), reach(high, -step)];
}

/** Longitudes that run east from the widest gap between them, so that points around the date line stay together. */
function unwrapped(places: number[][]): number[][] {
  const sorted = Float64Array.from(places, ([east]) => east).sort();
  const gaps = sorted.map((east, i) => east - (sorted[i - 1] ?? sorted[sorted.length - 1] - 360));
  const west = sorted[gaps.indexOf(gaps.reduce((a, b) => Math.max(a, b)))];
  return places.map(([east, north]) => [east < west ? east + 360 : east, north]);
}

/** In degrees. Points that span less, away from the poles, were not looked for on the whole globe. */
const REGIONAL = 90;
const MOST_FOR_OUTLINE = 200_000;

function estimatedRegion(around: Region, places: number[][]): Region | undefined {
  const [[west, east], [south, north]] = around.sides;
  // The estimate takes distances, so the axes are brought to one scale unless they seem to have one.
  const ratio = (north - south) / (east - west);
  const scale = around.sphere ? Math.cos(((south + north) / 2) * DEGREE) : Math.abs(Math.log10(ratio)) > 1 ? ratio : 1;
  const scaled = places.map(([x, y]) => [x * scale, y]);
  let outline = estimateOutline(evenly(scaled, MOST_FOR_OUTLINE));
  if (!outline) return undefined;
  const first = polygon(outline);
  const missed = scaled.filter((place) => !contains(first, place)).map((place) => [place]);
  if (missed.length > 0) outline = widened([...outline, ...missed], (north - south) / 1000);
  const rings = outline.map((ring) => ring.map(([x, y]) => [x / scale, y]));
  return around.sphere
    ? polygon(
        clippedTo(rings, [
          [west - 90, east + 90],
          [-90, 90],
        ]),
        { sphere: true },
      )
    : polygon(rings);
}

/** Spreads rounded places over their cells, and with no window given, finds one. */
export function settlePlaces(
  rng: Rng,
  read: number[][],
  { given, round, names, notes }: { given?: Region; round: boolean; names: string[]; notes: string[] },
): { region: Region; places: number[][] } {
  const near = round && !given ? unwrapped(read) : read;
  const isRegional = boundsOf(near).every(
    ([low, high], k) => high > low && high - low < REGIONAL && (k === 0 || Math.max(-low, high) < 80),
  );
  const fixed = given ?? (round && !isRegional ? sphere() : undefined);
  const exact = fixed ? read : near;
  const bounds = boundsOf(exact);
  const flat = bounds.findIndex(([low, high]) => low === high);
  if (!fixed && flat >= 0)
    throw new InputError(
      `Every point has ${names[flat]} = ${bounds[flat][0]}, so they cover no area; give the window with --window.`,
    );
  const sites = [...new Map(exact.map((place) => [String(place), place])).values()];
  const repeats = exact.length - sites.length;
  const coordinates = [0, 1].map((k) => exact.map((place) => place[k]));
  const found = coordinates.map((values, k) => (repeats > 0 ? roundingOf(values, bounds[k]) : 0));
  const steps = found.includes(0) ? [0, 0] : found;
  // The grid matters to the window only if it is about as coarse as the places are sparse.
  const isCoarse =
    16 * sites.length * steps[0] * steps[1] > bounds.reduce((area, [low, high]) => area * (high - low), 1);
  const sides = bounds.map((ends, k) => sideOf(coordinates[k], ends, isCoarse ? steps[k] : 0));
  const around = fixed ?? (round ? sphere(sides) : box(...sides));
  const spread = exact.map((place) => {
    for (let tries = 0; steps[0] > 0 && tries < 20; tries++) {
      const moved = place.map((value, k) => value + steps[k] * rng.uniform(-0.5, 0.5));
      if (contains(around, moved)) return moved;
    }
    return place;
  });
  if (repeats > 0)
    notes.push(
      `The ${formatCount(exact.length)} points share ${counted(sites.length, "place")}. That counts as the map's doing, and not as contagion.${
        steps[0] > 0
          ? ` Each was moved at random within its rounding of ${significant(steps[0], 3)} by ${significant(steps[1], 3)}.`
          : ""
      }`,
    );
  const region = (!fixed && estimatedRegion(around, isCoarse ? spread : sites)) || around;
  return { region, places: spread.map((place, i) => (contains(region, place) ? place : exact[i])) };
}
