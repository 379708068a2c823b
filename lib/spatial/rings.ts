import { EndType, FillRule, inflatePaths, intersect, JoinType, type Paths64, simplifyPaths, union } from "clipper2-ts";
import Flatbush from "flatbush";
import { sum } from "../math/arrays";
import { normalCdf } from "../math/special";

// The geometry of polygons. Clipper2 does the cutting and joining, and an R-tree finds the edges near a place.

/** Closed lines of [x, y]. In a tidy polygon none cross, outlines run anticlockwise and holes clockwise. */
export type Rings = readonly (readonly (readonly number[])[])[];

export function boundsOf(places: readonly (readonly number[])[]): number[][] {
  return [0, 1].map((k) => [
    places.reduce((least, place) => Math.min(least, place[k]), Infinity),
    places.reduce((most, place) => Math.max(most, place[k]), -Infinity),
  ]);
}

const extentOf = (bounds: number[][]): number => Math.max(...bounds.map(([low, high]) => high - low));

/** Clipper works in whole numbers. A power of ten as their unit keeps corners with a few decimals exact. */
function onGrid(around: Rings, work: (whole: (rings: Rings) => Paths64, scale: number) => Paths64): number[][][] {
  const bounds = boundsOf(around.flat());
  const scale = 10 ** (8 - Math.ceil(Math.log10(extentOf(bounds))));
  if (!(scale > 0 && scale < Infinity)) return [];
  const [west, south] = bounds.map(([low]) => Math.round(low * scale));
  const whole = (rings: Rings): Paths64 =>
    rings.map((ring) => ring.map(([x, y]) => ({ x: Math.round(x * scale) - west, y: Math.round(y * scale) - south })));
  return work(whole, scale).map((path) => path.map(({ x, y }) => [(x + west) / scale, (y + south) / scale]));
}

/** All that any of the polygons covers, made tidy. Within each, a ring inside another is a hole, whichever way it runs. */
export function unionOf(polygons: readonly Rings[]): number[][][] {
  return onGrid(polygons.flat(), (whole) =>
    union(
      polygons.flatMap((rings) => union(whole(rings), FillRule.EvenOdd)),
      FillRule.NonZero,
    ),
  );
}

export function clippedTo(rings: Rings, [[west, east], [south, north]]: Rings[number]): number[][][] {
  const frame = [
    [west, south],
    [east, south],
    [east, north],
    [west, north],
  ];
  return onGrid(rings, (whole) => intersect(whole(rings), whole([frame]), FillRule.NonZero));
}

/** All within `distance` of the polygon. A ring of one corner becomes a disc. */
export function widened(rings: Rings, distance: number): number[][][] {
  return onGrid(rings, (whole, scale) =>
    inflatePaths(whole(rings), distance * scale, JoinType.Round, EndType.Polygon, 2, (distance * scale) / 20),
  );
}

/** Each edge as x₀, y₀, x₁, y₁. */
export const edgesOf = (rings: Rings): number[][] =>
  rings.flatMap((ring) => ring.map((corner, i) => [...corner, ...ring[(i + 1) % ring.length]]));

/** By Green's theorem. `density` weighs each height, as the cosine of the latitude does on a sphere. */
export function areaOf(rings: Rings, density: (y: number) => number = () => 1): number {
  const west = rings[0]?.[0][0];
  const along = ([x0, y0, x1, y1]: number[], share: number): number =>
    (x0 - west + share * (x1 - x0)) * density(y0 + share * (y1 - y0));
  // Three Gauss-Legendre nodes on each edge.
  const aside = Math.sqrt(0.15);
  const mean = (edge: number[]): number =>
    (5 * along(edge, 0.5 - aside) + 8 * along(edge, 0.5) + 5 * along(edge, 0.5 + aside)) / 18;
  return sum(edgesOf(rings).map((edge) => (edge[3] - edge[1]) * mean(edge)));
}

/** Quick answers about one polygon. */
export interface Outline {
  /** A place on an edge is inside. */
  holds(x: number, y: number): boolean;
  /** The stretches of x that lie inside at a height. */
  chords(y: number): number[][];
  /** The mass inside, of a Gaussian with these sds along x and y. */
  gaussianMass(x: number, y: number, across: number, up: number): number;
}

const OUTLINES = new WeakMap<Rings, Outline>();
/** In sds. */
const REACH = 4.5;

function edgeFinder(rings: Rings): (west: number, south: number, east: number, north: number) => number[][] {
  const edges = edgesOf(rings);
  if (edges.length === 0) return () => [];
  const index = new Flatbush(edges.length);
  for (const [x0, y0, x1, y1] of edges)
    index.add(Math.min(x0, x1), Math.min(y0, y1), Math.max(x0, x1), Math.max(y0, y1));
  index.finish();
  return (west, south, east, north) => index.search(west, south, east, north).map((at) => edges[at]);
}

const crossings = (edges: number[][], y: number): number[] =>
  edges
    .filter((edge) => edge[1] > y !== edge[3] > y)
    .map(([x0, y0, x1, y1]) => x0 + ((y - y0) * (x1 - x0)) / (y1 - y0));

/** ∫ Φ(x) dΦ(y) along an edge, in sds from the middle. Around a polygon these add up to its mass. */
function massBeside(x0: number, y0: number, x1: number, y1: number): number {
  const [from, to] = [y0, y1].map((y) => Math.max(-REACH, Math.min(REACH, y)));
  if (from === to) return 0;
  const slope = (x1 - x0) / (y1 - y0);
  const first = x0 + slope * (from - y0);
  const last = x0 + slope * (to - y0);
  if (Math.min(first, last) > REACH) return normalCdf(to) - normalCdf(from);
  const pieces = Math.min(200, Math.ceil(Math.max(1, 3 * Math.abs(last - first))));
  let total = 0;
  let below = normalCdf(from);
  for (let k = 1; k <= pieces; k++) {
    const above = normalCdf(from + (k / pieces) * (to - from));
    const [low, high] = [k - 1, k].map((end) => from + (end / pieces) * (to - from));
    // The piece's centre of mass, so that a long steep edge needs few pieces.
    const mass = above - below;
    const middle =
      Math.abs(mass) > 1e-9
        ? (Math.exp((-low * low) / 2) - Math.exp((-high * high) / 2)) / Math.sqrt(2 * Math.PI) / mass
        : low;
    total += mass * normalCdf(x0 + slope * (middle - y0));
    below = above;
  }
  return total;
}

export function outlineOf(rings: Rings): Outline {
  const known = OUTLINES.get(rings);
  if (known) return known;
  const near = edgeFinder(rings);
  const slack = 2e-7 * extentOf(boundsOf(rings.flat()));
  const isOn = ([x0, y0, x1, y1]: number[], x: number, y: number): boolean =>
    Math.abs((x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)) <= slack * Math.hypot(x1 - x0, y1 - y0);
  const holds: Outline["holds"] = (x, y) =>
    crossings(near(x, y, Infinity, y), y).filter((at) => at > x).length % 2 === 1 ||
    near(x - slack, y - slack, x + slack, y + slack).some((edge) => isOn(edge, x, y));
  // A wide Gaussian cannot see the detail of a coast, so each octave of widths has a simpler polygon.
  const coarser = new Map<number, typeof near>();
  const nearAt = (width: number): typeof near => {
    if (sum(rings.map(({ length }) => length)) < 100) return near;
    const octave = Math.floor(Math.log2(Math.min(width, slack * 5e5)));
    if (!coarser.has(octave))
      coarser.set(
        octave,
        edgeFinder(onGrid(rings, (whole, scale) => simplifyPaths(whole(rings), (2 ** octave * scale) / 100))),
      );
    return coarser.get(octave) as typeof near;
  };
  const outline: Outline = {
    holds,
    chords(y) {
      const ends = crossings(near(-Infinity, y, Infinity, y), y).sort((a, b) => a - b);
      return ends.flatMap((end, i) => (i % 2 ? [[ends[i - 1], end]] : []));
    },
    gaussianMass(x, y, across, up) {
      const edges = nearAt(Math.min(across, up))(x - REACH * across, y - REACH * up, Infinity, y + REACH * up);
      let total = 0;
      for (const [x0, y0, x1, y1] of edges)
        total += massBeside((x0 - x) / across, (y0 - y) / up, (x1 - x) / across, (y1 - y) / up);
      return Math.max(0, total / (1 - 2 * normalCdf(-REACH)));
    },
  };
  OUTLINES.set(rings, outline);
  return outline;
}
