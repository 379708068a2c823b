import { dot, type Numbers, product, range } from "../math/arrays";
import type { Rng } from "../math/random";
import { normalCdf } from "../math/special";
import { DEGREE, unitVector } from "../math/sphere";
import { outlineOf, type Rings } from "./rings";
import { isWholeSphere, measureOf, nearestTurn, type Region } from "./window";

// Gaussian steps in a region. On a sphere their sd is in radians.

/** Distances are straight lines. On a sphere that makes the Gaussian a von Mises-Fisher density. */
export const straight = (region: Region, place: Numbers): Numbers => (region.sphere ? unitVector(place) : place);

/** The inverse of `straight`. */
export function placeAt(region: Region, [x, y, z]: Numbers): number[] {
  return region.sphere ? [Math.atan2(y, x) / DEGREE, Math.atan2(z, Math.hypot(x, y)) / DEGREE] : [x, y];
}

/** The share of a Gaussian about `place` that lies in the region. On a part of the sphere, its edges count as straight. */
export function keptShare(region: Region, place: Numbers, sd: number): number {
  const between = ([low, high]: readonly number[], at: number, spread: number): number =>
    normalCdf((high - at) / spread) - normalCdf((low - at) / spread);
  const outline = region.rings && outlineOf(region.rings);
  if (!region.sphere)
    return (
      outline?.gaussianMass(place[0], place[1], sd, sd) ??
      product(region.sides.map((side, k) => between(side, place[k], sd)))
    );
  if (isWholeSphere(region)) return -Math.expm1(-2 / sd ** 2);
  const [east, [south, north]] = region.sides;
  const longitude = nearestTurn(region, place[0]);
  const across = sd / DEGREE / Math.cos(place[1] * DEGREE);
  if (outline) return outline.gaussianMass(longitude, place[1], across, sd / DEGREE);
  const around = east[1] - east[0] === 360 ? 1 : between(east, longitude, across);
  return around * between([south === -90 ? -Infinity : south, north === 90 ? Infinity : north], place[1], sd / DEGREE);
}

/** Catmull-Rom, so far between the middle two of four evenly spaced values. */
const spline = (a: number, b: number, c: number, d: number, u: number): number =>
  b + (u * (c - a + u * (2 * a - 5 * b + 4 * c - d + u * (3 * (b - c) + d - a)))) / 2;

const LATTICES = new WeakMap<Rings, Map<number, Map<number, number>>>();

/**
 * `keptShare` for an sd that is asked about at many places. A wide Gaussian meets many edges of a polygon, so its shares
 * are worked out half an sd apart, and interpolated. Straight lines would do that too low, and so flatter a density.
 */
export function keptShares(region: Region, sd: number): (place: Numbers) => number {
  const { rings, sides } = region;
  const step = sd / 2 / (region.sphere ? DEGREE : 1);
  if (!rings || step < (sides[1][1] - sides[1][0]) / 200) return (place) => keptShare(region, place, sd);
  const bySd = LATTICES.get(rings) ?? new Map<number, Map<number, number>>();
  const known = bySd.get(sd) ?? new Map<number, number>();
  LATTICES.set(rings, bySd.set(sd, known));
  const [[west], [south]] = sides;
  const at = (i: number, j: number): number => {
    const key = 256 * (i + 2) + j;
    const north = south + j * step;
    if (!known.has(key))
      known.set(
        key,
        keptShare(region, [west + i * step, region.sphere ? Math.max(-90, Math.min(90, north)) : north], sd),
      );
    return known.get(key) as number;
  };
  return (place) => {
    const across = ((region.sphere ? nearestTurn(region, place[0]) : place[0]) - west) / step;
    const up = (place[1] - south) / step;
    const i = Math.floor(across);
    const j = Math.floor(up);
    const along = (row: number): number =>
      spline(at(i - 1, row), at(i, row), at(i + 1, row), at(i + 2, row), across - i);
    return spline(along(j - 1), along(j), along(j + 1), along(j + 2), up - j);
  };
}

/** Where a step lands, which may be outside the region. */
export function stepFrom(rng: Rng, region: Region, place: readonly number[], sd: number): number[] {
  if (!region.sphere) return place.map((value) => rng.normal(value, sd));
  const cosine = 1 + sd * sd * Math.log1p(rng.uniform() * Math.expm1(-2 / sd ** 2));
  const [from, any] = [unitVector(place), range(3).map(() => rng.normal())];
  const aside = any.map((value, k) => value - dot(any, from) * from[k]);
  return placeAt(
    region,
    from.map((value, k) => cosine * value + Math.sqrt((1 - cosine ** 2) / dot(aside, aside)) * aside[k]),
  );
}

/** How many octaves of sds a region has, up to half its size. */
export const OCTAVES = 13;

/** The finest sd that is told apart in a region of two coordinates, doubled so many times. */
export const sdAt = (region: Region, octave: number): number => Math.sqrt(measureOf(region)) * 2 ** (octave - OCTAVES);
