import { sum } from "./arrays";

/** A rising map at one point. */
export interface Mapped {
  value: number;
  logSlope: number;
}

/** Beyond this logit the spline is as good as straight, and 1 − u would lose its digits. */
const STRAIGHT = 15;

const sigmoid = (x: number): number => 1 / (1 + Math.exp(-x));

function shares(logits: Float64Array): Float64Array {
  const weights = logits.map(Math.exp);
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}

/**
 * A rising rational-quadratic spline from [0, 1] onto itself (Durkan et al., 2019). With K bins, its 3K + 1 free
 * numbers are the logits of the widths, those of the heights, and the log slopes at the knots. All 0 is the identity.
 */
export class UnitSpline {
  private readonly bins: number;
  private readonly widths: Float64Array;
  private readonly heights: Float64Array;
  private readonly slopes: Float64Array;
  private readonly lefts: Float64Array;
  private readonly bottoms: Float64Array;
  /** What `pull` has gathered: derivatives in each width, height, slope, left edge and bottom edge. */
  private readonly pulls: Float64Array[];

  constructor(free: Float64Array) {
    const bins = (free.length - 1) / 3;
    this.bins = bins;
    this.widths = shares(free.subarray(0, bins));
    this.heights = shares(free.subarray(bins, 2 * bins));
    this.slopes = free.subarray(2 * bins).map(Math.exp);
    [this.lefts, this.bottoms] = [this.widths, this.heights].map((all) => all.map((_, k) => sum(all.subarray(0, k))));
    this.pulls = [0, 1, 2, 3, 4].map(() => new Float64Array(bins + 1));
  }

  private binOf(u: number): number {
    let k = Math.min(this.bins - 1, Math.floor(u * this.bins));
    while (k > 0 && u < this.lefts[k]) k--;
    while (k < this.bins - 1 && u >= this.lefts[k + 1]) k++;
    return k;
  }

  at(u: number): Mapped {
    const k = this.binOf(u);
    const x = (u - this.lefts[k]) / this.widths[k];
    const s = this.heights[k] / this.widths[k];
    const q = x * (1 - x);
    const left = this.slopes[k];
    const right = this.slopes[k + 1];
    const below = s + (left + right - 2 * s) * q;
    return {
      value: this.bottoms[k] + (this.heights[k] * (s * x * x + left * q)) / below,
      logSlope: Math.log((s * s * (right * x * x + 2 * s * q + left * (1 - x) * (1 - x))) / (below * below)),
    };
  }

  /** Takes a loss's derivatives in the two parts of `at(u)`, and returns the one in u. The rest go to `gradient`. */
  pull(u: number, byValue: number, byLogSlope: number): number {
    const { pulls } = this;
    const k = this.binOf(u);
    const width = this.widths[k];
    const x = (u - this.lefts[k]) / width;
    const s = this.heights[k] / width;
    const q = x * (1 - x);
    const left = this.slopes[k];
    const right = this.slopes[k + 1];
    // The value is bottom + height · above / below, and the slope is s² · rise / below².
    const above = s * x * x + left * q;
    const below = s + (left + right - 2 * s) * q;
    const byAbove = (byValue * this.heights[k]) / below;
    const byBelow = -(byAbove * above + 2 * byLogSlope) / below;
    const byRise = byLogSlope / (right * x * x + 2 * s * q + left * (1 - x) * (1 - x));
    const byS = byAbove * x * x + byBelow * (1 - 2 * q) + 2 * byRise * q + (2 * byLogSlope) / s;
    const byQ = byAbove * left + byBelow * (left + right - 2 * s) + 2 * byRise * s;
    const byU = (2 * byAbove * s * x + 2 * byRise * (right * x - left * (1 - x)) + byQ * (1 - 2 * x)) / width;
    pulls[0][k] -= (byS * s) / width + byU * x;
    pulls[1][k] += (byValue * above) / below + byS / width;
    pulls[2][k] += (byAbove + byBelow) * q + byRise * (1 - x) * (1 - x);
    pulls[2][k + 1] += byBelow * q + byRise * x * x;
    pulls[3][k] -= byU;
    pulls[4][k] += byValue;
    return byU;
  }

  /** The same spline between logits, so from all the numbers onto themselves. */
  atLogit(v: number): Mapped {
    if (Math.abs(v) > STRAIGHT)
      return { value: v < 0 ? v + Math.log(this.slopes[0]) : v - Math.log(this.slopes[this.bins]), logSlope: 0 };
    const u = sigmoid(v);
    const { value: y, logSlope } = this.at(u);
    return { value: Math.log(y / (1 - y)), logSlope: logSlope + Math.log((u * (1 - u)) / (y * (1 - y))) };
  }

  pullLogit(v: number, byValue: number, byLogSlope: number): number {
    if (Math.abs(v) > STRAIGHT) {
      const end = v < 0 ? 0 : this.bins;
      this.pulls[2][end] -= (Math.sign(v) * byValue) / this.slopes[end];
      return byValue;
    }
    const u = sigmoid(v);
    const y = this.at(u).value;
    const byY = (byValue - byLogSlope * (1 - 2 * y)) / (y * (1 - y));
    return this.pull(u, byY, byLogSlope) * u * (1 - u) + byLogSlope * (1 - 2 * u);
  }

  /** In the free numbers, summed over every `pull` so far. */
  gradient(): number[] {
    const { pulls } = this;
    const throughShares = (sizes: Float64Array, own: Float64Array, edges: Float64Array): Float64Array => {
      const each = sizes.map((size, k) => size * (own[k] + sum(edges.subarray(k + 1))));
      const total = sum(each);
      return each.map((value, k) => value - sizes[k] * total);
    };
    return [
      ...throughShares(this.widths, pulls[0], pulls[3]),
      ...throughShares(this.heights, pulls[1], pulls[4]),
      ...this.slopes.map((slope, k) => slope * pulls[2][k]),
    ];
  }
}
