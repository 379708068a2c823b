import { concatenate, range, sum } from "../../../math/arrays";
import type { GutenbergRichter } from "../../../math/gutenberg-richter";
import type { EventSequence } from "../../sequence";
import { type Design, designOf, type Frame } from "./design";
import { excitationOf } from "./excitation";
import type { KernelFamily } from "./kernels";
import type { VaryingHawkesSettings } from "./model";
import type { Prior } from "./priors";

/** What is to be fitted, as plain data. */
export interface Structure {
  marks: number;
  /** The mean gap. */
  unit: number;
  frame: Frame;
  kernel?: KernelFamily;
  magnitudes?: GutenbergRichter;
}

/**
 * The variables are the square roots of the baselines and of the amplitudes, then the excitation's, then the
 * background's weights. A square root stays smooth at 0, and its error hardly depends on its size.
 */
export interface Likelihood {
  design: Design;
  /** How many variables are square roots, how many come before the background's, and how many there are. */
  roots: number;
  fixed: number;
  size: number;
  /** The negative log-likelihood, with weak priors on the fixed variables. `power` is the trend's, and `hourly` is the design's. */
  loss(x: Float64Array, power: number, gradient: Float64Array, hourly?: boolean): number;
  /** The Fisher information of some variables, where `loss` was last called. `places` begin with all the fixed ones. */
  information(places: readonly number[]): Float64Array;
  settingsAt(
    x: Float64Array,
    power: number,
    priors: Prior[],
    drawn?: { law?: GutenbergRichter },
  ): VaryingHawkesSettings;
}

/** The information is summed over about this many events at most. */
const MOST_INFORMED = 100_000;

export function likelihoodOf(
  sequences: readonly EventSequence[],
  { marks, unit, frame, kernel, magnitudes }: Structure,
  design: Design = designOf(sequences, frame),
): Likelihood {
  const excitation = kernel && excitationOf(sequences, marks, kernel, magnitudes);
  const { terms = new Float64Array(), width = 0, priors = [] } = excitation ?? {};
  const causes = excitation ? marks : 0;
  const roots = marks + marks * causes;
  const fixed = roots + priors.length;
  const size = fixed + design.size;
  const { rows, cellRow, hourRow, factors, areas } = design;
  const events = cellRow.length;
  const markOf = new Int32Array(events);
  if (marks > 1) markOf.set(concatenate(sequences.map(({ marks: own = [], given }) => Array.from(own).slice(given))));
  // As of the last call: the variables, their gradient before the square roots, and 1 / λ at each event.
  const latest = new Float64Array(size);
  const natural = new Float64Array(size);
  const inverses = new Float64Array(events);
  const squares = (x: Float64Array, from: number, to: number): Float64Array =>
    x.slice(from, to).map((root) => root ** 2);

  const loss: Likelihood["loss"] = (x, power, gradient, hourly = true) => {
    latest.set(x);
    const baselines = squares(x, 0, marks);
    const area = design.integral(x.subarray(fixed), power, hourly) / unit;
    const total = sum(baselines);
    const pulls = areas.map((own) => (own * total) / unit);
    excitation?.run(squares(x, marks, roots), x.subarray(roots, fixed));
    const last = events * width;
    natural.fill(area, 0, marks);
    for (let j = marks; j < roots; j++) natural[j] = terms[last + 1 + (j % marks)];
    for (let j = roots; j < fixed; j++) natural[j] = terms[last + 1 + marks + j - roots];
    let value = total * area + (excitation ? terms[last] : 0);
    for (let i = 0, at = 0; i < events; i++, at += width) {
      const mark = markOf[i];
      const factor = (factors[cellRow[i]] * factors[hourRow[i]]) / unit;
      const rate = baselines[mark] * factor + (excitation ? terms[at] : 0);
      const inverse = 1 / rate;
      inverses[i] = inverse;
      value -= Math.log(rate);
      natural[mark] -= factor * inverse;
      pulls[cellRow[i]] -= baselines[mark] * factor * inverse;
      pulls[hourRow[i]] -= baselines[mark] * factor * inverse;
      for (let cause = 0; cause < causes; cause++)
        natural[marks * (mark + 1) + cause] -= terms[at + 1 + cause] * inverse;
      for (let j = roots; j < fixed; j++) natural[j] -= terms[at + 1 + marks + j - roots] * inverse;
    }
    natural.set(design.project(pulls), fixed);
    gradient.set(natural);
    for (let j = 0; j < roots; j++) {
      // Half an event for each baseline, so that a rare mark stays possible, and a unit normal for each amplitude's root.
      gradient[j] = 2 * x[j] * natural[j] + (j < marks ? -1 / x[j] : x[j]);
      value += j < marks ? -Math.log(Math.abs(x[j])) : x[j] ** 2 / 2;
    }
    priors.forEach(({ mean, sd }, q) => {
      gradient[roots + q] += (x[roots + q] - mean) / sd ** 2;
      value += ((x[roots + q] - mean) / sd) ** 2 / 2;
    });
    return value;
  };

  /** Σ ∇log λ ∇log λᵀ over the events, before the square roots. Each pair of places is filled on one side only. */
  const outerProducts = (slots: Int32Array, side: number): Float64Array => {
    const matrix = new Float64Array(side * side);
    const places = new Int32Array(size);
    const values = new Float64Array(size);
    const every = Math.ceil(events / MOST_INFORMED);
    for (let i = 0; i < events; i += every) {
      const mark = markOf[i];
      const factor = ((factors[cellRow[i]] * factors[hourRow[i]]) / unit) * inverses[i];
      places[0] = mark;
      values[0] = factor;
      let count = 1;
      for (; count < width; count++) {
        places[count] = count <= marks ? marks * (mark + 1) + count - 1 : roots + count - 1 - marks;
        values[count] = terms[i * width + count] * inverses[i];
      }
      for (let turn = 0; turn < 2; turn++) {
        const row = rows[turn === 0 ? cellRow[i] : hourRow[i]];
        for (let j = 0; j < row.places.length; j++) {
          places[count] = slots[fixed + row.places[j]];
          values[count] = row.values[j] * factor * latest[mark] ** 2;
          if (places[count] >= 0) count++;
        }
      }
      for (let a = 0; a < count; a++) {
        const start = places[a] * side;
        const weight = every * values[a];
        for (let b = 0; b <= a; b++) matrix[start + places[b]] += weight * values[b];
      }
    }
    return matrix;
  };

  const information: Likelihood["information"] = (places) => {
    const side = places.length;
    const slots = new Int32Array(size).fill(-1);
    for (const [slot, place] of places.entries()) slots[place] = slot;
    const matrix = outerProducts(slots, side);
    const chain = Float64Array.from(places, (j) => (j < roots ? 2 * latest[j] : 1));
    for (let a = 0; a < side; a++) {
      for (let b = 0; b < a; b++) {
        matrix[a * side + b] = (matrix[a * side + b] + matrix[b * side + a]) * chain[a] * chain[b];
        matrix[b * side + a] = matrix[a * side + b];
      }
      const j = places[a];
      const raw = matrix[a * side + a];
      const own = raw * chain[a] ** 2;
      // Where fewer events came than were expected, their absence informs too.
      const shortfall = Math.max(0, natural[j]);
      let added = shortfall;
      // Near 0 the loss is quartic in a root. 2 √raw is the curvature with the same 95% bound.
      if (j < roots) added = Math.max(2 * shortfall, 2 * Math.sqrt(raw) - own) + (j < marks ? 1 / latest[j] ** 2 : 1);
      else if (j < fixed) added = 1 / priors[j - roots].sd ** 2;
      matrix[a * side + a] = own * (1 + 1e-9) + added;
    }
    return matrix;
  };

  return {
    ...{ design, roots, fixed, size, loss, information },
    settingsAt(x, power, chosen, drawn) {
      const baselines = range(marks).map((m) => x[m] ** 2 / unit);
      const background = design.settingsAt(x.subarray(fixed), power, chosen, drawn !== undefined);
      return {
        baseline: marks > 1 ? baselines : baselines[0],
        ...(background && { backgrounds: [background] }),
        ...excitation?.settingsAt(squares(x, marks, roots), x.subarray(roots, fixed), drawn?.law),
      };
    },
  };
}
