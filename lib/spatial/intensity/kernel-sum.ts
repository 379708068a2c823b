import { dot, type Numbers, sum } from "../../math/arrays";
import { DEGREE } from "../../math/sphere";
import { keptShare, keptShares, placeAt, straight } from "../steps";
import { nodesOf, partsWithin, type Region, type Sides } from "../window";

/** A weighted sum of Gaussians of one sd, each cut off at the region's edge and scaled to a mass of 1. */
export interface KernelSum {
  sd: number;
  /** Both take a place as `straight` gives it. */
  add(point: Numbers, weight: number): void;
  at(point: Numbers): number;
  /** The integral over the region, or its part within a box. */
  mass(part?: Sides): number;
  /** Each Gaussian's place and weight. */
  sources(): number[][];
}

interface Source {
  cell: number;
  x: number;
  y: number;
  z: number;
  weight: number;
  kept: number;
  /** How far it has moved since `kept` was worked out. */
  moved: number;
}

/** In sds. A block of the grid is this wide, so only the blocks next to a place's own can reach it. */
const REACH = 5;
/** Along a block's side. Points in one cell share a Gaussian at their centroid, which bounds the work for a place. */
const CELLS = 4;
/** In radians. A wider Gaussian feels the sphere's curvature. */
const FLAT = 0.05;

const keyOf = (i: number, j: number, k: number): number => (i + 8191 * j + 67_108_859 * k) & 0x3fffffff;

export function kernelSum(region: Region, sd: number): KernelSum {
  const blocks = new Map<number, Source[]>();
  const [west, south] = region.sphere ? [-1, -1] : region.sides.map(([low]) => low);
  const side = REACH * sd;
  const depth = region.sphere ? 1 : 0;
  const placeOf = ({ x, y, z }: Source): number[] => placeAt(region, [x, y, z]);
  const keptAt = keptShares(region, sd);
  const all = (): Source[] => [...blocks.values()].flat();
  const at: KernelSum["at"] = (point) => {
    const x = point[0];
    const y = point[1];
    const z = depth && point[2];
    const i = Math.floor((x - west) / side);
    const j = Math.floor((y - south) / side);
    const k = Math.floor(z / side);
    let total = 0;
    for (let a = i - 1; a <= i + 1; a++) {
      for (let b = j - 1; b <= j + 1; b++) {
        for (let c = k - depth; c <= k + depth; c++) {
          const block = blocks.get(keyOf(a, b, c));
          if (block === undefined) continue;
          for (const source of block) {
            const square = (source.x - x) ** 2 + (source.y - y) ** 2 + (source.z - z) ** 2;
            if (square < side * side) total += (source.weight / source.kept) * Math.exp(-square / (2 * sd * sd));
          }
        }
      }
    }
    return total / (2 * Math.PI * sd * sd);
  };
  return {
    sd,
    at,
    add(point, weight) {
      if (!(weight > 0)) return;
      const x = point[0];
      const y = point[1];
      const z = depth && point[2];
      const i = Math.floor((CELLS * (x - west)) / side);
      const j = Math.floor((CELLS * (y - south)) / side);
      const k = Math.floor((CELLS * z) / side);
      const cell = keyOf(i, j, k);
      const key = keyOf(Math.floor(i / CELLS), Math.floor(j / CELLS), Math.floor(k / CELLS));
      const block = blocks.get(key) ?? [];
      let source = block.find((each) => each.cell === cell);
      if (!source) {
        source = { cell, x, y, z, weight: 0, kept: 1, moved: Infinity };
        block.push(source);
        blocks.set(key, block);
      }
      source.weight += weight;
      const share = weight / source.weight;
      source.moved += share * Math.sqrt((x - source.x) ** 2 + (y - source.y) ** 2 + (z - source.z) ** 2);
      source.x += share * (x - source.x);
      source.y += share * (y - source.y);
      source.z += share * (z - source.z);
      if (depth) {
        const length = Math.hypot(source.x, source.y, source.z);
        source.x /= length;
        source.y /= length;
        source.z /= length;
      }
      if (source.moved < sd / 50) return;
      source.kept = Math.max(1e-9, keptAt(placeOf(source)));
      source.moved = 0;
    },
    mass(part) {
      if (region.sphere && sd > FLAT) {
        const widest = Math.max(...(part ?? region.sides).map(([low, high]) => high - low));
        const { points, weights } = nodesOf(region, Math.ceil((widest * DEGREE) / (8 * sd)), part);
        return dot(
          weights,
          points.map((place) => at(straight(region, place))),
        );
      }
      const pieces = part ? partsWithin(region, part) : [region];
      const isNear = ({ x, y }: Source): boolean =>
        !part || depth > 0 || [x, y].every((at, k) => at > part[k][0] - side && at < part[k][1] + side);
      return sum(
        all()
          .filter(isNear)
          .map(
            (source) =>
              (source.weight / source.kept) * sum(pieces.map((piece) => keptShare(piece, placeOf(source), sd))),
          ),
      );
    },
    sources: () => all().map((source) => [...placeOf(source), source.weight]),
  };
}
