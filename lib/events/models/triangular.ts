import { InputError, requireFinite, requirePositive } from "../../errors";
import { rowStart } from "../../math/linear-algebra";
import { type Mapped, UnitSpline } from "../../math/spline";
import { type ClassicalModel, classicalModel, type ProcessState, toShares } from "../classical";

export interface TriangularSettings {
  /** The mean rate, and how long after a window's start the trend lasts. Beyond that it is flat. */
  rate: number;
  horizon: number;
  /** The free numbers of three splines: the trend, and the maps before and after the blocks. */
  splines: number[][];
  /** For each layer, a lower-triangular block, row by row. Its diagonal holds logarithms. */
  blocks: number[][];
  markShares?: number[];
}

/** The row of a layer's block that meets a gap. Every other layer is half a block along, so that blocks overlap. */
export const placeOf = (gap: number, layer: number, size: number): number => (gap + (layer % 2) * (size >> 1)) % size;

/** log(eˣ − 1), which is the logit of the exponential cdf, and its inverse. */
export const toLogit = (x: number): number => x + Math.log(-Math.expm1(-x));
export const fromLogit = (v: number): number => Math.max(v, 0) + Math.log1p(Math.exp(-Math.abs(v)));

/** The trend, at a time that is given as a share of the horizon. */
export const trendAt = (trend: UnitSpline, u: number): Mapped => (u < 1 ? trend.at(u) : { value: u, logSlope: 0 });

/** Below this share of the horizon, a difference of the trend would be mostly rounding. */
export const SHORT = 1e-9;

/**
 * TriTPP (Shchur et al., 2020, "Fast and flexible temporal point processes with triangular maps"): a rising triangular
 * map from the times to those of a unit Poisson process. A trend rescales time, and then the gaps pass through a spline,
 * layers of triangular blocks that mix each with those before it, and another spline. Marks are independent.
 */
export function triangular(settings: TriangularSettings): ClassicalModel<TriangularSettings> {
  const { rate, horizon, splines, blocks, markShares } = settings;
  const scale = requirePositive("rate", rate) * requirePositive("horizon", horizon);
  const size = Math.floor(Math.sqrt(2 * (blocks?.[0]?.length ?? 0)));
  if (splines?.length !== 3 || splines.some(({ length }) => length < 4 || length % 3 !== 1))
    throw new InputError("splines must be three lists of 3K + 1 numbers, for K bins; fitTriangular makes them.");
  if (!Array.isArray(blocks) || blocks.some(({ length }) => size === 0 || length !== rowStart(size)))
    throw new InputError("blocks must be lists of H (H + 1) / 2 numbers, for one size H; fitTriangular makes them.");
  for (const value of [...splines, ...blocks].flat()) requireFinite("A number of a spline or a block", value);
  const [trend, before, after] = splines.map((free) => new UnitSpline(Float64Array.from(free)));
  const shares = toShares("markShares", markShares ?? [1]);

  /** `recent` holds each layer's latest inputs, the newest first. */
  const stateOf = (at: number, count: number, earlier: readonly number[][]): ProcessState => {
    let [now, gaps, recent] = [at, count, earlier];
    const map = (wait: number, inputs?: number[]): Mapped => {
      const step = wait / horizon;
      const end = trendAt(trend, now + step);
      const rise = step < SHORT ? step * Math.exp(end.logSlope) : end.value - trendAt(trend, now).value;
      const x = Math.min(1e200, Math.max(1e-300, scale * rise));
      let { value, logSlope } = before.atLogit(toLogit(x));
      logSlope += Math.log(rate) + end.logSlope + (x - toLogit(x));
      blocks.forEach((block, layer) => {
        inputs?.push(value);
        const place = placeOf(gaps, layer, size);
        const diagonal = rowStart(place) + place;
        value *= Math.exp(block[diagonal]);
        logSlope += block[diagonal];
        for (let back = Math.min(place, gaps); back > 0; back--)
          value += block[diagonal - back] * recent[layer][back - 1];
      });
      const last = after.atLogit(value);
      const area = fromLogit(last.value);
      return { value: area, logSlope: logSlope + last.logSlope + (last.value - area) };
    };
    return {
      logIntensity: (wait) => map(wait).logSlope,
      compensator: (wait) => (wait > 0 ? map(wait).value : 0),
      marks: () => shares,
      advance(wait) {
        // An event that opens its window has no gap.
        if (wait === 0) return;
        const inputs: number[] = [];
        map(wait, inputs);
        recent = recent.map((values, layer) => [inputs[layer], ...values.slice(0, size - 1)]);
        now += wait / horizon;
        gaps++;
      },
      copy: () => stateOf(now, gaps, recent),
    };
  };
  return classicalModel({
    kind: "triangular",
    settings: { rate, horizon, splines, blocks, ...(markShares && { markShares }) },
    marks: shares.length,
    begin: () =>
      stateOf(
        0,
        0,
        blocks.map(() => []),
      ),
  });
}
