import { evenly, type Numbers, range } from "../math/arrays";
import { mean, standardDeviation } from "../math/statistics";

/** The points of one task, as rows. */
export interface PointSet {
  x: number[][];
  y: number[][];
}

/** Models see (value − centre) / spread, so the answers convert exactly between units. */
interface Scale {
  centre: number;
  spread: number;
  /** An input that never varies is hidden from the models, which could learn nothing of it. */
  constant: boolean;
}

export interface Scaling {
  x: Scale[];
  y: Scale[];
}

function scaleOf(values: Float64Array): Scale {
  // Shifted first, so that the mean of values near 1e9 keeps their small differences.
  const shifted = values.map((value) => value - values[0]);
  const spread = standardDeviation(shifted);
  return spread > 0
    ? { centre: values[0] + mean(shifted), spread, constant: false }
    : { centre: values[0], spread: Math.abs(values[0]) || 1, constant: true };
}

export function scalingOf(sets: readonly PointSet[]): Scaling {
  const [x, y] = (["x", "y"] as const).map((side) => {
    const rows = sets.flatMap((set) => set[side]);
    return range(rows[0].length).map((k) => scaleOf(Float64Array.from(rows, (row) => row[k])));
  });
  return { x, y };
}

function scaleInputs({ x }: Scaling, row: Numbers): number[] {
  return x.map(({ centre, spread, constant }, k) => (constant ? 0 : (row[k] - centre) / spread));
}

export function scaleSet(scaling: Scaling, { x, y }: PointSet): PointSet {
  return {
    x: x.map((row) => scaleInputs(scaling, row)),
    y: y.map((row) => scaling.y.map(({ centre, spread }, k) => (row[k] - centre) / spread)),
  };
}

export function subset({ x, y }: PointSet, rows: readonly number[]): PointSet {
  return { x: rows.map((i) => x[i]), y: rows.map((i) => y[i]) };
}

/** At most `most` of the points, spread evenly through them. */
export function thinned(set: PointSet, most: number): PointSet {
  return set.x.length <= most ? set : subset(set, evenly(range(set.x.length), most));
}
