import Delaunator from "delaunator";
import Flatbush from "flatbush";
import { range, squaredDistance, sum } from "../math/arrays";
import { quantiles } from "../math/statistics";
import { areaOf, boundsOf, edgesOf, type Rings, widened } from "./rings";

const FEWEST = 40;
const NEIGHBOURS = 8;

/** Points per unit of area around each place, from the distance to its eighth neighbour. */
function localDensities(places: number[][]): number[] {
  const index = new Flatbush(places.length);
  for (const [x, y] of places) index.add(x, y);
  index.finish();
  return places.map((place) => {
    const last = index.neighbors(place[0], place[1], NEIGHBOURS + 1)[NEIGHBOURS];
    return NEIGHBOURS / (Math.PI * squaredDistance(place, places[last]));
  });
}

const following = (edge: number): number => (edge % 3 === 2 ? edge - 2 : edge + 1);

/** The rings around some of the triangles, as numbers of points. Delaunator's triangles run clockwise. */
function ringsAround({ triangles, halfedges }: Delaunator<ArrayLike<number>>, kept: boolean[]): number[][] {
  const isKept = (edge: number): boolean => edge >= 0 && kept[Math.floor(edge / 3)];
  const open = new Set(range(triangles.length).filter((edge) => isKept(edge) && !isKept(halfedges[edge])));
  const rings: number[][] = [];
  for (const first of open) {
    const ring: number[] = [];
    for (let edge = first; open.delete(edge); ) {
      ring.push(triangles[edge]);
      edge = following(edge);
      while (isKept(halfedges[edge])) edge = following(halfedges[edge]);
    }
    rings.push(ring.reverse());
  }
  return rings;
}

interface Hull {
  rings: Rings;
  area: number;
  /** The points that it passes through. As many again are expected just outside it (Baldin and Reiß, 2016). */
  corners: number[];
}

/**
 * The region that different places seem to fill, or nothing if that may well be their box. It is their convex hull, or
 * if that has clear voids their alpha shape, widened by the area that a hull is expected to miss. A void is clear only
 * if the density around it would have put many points there, so a map that fades towards its edges keeps its box.
 */
export function estimateOutline(places: number[][]): number[][][] | undefined {
  const count = places.length;
  if (count < FEWEST) return undefined;
  const mesh = Delaunator.from(places);
  if (mesh.triangles.length === 0) return undefined;
  const densities = localDensities(places);
  // For even points, these two differ by a factor of 3.
  const [thin, thick] = quantiles(densities, [0.1, 0.9]);
  const hullOf = (loops: number[][]): Hull => {
    const rings = loops.map((loop) => loop.map((point) => places[point]));
    return { rings, area: areaOf(rings), corners: [...new Set(loops.flat())] };
  };
  /** How many points the ground between a hull and an outer area should have held. */
  const lackingBeside = ({ area, corners }: Hull, outer: number): number => {
    const [rim] = quantiles(
      corners.map((point) => densities[point]),
      [0.25],
    );
    // Even points have about 0.4 of their density at a sharp edge, where half the neighbours are missing.
    const density = thick < 5.5 * thin || rim > (0.25 * count) / area ? count / area : rim;
    return density * (outer - area);
  };

  // A circle is void if it would have held so many points.
  const voidCount = Math.log(count) + 3;
  const triples = range(mesh.triangles.length / 3).map((t) => range(3).map((k) => mesh.triangles[3 * t + k]));
  const kept = triples.map((triple) => {
    const corners = triple.map((point) => places[point]);
    const sides = corners.reduce((all, corner, k) => all * squaredDistance(corner, corners[(k + 1) % 3]), 1);
    const [[x0, y0], [x1, y1], [x2, y2]] = corners;
    const emptyCircle = (Math.PI * sides) / (4 * ((x1 - x0) * (y2 - y0) - (x2 - x0) * (y1 - y0)) ** 2);
    return emptyCircle * Math.min(thin, ...triple.map((point) => 1.5 * densities[point])) < voidCount;
  });
  const covered = new Set(triples.filter((_, t) => kept[t]).flat());
  const strays = places.filter((_, point) => !covered.has(point));
  const convex = hullOf([Array.from(mesh.hull).reverse()]);
  const carved = hullOf(ringsAround(mesh, kept));
  // Chance alone leaves about two thirds of a point outside each edge of an alpha shape.
  const byChance = (2 / 3) * carved.corners.length - convex.corners.length;
  const hasVoids =
    carved.area > 0 && lackingBeside(carved, convex.area) > byChance + 3 * Math.sqrt(carved.corners.length);
  // Many small islands are clusters of points, and not the ground that was searched.
  if (hasVoids && !carved.rings.some((ring) => areaOf([ring]) > carved.area / 3)) return undefined;
  const [[west, east], [south, north]] = boundsOf(places);
  const isNoBox = (tried: Hull): boolean =>
    lackingBeside(tried, (east - west) * (north - south)) - tried.corners.length >
    Math.max(0.03 * count, 5 + 4 * Math.sqrt(tried.corners.length));
  const isCarved = hasVoids && strays.length <= 0.02 * count;
  if (!(isNoBox(convex) || (isCarved && isNoBox(carved)))) return undefined;
  const hull = isCarved ? carved : convex;

  const lengths = edgesOf(hull.rings).map(([x0, y0, x1, y1]) => Math.hypot(x1 - x0, y1 - y0));
  // That expectation is for a hull of arcs. An alpha shape's straight edges already hold the segments that those cut off.
  const radius = Math.sqrt(voidCount / (Math.PI * thin));
  const segments =
    hull === carved ? sum(lengths.map((length) => Math.min(length, 2 * radius) ** 3)) / (12 * radius) : 0;
  const beyond = ((hull.area - segments) * hull.corners.length) / Math.max(count / 2, count - hull.corners.length);
  const missed = Math.max(beyond / 4, beyond - segments);
  const perimeter = sum(lengths);
  return widened([...hull.rings, ...(hull === carved ? strays.map((place) => [place]) : [])], missed / perimeter);
}
