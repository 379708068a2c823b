import { range } from "../../math/arrays";
import { digamma, logGamma } from "../../math/special";
import { keptShares, OCTAVES, sdAt } from "../steps";
import type { Region } from "../window";

/** The share of each point's offspring that lands in the region, with its slopes in the log of the width and in q. */
export type Kept = (point: number, squaredWidth: number) => { share: number; byWidth: number; byTail: number };

/** Beyond these octaves, nothing is kept. */
const WIDEST = OCTAVES + 4;

/**
 * Gives `Kept` for a Gaussian step, or with `q` for a power law. Both come from a table over the octaves of the sd,
 * which fills as it is needed, because a polygon's shares are slow to work out.
 */
export function edgeEffects(region: Region, places: readonly number[][]): (q?: number) => Kept {
  const finest = sdAt(region, 0);
  const table = new Float64Array(places.length * WIDEST).fill(-1);
  const shares = range(WIDEST).map((octave) => keptShares(region, sdAt(region, octave)));
  const lostAt = (point: number, octave: number): number => {
    if (octave >= WIDEST) return 1;
    const at = point * WIDEST + Math.max(0, octave);
    if (table[at] < 0) table[at] = Math.max(0, 1 - shares[Math.max(0, octave)](places[point]));
    return table[at];
  };
  // A Catmull-Rom spline in the log of the sd.
  const gaussian: Kept = (point, variance) => {
    const position = Math.log2(variance / finest ** 2) / 2;
    const octave = Math.floor(position);
    const u = position - octave;
    const before = lostAt(point, octave - 1);
    const from = lostAt(point, octave);
    const to = lostAt(point, octave + 1);
    const after = lostAt(point, octave + 2);
    const first = (to - before) / 2;
    const second = before - 2.5 * from + 2 * to - after / 2;
    const third = (after - before) / 2 + 1.5 * (from - to);
    return {
      share: 1 - from - u * (first + u * (second + u * third)),
      byWidth: -(first + u * (2 * second + 3 * u * third)) / Math.LN2,
      byTail: 0,
    };
  };
  // The power law is a mixture of Gaussians, in which u = D / 2 sd² is gamma with the shape q − 1.
  const powerLaw = (q: number): Kept => {
    const step = 2 * Math.LN2;
    const logScale = Math.log(step) - logGamma(q - 1);
    const psi = digamma(q - 1);
    const ratio = Math.exp(-step * (q - 1));
    return (point, scale) => {
      const kept = { share: 1, byWidth: 0, byTail: 0 };
      const logFirst = Math.log(scale / (2 * finest * finest));
      for (let octave = WIDEST; octave >= 0; octave--) {
        const lost = lostAt(point, octave);
        const log = logFirst - step * octave;
        if (lost < 1e-5 || log > 3.5) break;
        const u = Math.exp(log);
        // The widest stands for all the octaves beyond it, which make a geometric series.
        const isLast = octave === WIDEST;
        const weight = (lost * Math.exp(logScale + (q - 1) * log - u)) / (isLast ? 1 - ratio : 1);
        kept.share -= weight;
        kept.byWidth -= 2 * weight * (q - 1 - u);
        kept.byTail -= weight * (log - psi - (isLast ? (step * ratio) / (1 - ratio) : 0));
      }
      return kept;
    };
  };
  return (q) => (q === undefined ? gaussian : powerLaw(q));
}
