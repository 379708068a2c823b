import { concatenate, range, sum } from "../../../math/arrays";
import { type GutenbergRichter, meanProductivity } from "../../../math/gutenberg-richter";
import { standardDeviation } from "../../../math/statistics";
import { countScored, type EventSequence, waitBegan } from "../../sequence";
import { type KernelFamily, type Shape, shapeAt, shapePriors } from "./kernels";
import { TINY, type VaryingHawkesSettings } from "./model";

/** What earlier events add to λ. Its variables are the kernel's, and then alpha times the sd of the magnitudes. */
export interface Excitation {
  priors: { mean: number; sd: number }[];
  /**
   * A row for each scored event, and a last one for the integral over the time watched. It holds the value, then its
   * derivative in the amplitude of each cause, then that in each variable.
   */
  terms: Float64Array;
  width: number;
  /** Fills `terms`. `amplitudes` is [effect][cause]. */
  run(amplitudes: Float64Array, variables: Float64Array): void;
  settingsAt(
    amplitudes: Float64Array,
    variables: Float64Array,
    law?: GutenbergRichter,
  ): Pick<VaryingHawkesSettings, "branching" | "kernel" | "magnitudes">;
}

/** How sums over earlier events become a value and its derivatives. The last two are [variable][exponential]. */
interface Reader {
  value: Float64Array;
  fromNear: Float64Array;
  fromSlope: Float64Array;
}

/** For λ, each exponential is scaled by its decay. For its integral it is not. */
function readerOf({ decays, shares, shareSlopes, decaySlopes }: Shape, sized: boolean, isRate: boolean): Reader {
  const scaled = (row: number[]): number[] => row.map((value, k) => (isRate ? value * decays[k] : value));
  const value = scaled(shares);
  const fromNear = shareSlopes.map((row, q) =>
    scaled(row).map((slope, k) => slope + (isRate ? shares[k] * decaySlopes[q][k] : 0)),
  );
  const fromSlope = decaySlopes.map((row) => row.map((slope, k) => -value[k] * slope));
  return {
    value: Float64Array.from(value),
    fromNear: concatenate(sized ? [...fromNear, value.map(() => 0)] : fromNear),
    fromSlope: concatenate(sized ? [...fromSlope, value] : fromSlope),
  };
}

/** Ozaki's (1979) recursion, for each exponential of the kernel. Magnitudes go only with Omori's law, whose decays are fixed. */
export function excitationOf(
  sequences: readonly EventSequence[],
  marks: number,
  family: KernelFamily,
  magnitudeLaw?: GutenbergRichter,
): Excitation {
  const sized = magnitudeLaw !== undefined;
  const sizes = concatenate(sized ? sequences.map(({ magnitudes = [] }) => magnitudes) : []);
  const spread = standardDeviation(sizes) || 1;
  const priors = [...shapePriors(family), ...(sized ? [{ mean: 0.5, sd: 1 }] : [])];
  const count = priors.length;
  const width = 1 + marks + count;
  const terms = new Float64Array((countScored(sequences) + 1) * width);
  const scales = shapeAt(family, range(count)).decays.length;
  const moves = family.scales > 0;
  // Each sequence's waits end with its quiet stretch.
  const waits = concatenate(
    sequences.map((sequence) =>
      new Float64Array(sequence.times.length + 1).map(
        (_, i) => (sequence.times[i] ?? sequence.end) - waitBegan(sequence, i),
      ),
    ),
  );
  const causes = Int32Array.from(concatenate(marks > 1 ? sequences.map(({ marks: own = [] }) => own) : []));
  const remains = new Float64Array(waits.length * scales);
  // For each cause and exponential: Σ productivity · exp(−decay · lag), and that sum with each term times its lag
  // (if decays move) or its centred magnitude.
  const near = new Float64Array(marks * scales);
  const slope = new Float64Array(marks * scales);
  const pulled = new Float64Array(2 * scales);

  const read = (
    { value, fromNear, fromSlope }: Reader,
    sums: Float64Array,
    slopes: Float64Array,
    amplitudes: Float64Array,
    row: number,
    at: number,
  ): void => {
    let total = 0;
    for (let cause = 0, j = 0; cause < marks; cause++) {
      const amplitude = amplitudes[row + cause];
      let own = 0;
      for (let k = 0; k < scales; k++, j++) {
        own += value[k] * sums[j];
        pulled[k] = (cause > 0 ? pulled[k] : 0) + amplitude * sums[j];
        pulled[scales + k] = (cause > 0 ? pulled[scales + k] : 0) + amplitude * slopes[j];
      }
      terms[at + 1 + cause] = own;
      total += amplitude * own;
    }
    terms[at] = total;
    for (let q = 0, j = 0; q < count; q++) {
      let derivative = 0;
      for (let k = 0; k < scales; k++, j++) derivative += fromNear[j] * pulled[k] + fromSlope[j] * pulled[scales + k];
      terms[at + 1 + marks + q] = derivative;
    }
  };

  const fade = (w: number): void => {
    const lag = moves ? waits[w] : 0;
    for (let j = 0; j < near.length; ) {
      for (let k = w * scales, last = k + scales; k < last; k++, j++) {
        slope[j] = (slope[j] + lag * near[j]) * remains[k] + TINY;
        near[j] = near[j] * remains[k] + TINY;
      }
    }
  };

  /** Each event's productivity over their mean, which is `mean`, and its derivative. */
  const productivities = (alpha: number): { weights: Float64Array; slopes: Float64Array; mean: number } => {
    const raw = sizes.map((size) => Math.exp(alpha * (size - (magnitudeLaw?.least ?? 0))));
    const mean = sum(raw) / raw.length;
    const centre = sum(raw.map((weight, i) => weight * sizes[i])) / sum(raw);
    const weights = raw.map((weight) => weight / mean);
    return { weights, slopes: weights.map((weight, i) => (weight * (sizes[i] - centre)) / spread), mean };
  };

  return {
    priors,
    terms,
    width,
    run(amplitudes, variables) {
      const shape = shapeAt(family, variables);
      if (moves || remains[0] === 0)
        for (let j = 0, w = 0; w < waits.length; w++)
          for (let k = 0; k < scales; k++) remains[j++] = Math.exp(-shape.decays[k] * waits[w]) + TINY;
      const reader = readerOf(shape, sized, true);
      const { weights, slopes } = productivities(variables[count - 1] / spread);
      // The integral is what was there at first, and what was added, less what is left.
      const area = new Float64Array(near.length);
      const areaSlope = new Float64Array(near.length);
      const tally = (sign: number): void => {
        for (let j = 0; j < near.length; j++) {
          area[j] += sign * near[j];
          areaSlope[j] += sign * slope[j];
        }
      };
      let event = 0;
      let w = 0;
      let at = 0;
      for (const { times, given = 0 } of sequences) {
        near.fill(0);
        slope.fill(0);
        for (let i = 0; ; i++, event++) {
          if (i === given) tally(1);
          fade(w++);
          if (i === times.length) break;
          const mark = marks > 1 ? causes[event] : 0;
          const scored = Number(i >= given);
          if (scored) read(reader, near, slope, amplitudes, mark * marks, at);
          at += scored * width;
          const weight = sized ? weights[event] : 1;
          const weightSlope = sized ? slopes[event] : 0;
          for (let j = mark * scales, last = j + scales; j < last; j++) {
            near[j] += weight;
            slope[j] += weightSlope;
            area[j] += scored * weight;
            areaSlope[j] += scored * weightSlope;
          }
        }
        tally(-1);
      }
      const offspring = new Float64Array(marks);
      for (let j = 0; j < amplitudes.length; j++) offspring[j % marks] += amplitudes[j];
      read(readerOf(shape, sized, false), area, areaSlope, offspring, 0, at);
    },
    settingsAt(amplitudes, variables, law = magnitudeLaw) {
      const { shares, kernel } = shapeAt(family, variables);
      const alpha = variables[count - 1] / spread;
      const scale = sum(shares) * (law ? meanProductivity(law, alpha) / productivities(alpha).mean : 1);
      const matrix = range(marks).map((m) => range(marks).map((cause) => scale * amplitudes[m * marks + cause]));
      return { branching: marks > 1 ? matrix : matrix[0][0], kernel, ...(law && { magnitudes: { ...law, alpha } }) };
    },
  };
}
