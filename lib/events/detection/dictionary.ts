import { InputError, requireCount, requireNonNegative, requirePositive, requireProbability } from "../../errors";
import { argMax, dot, range, sum } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { quantiles } from "../../math/statistics";
import type { EventSequence } from "../sequence";
import { checkSignal, type Signal, toDetections } from "./signal";
import { codingCost, correlate, improveAtom, sparseCode } from "./sparse-coding";

export interface PatternOptions {
  /** How long the pattern lasts, in the signal's unit of time. */
  length: number;
  /** λ, in the signal's own unit. A match weaker than this gives no event. */
  penalty?: number;
  /** Without `penalty`, λ is this share of a typical strong match. The default is 0.5. */
  penaltyShare?: number;
  /** Of coding and then improving the atom. The default is 20. */
  rounds?: number;
}

/** A dictionary of one atom. */
export interface Pattern {
  atom: number[];
  rate: number;
  penalty: number;
  /** ½‖x − z ∗ d‖² + λ ‖z‖₁, after each half of each round. */
  costs: number[];
}

/** The first atom is the best of this many pieces of the signal. */
const PIECES = 8;

/** Tukey's window: flat over its middle half. */
function taperOf(size: number): Float64Array {
  return new Float64Array(size).map((_, k) => {
    const edge = Math.min(k + 0.5, size - k - 0.5) / size;
    return edge < 0.25 ? Math.sin(2 * Math.PI * edge) ** 2 : 1;
  });
}

/** The upper quartile of the best match in each stretch of an atom's length, which a few artefacts do not move. */
function strongMatch(values: Float64Array, atom: Float64Array): number {
  const matches = correlate(values, atom);
  const best = range(Math.ceil(matches.length / atom.length)).map((k) =>
    matches.subarray(k * atom.length, (k + 1) * atom.length).reduce((most, match) => Math.max(most, match), 0),
  );
  return quantiles(best, [0.75])[0];
}

/** Convolutional dictionary learning (Grosse et al., 2007): the one pattern whose copies best make up the signal. */
export function learnPattern(rng: Rng, signal: Signal, options: PatternOptions): Pattern {
  const values = checkSignal(signal);
  const { length, penaltyShare = 0.5, rounds = 20 } = options;
  const size = Math.round(requirePositive("length", length) * signal.rate);
  if (size < 3 || 2 * size > values.length)
    throw new InputError(
      `A length of ${length} is ${size} samples, but a pattern needs from 3 to half of the signal's ${values.length}.`,
    );
  const taper = taperOf(size);
  const tapered = (free: Float64Array): Float64Array => free.map((value, k) => value * taper[k]);
  // Each piece is centred on the largest swing near a random place.
  const pieces = range(PIECES).map(() => {
    const from = rng.integer(0, values.length - 2 * size);
    const first = from + argMax(values.subarray(from + (size >> 1), from + (size >> 1) + size).map(Math.abs));
    const piece = tapered(values.slice(first, first + size));
    const norm = Math.sqrt(dot(piece, piece)) || 1;
    return piece.map((value) => value / norm);
  });
  const matches = pieces.map((piece) => strongMatch(values, tapered(piece)));
  let free: Float64Array = pieces[argMax(matches)];
  if (!(Math.max(...matches) > 0))
    throw new InputError("The signal is 0 nearly everywhere, so it has no pattern; give a stretch with more in it.");
  const { penalty = requireProbability("penaltyShare", penaltyShare) * Math.max(...matches) } = options;
  requirePositive("penalty", penalty);
  const costs: number[] = [];
  let code: Float64Array | undefined;
  for (let round = requireCount("rounds", rounds); round > 0; round--) {
    code = sparseCode(values, tapered(free), penalty, code);
    costs.push(codingCost(values, tapered(free), code, penalty));
    free = improveAtom(values, code, taper, free);
    costs.push(codingCost(values, tapered(free), code, penalty));
  }
  return { atom: Array.from(tapered(free)), rate: signal.rate, penalty, costs };
}

export interface PatternSearchOptions {
  /**
   * One occurrence often lights several neighbouring samples. Those no further apart than this become one event, with
   * the sum of their heights. The default, 0, keeps every one, as Loison et al. (2025) do.
   */
  mergeWithin?: number;
}

/** An event wherever the sparse code of the signal is above 0, at the time of the pattern's largest swing. */
export function detectPattern(signal: Signal, pattern: Pattern, options: PatternSearchOptions = {}): EventSequence {
  const values = checkSignal(signal);
  const atom = Float64Array.from(pattern.atom);
  if (signal.rate !== pattern.rate)
    throw new InputError(`The pattern was learnt at a rate of ${pattern.rate}, not ${signal.rate}; use resample.`);
  if (values.length < atom.length)
    throw new InputError(`The signal has ${values.length} samples, fewer than the pattern's ${atom.length}.`);
  const reach = requireNonNegative("mergeWithin", options.mergeWithin ?? 0) * signal.rate;
  const code = sparseCode(values, atom, pattern.penalty);
  const bursts: number[][] = [];
  let latest = -Infinity;
  code.forEach((height, at) => {
    if (height === 0) return;
    if (at - latest > reach) bursts.push([]);
    bursts[bursts.length - 1].push(at);
    latest = at;
  });
  const swing = argMax(atom.map(Math.abs));
  const heights = bursts.map((burst) => burst.map((at) => code[at]));
  const samples = bursts.map((burst, k) => swing + dot(burst, heights[k]) / sum(heights[k]));
  return toDetections(signal, samples, heights.map(sum));
}
