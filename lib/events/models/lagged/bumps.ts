import { lookUpNormal, NORMAL_REACH } from "../../../math/normal-table";
import type { LagGrid } from "./grid";

export const SQRT_2PI: number = Math.sqrt(2 * Math.PI);

/**
 * The bumps gᵢ(lag) = exp(−(lag − i · spacing)² / 2 width²) on a grid, and their integrals in closed form. Each method
 * lists the terms that are not 0 in the arrays here, and returns how many there are. Slopes are in log width.
 */
export class Bumps {
  readonly grid: LagGrid;
  readonly point: Int32Array;
  readonly value: Float64Array;
  readonly slope: Float64Array;
  /** Of the second bump in a product. */
  readonly otherPoint: Int32Array;
  readonly otherSlope: Float64Array;
  /** Standard scores, Φ and φ at them, and where each term finds those of its stretch's two ends. */
  private readonly z: Float64Array;
  private readonly cdf: Float64Array;
  private readonly density: Float64Array;
  private readonly ends: Int32Array;

  constructor(grid: LagGrid) {
    const most = grid.points ** 2;
    this.grid = grid;
    this.point = new Int32Array(most);
    this.value = new Float64Array(most);
    this.slope = new Float64Array(most);
    this.otherPoint = new Int32Array(most);
    this.otherSlope = new Float64Array(most);
    this.z = new Float64Array(4 * most);
    this.cdf = new Float64Array(4 * most);
    this.density = new Float64Array(4 * most);
    this.ends = new Int32Array(most);
  }

  /** Every bump is 0 beyond this lag. */
  reach(width: number): number {
    return (this.grid.points - 1) * this.grid.spacing + NORMAL_REACH * width;
  }

  private first(lag: number): number {
    return Math.min(this.grid.points, Math.max(0, Math.ceil(lag / this.grid.spacing))) | 0;
  }

  private last(lag: number): number {
    return Math.max(-1, Math.min(this.grid.points - 1, Math.floor(lag / this.grid.spacing))) | 0;
  }

  /** gᵢ(lag). */
  at(width: number, lag: number): number {
    const last = this.last(lag + NORMAL_REACH * width);
    let count = 0;
    for (let i = this.first(lag - NORMAL_REACH * width); i <= last; i++, count++) {
      const u = (lag - i * this.grid.spacing) / width;
      this.point[count] = i;
      this.value[count] = Math.exp(-0.5 * u * u);
      this.slope[count] = this.value[count] * u * u;
    }
    return count;
  }

  /** ∫ gᵢ(lag + t) dt, for t from 0 to `length`: the paper's ψ. */
  over(width: number, lag: number, length: number): number {
    const { z, cdf, density } = this;
    const end = Math.min(lag + length, this.reach(width));
    const first = this.first(lag - NORMAL_REACH * width);
    const count = Math.max(0, this.last(end + NORMAL_REACH * width) - first + 1);
    for (let k = 0; k < count; k++) {
      z[2 * k] = (lag - (first + k) * this.grid.spacing) / width;
      z[2 * k + 1] = (end - (first + k) * this.grid.spacing) / width;
    }
    lookUpNormal(z, 2 * count, cdf, density);
    for (let k = 0, at = 0; k < count; k++, at += 2) {
      const mass = cdf[at + 1] - cdf[at];
      this.point[k] = first + k;
      this.value[k] = SQRT_2PI * width * mass;
      this.slope[k] = SQRT_2PI * width * (mass + z[at] * density[at] - z[at + 1] * density[at + 1]);
    }
    return count;
  }

  /** ∫ gᵢ(lag + t) gⱼ(otherLag + t) dt, for t from 0 to `length`: the paper's Ψ. Two bumps multiply to a third. */
  overlap(width: number, lag: number, otherWidth: number, otherLag: number, length: number, slopes: boolean): number {
    const { z, cdf, density, ends, point, otherPoint, value, slope, otherSlope } = this;
    const { spacing } = this.grid;
    const first = this.first(lag - NORMAL_REACH * width);
    const last = this.last(lag + length + NORMAL_REACH * width);
    const otherFirst = this.first(otherLag - NORMAL_REACH * otherWidth);
    const otherLast = this.last(otherLag + length + NORMAL_REACH * otherWidth);
    if (last < first || otherLast < otherFirst) return 0;
    const joint = Math.sqrt(width * width + otherWidth * otherWidth);
    const narrow = (width * otherWidth) / joint;
    const span = Math.min(length, this.reach(width)) / narrow;
    const ratio = width / otherWidth;

    // The distance between two centres, which sets the third bump's height, depends on i − j alone.
    const diagonals = last - first + otherLast - otherFirst + 1;
    const shift = otherLast - first;
    for (let d = 0; d < diagonals; d++) z[d] = ((d - shift) * spacing + otherLag - lag) / joint;
    // With equal widths its centre depends on i + j alone, so that terms share their ends.
    const shared = ratio === 1;
    let used = shared ? 3 * diagonals : diagonals;
    let count = 0;
    for (let i = first; i <= last; i++) {
      const start = (lag - i * spacing) / narrow;
      for (let j = otherFirst; j <= otherLast; j++) {
        const apart = z[i - j + shift];
        if (apart < -NORMAL_REACH) break;
        const from = start + apart * ratio;
        const to = from + span;
        const outside = from > 0 ? from : Math.min(to, 0);
        if (apart * apart + outside * outside > NORMAL_REACH * NORMAL_REACH) continue;
        const at = shared ? diagonals + 2 * (i - first + j - otherFirst) : used;
        if (!shared) used += 2;
        z[at] = from;
        z[at + 1] = to;
        ends[count] = at;
        point[count] = i;
        otherPoint[count++] = j;
      }
    }
    lookUpNormal(z, used, cdf, density);

    const square = ratio * ratio;
    const share = 1 / (1 + square);
    for (let k = 0; k < count; k++) {
      const d = point[k] - otherPoint[k] + shift;
      const at = ends[k];
      const height = 2 * Math.PI * narrow * density[d];
      const mass = cdf[at + 1] - cdf[at];
      value[k] = height * mass;
      if (!slopes) continue;
      // ∂g/∂log width = g · ((t − centre) / width)², so the slopes need the third bump's first two moments.
      const cross = 2 * z[d] * ratio * (density[at] - density[at + 1]);
      const second = mass + z[at] * density[at] - z[at + 1] * density[at + 1];
      const far = z[d] * z[d] * mass;
      slope[k] = height * share * (second - cross + far * square);
      otherSlope[k] = height * share * (second * square + cross + far);
    }
    return count;
  }
}
