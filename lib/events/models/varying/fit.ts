import { argMax, concatenate, logSum, range, sum } from "../../../math/arrays";
import { fitGutenbergRichter, type GutenbergRichter } from "../../../math/gutenberg-richter";
import { type ClassicalModel, countByMark, type FitOptions } from "../../classical";
import { countScored, type EventSequence, exposure, waitBegan } from "../../sequence";
import { type Design, designOf, type FrameOptions, frameFor } from "./design";
import { charged, descend, type Guess, type Mode, priorsOf, settle } from "./evidence";
import { kernelFamily, shapeStarts } from "./kernels";
import { type Likelihood, likelihoodOf, type Structure } from "./likelihood";
import { type VaryingHawkesSettings, varyingHawkes } from "./model";
import { PRIORS, TREND } from "./priors";

export interface VaryingFitOptions extends FitOptions, FrameOptions {
  /** `scales` is two or three exponentials, and `etas` is a power law with magnitudes. With none, the process is Poisson. */
  kernel?: "exponential" | "scales" | "power" | "etas";
  /** Whether the marks must share one background. Without excitation, each may otherwise have its own. */
  shared?: boolean;
  /** For a fit that is only scored: the search for a kernel starts from fewer places. */
  hurried?: boolean;
}

/** A posterior, as plain data. Its modes differ in the shape of the trend, and the first is the best. */
export interface Posterior {
  structure: Structure;
  modes: Mode[];
}

type Solved = Posterior & { likelihood: Likelihood };

export interface VaryingFit {
  model: ClassicalModel<VaryingHawkesSettings>;
  /** The parameter count at which the Bayesian information criterion charges the background what the evidence does. */
  freedom: number;
  /** One for all the marks, or one for each. */
  posteriors: Posterior[];
}

/** A third exponential is tried from this many events, and a background for each mark up to this many marks. */
const THIRD_SCALE_EVENTS = 2000;
const MOST_BACKGROUNDS = 30;

const best = (modes: Mode[]): Mode => modes[argMax(modes.map(({ evidence }) => evidence))];
const magnitudesOf = (sequences: readonly EventSequence[]): GutenbergRichter =>
  fitGutenbergRichter(concatenate(sequences.map(({ magnitudes = [] }) => magnitudes)));
const levelOf = ({ design }: Likelihood): number => design.parts.findIndex(({ name }) => name === "level");

/** The mode beside the one with a linear trend. A fall is more often exponential, as a line would cross 0. */
function withEitherTrend(likelihood: Likelihood, mode: Mode): Mode[] {
  const level = levelOf(likelihood);
  if (!mode.choices[level]) return [mode];
  const linear = settle(likelihood, { ...mode, power: 1 });
  const slope = linear.x[likelihood.fixed + likelihood.design.parts[level].at];
  if (slope === 0) return [best([mode, linear])];
  return [mode, charged(linear, slope < 0 ? Math.log(3) : 0)].sort((a, b) => b.evidence - a.evidence);
}

interface Calm {
  design: Design;
  poisson: Mode;
  /** With no level, if `poisson` has one. */
  steady: Mode[];
}

/** Every kernel's search starts from the same fits without excitation, so those are kept while the data live. */
const calmFits = new WeakMap<object, Map<string, Calm>>();

function calmFit(sequences: readonly EventSequence[], { unit, frame }: Structure): Calm {
  const known = calmFits.get(sequences) ?? new Map<string, Calm>();
  calmFits.set(sequences, known);
  const key = JSON.stringify(frame);
  let found = known.get(key);
  if (!found) {
    const design = designOf(sequences, frame);
    const likelihood = likelihoodOf(sequences, { marks: 1, unit, frame }, design);
    const flat = new Float64Array(likelihood.size).with(0, 1);
    // The evidence is judged from a quadratic, which is truer around a fitted trend than around a flat rate.
    const choices = design.parts.map(({ name }) => (name === "level" ? TREND : 0));
    const poisson = settle(likelihood, { x: flat, power: 0, choices, cost: 0 });
    const level = levelOf(likelihood);
    const without = poisson.choices[level] ? [{ ...poisson, choices: poisson.choices.with(level, 0) }] : [];
    found = { design, poisson, steady: without.map((guess) => descend(likelihood, guess)) };
    known.set(key, found);
  }
  return found;
}

/** With one mark. A moving level and slow excitation explain the same swings, so the search starts from each. */
function search(
  likelihood: Likelihood,
  { kernel, magnitudes }: Structure,
  { poisson, steady }: Calm,
  hurried: boolean,
): Mode[] {
  if (!kernel) return withEitherTrend(likelihood, poisson);
  const modes = (hurried ? [steady[0] ?? poisson] : [poisson, ...steady]).map((start) => {
    const tries = shapeStarts(kernel).map((shape) => {
      const x = concatenate([[0.8 * start.x[0], 0.6], shape, magnitudes ? [0.5] : [], start.x.subarray(1)]);
      return descend(likelihood, { ...start, x }, 3);
    });
    return settle(likelihood, best(tries));
  });
  return withEitherTrend(likelihood, best(modes));
}

/** The background's parts and the kernel are found with the marks pooled, and then all is fitted with them. */
function solve(sequences: readonly EventSequence[], structure: Structure, hurried = false): Solved {
  const { marks, kernel } = structure;
  const calm = calmFit(sequences, structure);
  const unmarked = likelihoodOf(sequences, { ...structure, marks: 1 }, calm.design);
  const pooled = search(unmarked, structure, calm, hurried);
  if (marks === 1) return { structure, modes: pooled, likelihood: unmarked };
  const counts = countByMark(sequences, { marks });
  const roots = counts.map((count) => Math.sqrt(count / sum(counts)));
  const likelihood = likelihoodOf(sequences, structure, calm.design);
  const modes = pooled.map((mode) => {
    const { x } = mode;
    const amplitudes = kernel ? roots.flatMap((root) => roots.map(() => root * Math.max(0.4, Math.abs(x[1])))) : [];
    const start = concatenate([roots.map((root) => root * x[0]), amplitudes, x.subarray(kernel ? 2 : 1)]);
    return descend(likelihood, { ...mode, x: start });
  });
  return { structure, modes: modes.sort((a, b) => b.evidence - a.evidence), likelihood };
}

/** The scored events of one mark, in the same windows. */
export function ofMark(sequences: readonly EventSequence[], mark: number): EventSequence[] {
  return sequences.map((sequence) => {
    const { times, marks, end, given = 0 } = sequence;
    const kept = Float64Array.from(times).filter((_, i) => i >= given && marks?.[i] === mark);
    return { times: kept, start: waitBegan(sequence, given), end };
  });
}

/** One process from those of each mark. */
export function joined(parts: VaryingHawkesSettings[]): VaryingHawkesSettings {
  if (parts.length === 1) return parts[0];
  return {
    baseline: parts.map(({ baseline }) => baseline as number),
    backgrounds: parts.map(({ backgrounds }) => backgrounds?.[0] ?? { from: 0, to: 1, cells: 1 }),
  };
}

function fitFrom(sequences: readonly EventSequence[], solved: Solved[]): VaryingFit & { merit: number } {
  const charge = Math.log(Math.max(3, countScored(sequences))) / 2;
  const parts = solved.map(({ likelihood, modes }) => {
    const [{ x, power, choices, penalty }] = modes;
    return {
      settings: likelihood.settingsAt(x, power, priorsOf(likelihood, choices)),
      freedom: likelihood.fixed + penalty / charge,
      merit: logSum(modes.map(({ evidence }) => evidence)) - Math.log(modes.length) - likelihood.fixed * charge,
    };
  });
  return {
    model: varyingHawkes(joined(parts.map(({ settings }) => settings))),
    freedom: sum(parts.map(({ freedom }) => freedom)),
    merit: sum(parts.map(({ merit }) => merit)),
    posteriors: solved.map(({ structure, modes }) => ({ structure, modes })),
  };
}

/** Fits a background that may move, with any excitation on top. It keeps only the parts that the evidence supports. */
export function fitVaryingHawkes(sequences: readonly EventSequence[], options: VaryingFitOptions): VaryingFit {
  const { kernel, hurried } = options;
  const marks = countByMark(sequences, options).length;
  const events = countScored(sequences);
  const base = { marks, unit: exposure(sequences) / events, frame: frameFor(sequences, options) };
  const magnitudes = kernel === "etas" ? magnitudesOf(sequences) : undefined;
  const counts = {
    exponential: [1],
    scales: hurried || events < THIRD_SCALE_EVENTS ? [2] : [2, 3],
    power: [0],
    etas: [0],
  };
  // Aftershocks often fade a little more slowly than 1 / t. Elsewhere, so slow a kernel would pass for a trend.
  const structures = kernel
    ? counts[kernel].map((scales) => ({
        ...base,
        kernel: kernelFamily(sequences, scales, magnitudes && 0.6),
        magnitudes,
      }))
    : [base];
  const rivals = structures.map((structure) => [solve(sequences, structure, hurried)]);
  if (!kernel && !options.shared && marks > 1 && marks <= MOST_BACKGROUNDS && options.parts.includes("level")) {
    const own = range(marks).map((mark) => {
      const some = ofMark(sequences, mark);
      return solve(some, { ...base, marks: 1, unit: exposure(some) / Math.max(0.5, countScored(some)) });
    });
    if (own.some(({ modes }) => modes[0].choices.some(Boolean))) rivals.push(own);
  }
  const fits = rivals.map((solved) => fitFrom(sequences, solved));
  return fits[argMax(fits.map(({ merit }) => merit))];
}

/** A quick fit to some of the sequences that `posterior` was fitted to, from where that ended. EM needs many. */
export function refitVaryingHawkes(sequences: readonly EventSequence[], { structure, modes }: Posterior): VaryingFit {
  const likelihood = likelihoodOf(sequences, structure);
  // A root at 0 has no gradient to leave by.
  const x = modes[0].x.map((value, j) =>
    j < likelihood.roots ? Math.max(Math.abs(value), 0.2 / structure.marks) : value,
  );
  const guess: Guess = { ...modes[0], x };
  const mode = structure.kernel ? descend(likelihood, guess, 15) : settle(likelihood, guess);
  return fitFrom(sequences, [{ structure, modes: [mode], likelihood }]);
}

/**
 * A fit to other sequences that has the parts and the kind of kernel that `posterior` has, with all else learnt afresh.
 * Nothing, if they are too short for one of those parts.
 */
export function fitAlike(sequences: readonly EventSequence[], { structure, modes }: Posterior): VaryingFit | undefined {
  const { marks, frame, kernel, magnitudes } = structure;
  const present = frame.parts
    .map(({ name, size }, i) => [name, PRIORS[name](size)[modes[0].choices[i]].group] as const)
    .filter(([, group]) => group);
  const options = {
    parts: present.map(([name]) => name),
    calendar: frame.calendar,
    groups: Object.fromEntries(present),
  };
  const alike = {
    marks,
    unit: exposure(sequences) / countScored(sequences),
    frame: frameFor(sequences, options),
    kernel: kernel && kernelFamily(sequences, kernel.scales, kernel.leastPower),
    magnitudes: magnitudes && magnitudesOf(sequences),
  };
  return alike.frame.parts.length < present.length ? undefined : fitFrom(sequences, [solve(sequences, alike)]);
}
