import { InputError } from "../errors";
import { linspace, type Numbers, product, range, sum } from "../math/arrays";
import { compositeRule } from "../math/quadrature";
import type { Rng } from "../math/random";
import { DEGREE, unitVector } from "../math/sphere";

/** The lowest and the highest value of each coordinate. */
export type Sides = readonly (readonly number[])[];

/** A space that points lie in. On a sphere a point is [longitude, latitude] in degrees, and area is in steradians. */
export interface Region {
  sides: Sides;
  sphere?: boolean;
  /** For one coordinate: the separate stretches of it that were watched. */
  pieces?: Sides;
}

/** A product of regions, such as a map and a span of time. A point has the coordinates of each in turn. */
export type Window = readonly Region[];

export function requireSides(name: string, sides: Sides): Sides {
  for (const side of sides) {
    if (!(side?.length === 2 && side.every(Number.isFinite) && side[0] < side[1]))
      throw new InputError(`Each side of ${name} must be a lower number and then a higher one, but one is ${side}.`);
  }
  return sides;
}

/** A rectangular window, from [low, high] for each axis. */
export const box = (...sides: Sides): Region => ({ sides: requireSides("a box", sides) });

const GLOBE: Sides = [
  [-180, 180],
  [-90, 90],
];

/** The whole sphere, or its part between two longitudes and two latitudes. */
export function sphere(sides: Sides = GLOBE): Region {
  const [east, north] = requireSides("a part of the sphere", sides);
  if (sides.length !== 2 || east[1] - east[0] > 360 || north[0] < -90 || north[1] > 90)
    throw new InputError(
      `A part of the sphere spans up to 360° of longitude and latitudes from −90 to 90, not ${sides}.`,
    );
  return { sides, sphere: true };
}

/** Stretches of a line, in order. */
export function intervals(...pieces: Sides): Region {
  if (
    requireSides("a set of intervals", pieces).some(([from], i) => i > 0 && from < pieces[i - 1][1]) ||
    pieces.length === 0
  )
    throw new InputError(`Intervals must come in order and not overlap, but they are ${JSON.stringify(pieces)}.`);
  return { sides: [[pieces[0][0], pieces[pieces.length - 1][1]]], pieces };
}

export const toWindow = (given: Region | Window): Window => ("sides" in given ? [given] : given);
export const sidesOf = (window: Window): Sides => window.flatMap(({ sides }) => sides);

export const isWholeSphere = ({ sides: [east, north], sphere: round }: Region): boolean =>
  Boolean(round) && east[1] - east[0] === 360 && north[1] - north[0] === 180;

/** Each region's share of a list that has an item for each coordinate. */
export function byRegion<T>(window: Window, items: readonly T[]): T[][] {
  if (window.length === 1) return [[...items]];
  return window.map(({ sides }, i) => items.slice(sidesOf(window.slice(0, i)).length).slice(0, sides.length));
}

/** The boxes that make up the part of a region that lies within `part`. Longitudes wrap around. */
export function boxesOf({ sides, pieces, sphere: round }: Region, part: Sides = sides): Sides[] {
  const turns = round ? [-360, 0, 360] : [0];
  return (pieces?.map((piece) => [piece]) ?? [sides])
    .flatMap((own) =>
      turns.map((turn) =>
        own.map(([low, high], k) => [
          Math.max(low, part[k][0] + (k ? 0 : turn)),
          Math.min(high, part[k][1] + (k ? 0 : turn)),
        ]),
      ),
    )
    .filter((cut) => cut.every(([low, high]) => low < high));
}

export function measureOf(region: Region, part?: Sides): number {
  const size = (sides: Sides): number =>
    region.sphere
      ? (sides[0][1] - sides[0][0]) * DEGREE * (Math.sin(sides[1][1] * DEGREE) - Math.sin(sides[1][0] * DEGREE))
      : product(sides.map(([low, high]) => high - low));
  return sum(boxesOf(region, part).map(size));
}

export const volumeOf = (window: Window): number => product(window.map((region) => measureOf(region)));

export function contains({ sides, pieces, sphere: round }: Region, point: Numbers): boolean {
  if (pieces) return pieces.some(([from, to]) => point[0] >= from && point[0] <= to);
  return sides.every(([low, high], k) =>
    round && k === 0 ? (((point[0] - low) % 360) + 360) % 360 <= high - low : point[k] >= low && point[k] <= high,
  );
}

/** Checks users' points. With `inside`, they must lie in the window. */
export function toPoints(window: Window, points: readonly (Numbers | number)[], inside = false): number[][] {
  const width = sidesOf(window).length;
  return Array.from(points, (given, i) => {
    const point = typeof given === "number" ? [given] : Array.from(given ?? []);
    if (point.length !== width || !point.every(Number.isFinite))
      throw new InputError(`Point ${i} is [${point}], but must have ${width} finite coordinates.`);
    if (inside && !byRegion(window, point).every((own, r) => contains(window[r], own)))
      throw new InputError(`Point ${i} is [${point}], outside the window; widen that, or leave the point out.`);
    return point;
  });
}

/** What a model sees: a unit vector on the sphere, and otherwise coordinates from 0 to 1. */
export function embed({ sides, sphere: round }: Region, point: Numbers): number[] {
  return round ? unitVector(point) : sides.map(([low, high], k) => (point[k] - low) / (high - low));
}

/** The point at these shares of the way through a region, spaced so that equal shares give equal areas. */
export function pointAt(region: Region, shares: Numbers): number[] {
  const along = ([low, high]: readonly number[], share: number): number => low + share * (high - low);
  if (region.sphere) {
    const heights = region.sides[1].map((latitude) => Math.sin(latitude * DEGREE));
    return [along(region.sides[0], shares[0]), Math.asin(along(heights, shares[1])) / DEGREE];
  }
  let left = shares[0] * measureOf(region);
  for (const [from, to] of region.pieces ?? []) {
    if (left <= to - from) return [from + left];
    left -= to - from;
  }
  return region.sides.map((side, k) => along(side, shares[k]));
}

export const uniformPoint = (rng: Rng, window: Window): number[] =>
  window.flatMap((region) =>
    pointAt(
      region,
      region.sides.map(() => rng.uniform()),
    ),
  );

/** Every combination of one value from each list, with the last changing fastest. */
export function crossed(lists: readonly (readonly number[])[]): number[][] {
  return lists.reduce<number[][]>((rows, list) => rows.flatMap((row) => list.map((value) => [...row, value])), [[]]);
}

/** The centres of cells of equal area, `count` along each side. */
export function cellCentres(region: Region, count: number): number[][] {
  return crossed(region.sides.map(() => range(count).map((i) => (i + 0.5) / count))).map((shares) =>
    pointAt(region, shares),
  );
}

/** Gauss-Legendre nodes over the part of a region within `part`, with ten for each of `panels` along a side. */
export function nodesOf(region: Region, panels: number, part?: Sides): { points: number[][]; weights: number[] } {
  const each = boxesOf(region, part).map((sides) => {
    const rules = sides.map(([low, high]) => compositeRule(linspace(low, high, panels + 1)));
    const points = crossed(rules.map(({ nodes }) => nodes));
    const area = (i: number): number => (region.sphere ? DEGREE ** 2 * Math.cos(points[i][1] * DEGREE) : 1);
    return { points, weights: crossed(rules.map(({ weights }) => weights)).map((row, i) => product(row) * area(i)) };
  });
  return { points: each.flatMap(({ points }) => points), weights: each.flatMap(({ weights }) => weights) };
}
