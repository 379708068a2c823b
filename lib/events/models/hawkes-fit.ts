import { InputError, requireCount, requirePositive } from "../../errors";
import { concatenate, geomspace, type Numbers, range } from "../../math/arrays";
import { choleskyFactor, solveLower, solveUpper } from "../../math/linear-algebra";
import { type MinimiseOptions, type Minimum, minimise } from "../../math/optimise";
import { quantiles } from "../../math/statistics";
import { type ClassicalModel, countByMark, type FitOptions } from "../classical";
import { countScored, type EventSequence, exposure, firstEvents, gapsOf } from "../sequence";
import { type HawkesSettings, hawkes } from "./hawkes";
import { hawkesObjective, scaled } from "./hawkes-likelihood";

export interface HawkesFitOptions extends FitOptions {
  /** How many exponentials the kernel sums. The default is 1. All pairs of marks share their decays. */
  exponentials?: number;
  /** Fixes the decay, or that of each exponential, per unit of time. The default is to learn them. */
  decay?: number | readonly number[];
}

/** Starting decays are compared on at most this many events. */
const TRIAL_EVENTS = 20_000;
/** Above this many events, a pass over them is dear. */
const MANY_EVENTS = 100_000;
/** Above this many variables, so is a Cholesky factor. */
const MANY_VARIABLES = 600;

/** Fisher scoring. A logarithm whose number is on its way to 0 has its gradient as its curvature. */
function scoring(information: Float64Array, gradient: Float64Array, vector: Float64Array): Float64Array {
  const [size, hessian] = [vector.length, information.slice()];
  for (let j = 0; j < size; j++) hessian[j * size + j] += Math.abs(gradient[j]) + 1e-9;
  const factor = choleskyFactor(hessian, size);
  return solveUpper(factor, solveLower(factor, vector));
}

/** The leading sequences, cut to hold about `budget` scored events. */
export function leading(sequences: readonly EventSequence[], budget: number): EventSequence[] {
  let left = budget;
  return sequences.flatMap((sequence) => {
    const wanted = left;
    left -= countScored([sequence]);
    return wanted <= 0 ? [] : [left >= 0 ? sequence : firstEvents(sequence, (sequence.given ?? 0) + wanted)];
  });
}

/** In units of the mean gap, from slow ones to those of the shortest gaps. */
function startingDecays(sample: readonly EventSequence[], unit: number, exponentials: number): number[][] {
  const [shortGap] = quantiles(concatenate(sample.map(gapsOf)), [0.05]);
  return geomspace(0.03, Math.max(1, Math.min(1e9, unit / shortGap)), 5).map((decay) =>
    range(exponentials).map((k) => decay * 10 ** (k - (exponentials - 1) / 2)),
  );
}

/**
 * Maximum likelihood by L-BFGS, from the best of several starting decays. No baseline falls below half an event in
 * the whole time watched, so that a rare mark stays possible. No influence outlasts a third of that time: a slower
 * decay cannot be told from a trend, and the branching would run off to infinity.
 */
export function fitHawkes(
  sequences: readonly EventSequence[],
  options: HawkesFitOptions = {},
): ClassicalModel<HawkesSettings> {
  const counts = countByMark(sequences, options);
  const [marks, events] = [counts.length, countScored(sequences)];
  const fixed = options.decay === undefined ? [] : [options.decay].flat().map((each) => requirePositive("decay", each));
  const exponentials = requireCount("exponentials", options.exponentials ?? (fixed.length || 1));
  if (options.decay !== undefined && fixed.length !== exponentials)
    throw new InputError(`decay has ${fixed.length} values for ${exponentials} exponentials; give one for each.`);
  const [unit, floor, slowest] = [exposure(sequences) / events, 0.5 / events, fixed.length > 0 ? 0 : 3 / events];
  const size = marks + exponentials * (marks * marks + 1);
  const information = events > MANY_EVENTS && size <= MANY_VARIABLES ? new Float64Array(size * size) : undefined;
  const descend = (some: readonly EventSequence[], start: Numbers, plan: MinimiseOptions): Minimum => {
    const data = some.map((sequence) => scaled(sequence, unit, marks > 1, fixed));
    const objective = hawkesObjective(data, marks, exponentials, floor, slowest, information);
    let latest: Float64Array;
    return minimise(
      (x, gradient) => {
        latest = gradient;
        return objective(x, gradient);
      },
      start,
      { ...plan, precondition: information && ((vector) => scoring(information, latest, vector)) },
    );
  };

  const sample = leading(sequences, TRIAL_EVENTS);
  const shares = counts.map((count) => count / events);
  const starts = (
    fixed.length > 0 ? [fixed.map((decay) => decay * unit)] : startingDecays(sample, unit, exponentials)
  ).map((decays) => [
    ...shares.map((share) => share / 2),
    ...range(exponentials).flatMap(() => shares.flatMap((share) => shares.map(() => share / (2 * exponentials)))),
    ...decays,
  ]);
  const best = starts
    .map((start) => descend(sample, start.map(Math.log), { iterations: information ? 6 : 20 }))
    .reduce((a, b) => (b.value < a.value ? b : a));
  const nearer = information ? descend(leading(sequences, events >> 3), best.x, { iterations: 3 }) : best;
  const p = descend(sequences, nearer.x, {
    iterations: 300,
    // Where a pass is dear, a hundredth of a nat is near enough, or else a hundredth of the gradient's sampling error.
    ...(information
      ? { tolerance: 0, gain: 1e-2 / events }
      : { tolerance: events > MANY_EVENTS ? 1e-2 / Math.sqrt(events) : Math.min(1e-6, 1e-4 / Math.sqrt(events)) }),
  }).x.map(Math.exp);

  const baseline = range(marks).map((m) => (floor + p[m]) / unit);
  const branching = range(exponentials).map((k) => {
    const matrix = range(marks).map((m) => range(marks).map((c) => p[marks + (k * marks + m) * marks + c]));
    return marks > 1 ? matrix : matrix[0][0];
  });
  const learnt = Array.from(p.subarray(-exponentials), (value) => (slowest + value) / unit);
  const decay = fixed.length > 0 ? fixed : learnt;
  const single = <T>(values: T[]): T | T[] => (values.length > 1 ? values : values[0]);
  return hawkes({ baseline: single(baseline), branching: single(branching), decay: single(decay) });
}
