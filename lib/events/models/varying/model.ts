import { InputError } from "../../../errors";
import { range, softmax, sum } from "../../../math/arrays";
import { drawMagnitude, type GutenbergRichter, meanProductivity } from "../../../math/gutenberg-richter";
import { type Omori, omoriDecays, omoriLogMasses } from "../../../math/power-law";
import { type ClassicalModel, classicalModel, type ProcessState, toShares } from "../../classical";
import type { Branching } from "../hawkes";
import { type BackgroundSettings, background } from "./background";

/** A mixture of exponential delays. */
export interface Exponentials {
  decays: number[];
  shares: number[];
}

export interface VaryingHawkesSettings {
  /** The rate of events that nothing set off, where the background's factor is 1: one number, or one for each mark. */
  baseline: number | number[];
  /** One for all the marks, or one for each. */
  backgrounds?: BackgroundSettings[];
  /** The events that an average event sets off, over all the time scales. Without it, the process is Poisson. */
  branching?: Branching;
  /** The distribution of their delays. */
  kernel?: Exponentials | Omori;
  /** Makes it ETAS (Ogata, 1988): an event sets off others in proportion to exp(alpha · magnitude). */
  magnitudes?: GutenbergRichter & { alpha: number };
}

export const VARYING_HAWKES = "varying-hawkes";

/** Keeps sums out of the subnormal numbers, which are a hundred times slower. */
export const TINY = 1e-100;

export function exponentialsOf(kernel: VaryingHawkesSettings["kernel"]): Exponentials {
  if (!kernel || "decays" in kernel) return kernel ?? { decays: [], shares: [] };
  const decays = omoriDecays(kernel);
  return { decays, shares: softmax(omoriLogMasses(kernel, decays)) };
}

/** λ(t) = baseline · background(t) + Σ branching · productivity(magnitude) · kernel(lag), over the earlier events. */
export function varyingHawkes(settings: VaryingHawkesSettings): ClassicalModel<VaryingHawkesSettings> {
  const { backgrounds = [{ from: 0, to: 1, cells: 1 }], branching = [], magnitudes } = settings;
  const baselines = [settings.baseline].flat();
  const marks = toShares("baseline", baselines).length;
  const factors = backgrounds.map(background);
  const rates = factors.length > 1 ? baselines : [sum(baselines)];
  const matrix = typeof branching === "number" ? [[branching]] : branching;
  const { decays, shares } = exponentialsOf(settings.kernel);
  const scales = decays.length;
  const jumps = Float64Array.from(decays, (decay, k) => decay * shares[k]);
  const offspring = range(marks).map((cause) => sum(matrix.map((row) => row[cause])));
  const average = magnitudes ? meanProductivity(magnitudes, magnitudes.alpha) : 1;
  const productivity = (magnitude?: number): number => {
    if (!magnitudes) return 1;
    if (magnitude === undefined) throw new InputError("This model needs magnitudes; give one for each event.");
    return Math.exp(magnitudes.alpha * (magnitude - magnitudes.least)) / average;
  };
  const byMark = new Float64Array(marks);
  // An event asks for its intensity, its marks and its advance at one wait, so the exponentials are kept.
  const remains = new Float64Array(scales);
  let asked = Number.NaN;
  const leftAfter = (wait: number): Float64Array => {
    if (asked !== wait) for (let k = 0; k < scales; k++) remains[k] = Math.exp(-decays[k] * wait) + TINY;
    asked = wait;
    return remains;
  };

  /** `near[cause · scales + k]` is Σ productivity · exp(−decay · lag). A last row sums those, each times its offspring. */
  const stateOf = (start: number, near: Float64Array): ProcessState => {
    let now = start;
    // Each background's next event, once drawn. It has no memory, so that stands while other events come first.
    const pending: number[] = [];
    let moved = false;
    const totals = marks * scales;
    const excitation = (wait: number, row: number): number => {
      const left = leftAfter(wait);
      let rate = 0;
      for (let k = 0; k < scales; k++) rate += jumps[k] * near[row + k] * left[k];
      return rate;
    };
    const intensity = (wait: number): number => {
      let rate = excitation(wait, totals);
      for (let g = 0; g < rates.length; g++) rate += rates[g] * factors[g].at(now + wait);
      return rate;
    };
    return {
      logIntensity: (wait) => Math.log(intensity(wait)),
      compensator(wait) {
        let area = 0;
        for (let g = 0; g < rates.length; g++) area += rates[g] * factors[g].between(now, now + wait);
        for (let k = 0; k < scales; k++) area -= shares[k] * near[totals + k] * Math.expm1(-decays[k] * wait);
        return area;
      },
      marks(wait) {
        const inverse = 1 / intensity(wait);
        const shared = factors[0].at(now + wait);
        for (let m = 0; m < marks; m++) byMark[m] = baselines[m] * (factors[m]?.at(now + wait) ?? shared) * inverse;
        for (let cause = 0; cause < matrix.length; cause++) {
          const rate = excitation(wait, cause * scales) * inverse;
          for (let m = 0; m < marks; m++) byMark[m] += matrix[m][cause] * rate;
        }
        return byMark;
      },
      advance(wait, mark, magnitude) {
        now += wait;
        moved = true;
        const left = leftAfter(wait);
        const weight = productivity(magnitude);
        for (let k = 0; k < scales; k++) {
          for (let j = k; j < near.length; j += scales) near[j] = near[j] * left[k] + TINY;
          near[mark * scales + k] += weight;
          near[totals + k] += weight * offspring[mark];
        }
      },
      copy: () => stateOf(now, near.slice()),
      // The first of independent streams. The excitation only falls, so it is its own thinning bound.
      draw(rng, elapsed) {
        let soonest = 0;
        for (let g = 0; g < rates.length; g++) {
          if (!(moved && pending[g] > now + elapsed)) pending[g] = factors[g].next(rng, now + elapsed, rates[g]);
          if (pending[g] < pending[soonest]) soonest = g;
        }
        moved = false;
        const first = pending[soonest] - now;
        let bound = 0;
        if (elapsed > 0) bound = excitation(elapsed, totals);
        else for (let k = 0; k < scales; k++) bound += jumps[k] * near[totals + k];
        for (let wait = elapsed + rng.exponential() / bound; wait < first; wait += rng.exponential() / bound) {
          const rate = excitation(wait, totals);
          if (rng.uniform() * bound < rate) return wait;
          bound = rate;
        }
        pending[soonest] = -Infinity;
        return Math.max(elapsed, first);
      },
    };
  };
  return classicalModel({
    kind: VARYING_HAWKES,
    settings,
    marks,
    begin: (start) => stateOf(start, new Float64Array((marks + 1) * scales)),
    drawMagnitude: magnitudes && ((rng) => drawMagnitude(rng, magnitudes)),
  });
}
