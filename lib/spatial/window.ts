import { InputError } from "../errors";
import { countUpTo, linspace, type Numbers, product, range, sum } from "../math/arrays";
import { compositeRule } from "../math/quadrature";
import type { Rng } from "../math/random";
import { DEGREE, unitVector } from "../math/sphere";
import { areaOf, boundsOf, clippedTo, outlineOf, type Rings, unionOf } from "./rings";

/** The lowest and the highest value of each coordinate. */
export type Sides = readonly (readonly number[])[];

/** A space that points lie in. On a sphere a point is [longitude, latitude] in degrees, and area is in steradians. */
export interface Region {
  sides: Sides;
  sphere?: boolean;
  /** For one coordinate: the separate stretches of it that were watched. */
  pieces?: Sides;
  /** For two coordinates: the polygon that was watched, which `sides` enclose. */
  rings?: Rings;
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

/**
 * A window from rings of [x, y] corners. A ring inside another is a hole. On the sphere, edges are straight in
 * longitude and latitude, as in GeoJSON.
 */
export function polygon(given: Rings, { sphere: round = false }: { sphere?: boolean } = {}): Region {
  const wrong = given.flat().findIndex((corner) => !(corner?.length === 2 && corner.every(Number.isFinite)));
  if (wrong >= 0)
    throw new InputError(
      `Corner ${wrong} of the polygon is ${given.flat()[wrong]}; give a list of rings, each a list of [x, y].`,
    );
  const rings = unionOf([given]);
  if (rings.length === 0)
    throw new InputError("The polygon covers no area; give at least three corners that are not in a line.");
  return { ...(round ? sphere : (sides: Sides) => box(...sides))(boundsOf(rings.flat())), rings };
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

export const isWholeSphere = ({ sides: [east, north], sphere: round, rings }: Region): boolean =>
  Boolean(round) && !rings && east[1] - east[0] === 360 && north[1] - north[0] === 180;

/** The same longitude, in the turn that is nearest to the region's middle. */
export function nearestTurn({ sides: [[west, east]] }: Region, longitude: number): number {
  return longitude - 360 * Math.round((longitude - (west + east) / 2) / 360);
}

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

/** The regions that make up the part of one that lies within a box. */
export function partsWithin(region: Region, part: Sides): Region[] {
  return boxesOf(region, part)
    .map((sides) => ({ sides, sphere: region.sphere, rings: region.rings && clippedTo(region.rings, sides) }))
    .filter(({ rings }) => rings?.length !== 0);
}

/** The area of a unit of x by a unit of y, at a height. */
const areaAt = ({ sphere: round }: Region, y: number): number => (round ? DEGREE ** 2 * Math.cos(y * DEGREE) : 1);

const AREAS = new WeakMap<Rings, number>();

export function measureOf(region: Region, part?: Sides): number {
  const { rings } = region;
  if (rings && part) return sum(partsWithin(region, part).map((piece) => measureOf(piece)));
  if (rings) {
    if (!AREAS.has(rings))
      AREAS.set(
        rings,
        areaOf(rings, (y) => areaAt(region, y)),
      );
    return AREAS.get(rings) as number;
  }
  const size = (sides: Sides): number =>
    region.sphere
      ? (sides[0][1] - sides[0][0]) * DEGREE * (Math.sin(sides[1][1] * DEGREE) - Math.sin(sides[1][0] * DEGREE))
      : product(sides.map(([low, high]) => high - low));
  return sum(boxesOf(region, part).map(size));
}

export const volumeOf = (window: Window): number => product(window.map((region) => measureOf(region)));

export function contains(region: Region, point: Numbers): boolean {
  const { sides, pieces, sphere: round, rings } = region;
  if (rings) return outlineOf(rings).holds(round ? nearestTurn(region, point[0]) : point[0], point[1]);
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

const STRIPS = new WeakMap<Rings, { heights: number[]; below: number[] }>();

/** The height is where so much of the polygon lies below, and x is so far along the chords at that height. */
function pointInPolygon(region: Region, rings: Rings, shares: Numbers): number[] {
  const { chords } = outlineOf(rings);
  const widthOf = (own: number[][]): number => sum(own.map(([from, to]) => to - from));
  if (!STRIPS.has(rings)) {
    const breaks = [...linspace(region.sides[1][0], region.sides[1][1], 1025), ...rings.flat().map(([, y]) => y)];
    const heights = [...new Set(breaks)].sort((a, b) => a - b);
    const below = [0];
    for (let i = 1; i < heights.length; i++) {
      const middle = (heights[i - 1] + heights[i]) / 2;
      below.push(below[i - 1] + (heights[i] - heights[i - 1]) * widthOf(chords(middle)) * areaAt(region, middle));
    }
    STRIPS.set(rings, { heights, below });
  }
  const { heights, below } = STRIPS.get(rings) as Record<"heights" | "below", number[]>;
  const area = Math.min(1 - 1e-9, Math.max(1e-9, shares[1])) * below[below.length - 1];
  const i = countUpTo(below, area) - 1;
  const y = heights[i] + ((area - below[i]) / (below[i + 1] - below[i])) * (heights[i + 1] - heights[i]);
  const own = chords(y);
  let left = shares[0] * widthOf(own);
  for (const [from, to] of own) {
    if (left <= to - from) return [from + left, y];
    left -= to - from;
  }
  return [...rings[0][0]];
}

/** The point at these shares of the way through a region, spaced so that equal shares give equal areas. */
export function pointAt(region: Region, shares: Numbers): number[] {
  if (region.rings) return pointInPolygon(region, region.rings, shares);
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

/** Nodes along the chords of a polygon, with weights that add up to its area. */
function polygonNodes(region: Region, panels: number): { points: number[][]; weights: number[] } {
  const [[west, east], [south, north]] = boundsOf((region.rings as Rings).flat());
  const { chords } = outlineOf(region.rings as Rings);
  const rows = compositeRule(linspace(south, north, panels + 1));
  const nodes = rows.nodes.flatMap((y, i) =>
    chords(y).flatMap(([from, to]) => {
      const along = compositeRule(
        linspace(from, to, 1 + Math.max(1, Math.round((panels * (to - from)) / (east - west)))),
      );
      return along.nodes.map((x, k) => ({
        point: [x, y],
        weight: along.weights[k] * rows.weights[i] * areaAt(region, y),
      }));
    }),
  );
  const scale = measureOf(region) / sum(nodes.map(({ weight }) => weight));
  return { points: nodes.map(({ point }) => point), weights: nodes.map(({ weight }) => weight * scale) };
}

/** Gauss-Legendre nodes over the part of a region within `part`, with ten for each of `panels` along a side. */
export function nodesOf(region: Region, panels: number, part?: Sides): { points: number[][]; weights: number[] } {
  const each = (part || !region.rings ? partsWithin(region, part ?? region.sides) : [region]).map((piece) => {
    if (piece.rings) return polygonNodes(piece, panels);
    const { sides } = piece;
    const rules = sides.map(([low, high]) => compositeRule(linspace(low, high, panels + 1)));
    const points = crossed(rules.map(({ nodes }) => nodes));
    const area = (i: number): number => (region.sphere ? DEGREE ** 2 * Math.cos(points[i][1] * DEGREE) : 1);
    return { points, weights: crossed(rules.map(({ weights }) => weights)).map((row, i) => product(row) * area(i)) };
  });
  return { points: each.flatMap(({ points }) => points), weights: each.flatMap(({ weights }) => weights) };
}
