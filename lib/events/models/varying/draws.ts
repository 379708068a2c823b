import { dot, logSum, softmax } from "../../../math/arrays";
import { drawGutenbergRichter } from "../../../math/gutenberg-richter";
import { multiplyVector } from "../../../math/linear-algebra";
import type { Rng } from "../../../math/random";
import { countScored, type EventSequence, exposure } from "../../sequence";
import type { HawkesSettings } from "../hawkes";
import { frameFor } from "./design";
import { byGroup, type Guess, optionsOf, priorsOf, type Quadratic, quadraticAt } from "./evidence";
import { joined, ofMark, type Posterior } from "./fit";
import { type Likelihood, likelihoodOf } from "./likelihood";
import { exponentialsOf, type VaryingHawkesSettings } from "./model";

type Draw = (rng: Rng) => VaryingHawkesSettings;

/** Occam's window (Madigan and Raftery, 1994): a kind of level is drawn only if it is a third as likely as the best. */
const WINDOW = Math.log(3);

/** An amplitude's root that falls below 0 stays there, so that an interval can hold 0. */
function bounded(x: Float64Array, marks: number, { roots }: Likelihood): Float64Array {
  return x.map((value, j) => (j >= marks && j < roots ? Math.max(0, value) : value));
}

/** Draws from Laplace's approximation. Whether the level has a trend, and how far it wanders, are drawn too. */
function around(likelihood: Likelihood, mode: Guess, { marks, magnitudes }: Posterior["structure"]): Draw {
  const { design, fixed } = likelihood;
  const level = design.parts.findIndex(({ name }) => name === "level");
  const options = optionsOf(likelihood, quadraticAt(likelihood, mode), mode.choices, level);
  const groups = level < 0 ? [[0]] : byGroup(design.parts[level].priors, options);
  const likeliest = Math.max(...groups.map(logSum));
  const kept = groups.filter((group) => logSum(group) > likeliest - WINDOW);
  const chances = softmax(options.map((_, i) => Math.max(...kept.map((group) => group[i]))));
  const hourly = design.isHourly(priorsOf(likelihood, mode.choices));
  const centre = mode.x.subarray(fixed);
  const area = design.integral(centre, mode.power, hourly);
  const slopes = design.project(design.areas).map((slope) => slope / area);
  return (rng) => {
    const choice = rng.categorical(chances);
    const x = bounded(options[choice].draw(rng), marks, likelihood);
    const weights = x.subarray(fixed);
    // The exponential of a noisy weight is too large on average. The count is held to its linear approximation.
    const excess =
      design.integral(weights, mode.power, hourly) / area / Math.exp(dot(slopes, weights) - dot(slopes, centre));
    for (let m = 0; m < marks; m++) x[m] /= Math.sqrt(excess);
    const priors = priorsOf(likelihood, level < 0 ? mode.choices : mode.choices.with(level, choice));
    const law = magnitudes && drawGutenbergRichter(rng, magnitudes, design.cellRow.length);
    return likelihood.settingsAt(x, mode.power, priors, { law });
  };
}

/** Draws settings from the posteriors of a fit to these sequences. All draws have one shape. */
export function varyingHawkesDraws(sequences: readonly EventSequence[], posteriors: readonly Posterior[]): Draw {
  const parts = posteriors.map(({ structure, modes }, mark): Draw => {
    const likelihood = likelihoodOf(posteriors.length > 1 ? ofMark(sequences, mark) : sequences, structure);
    const cycles = ({ choices }: Guess): string =>
      `${choices.map((choice, i) => structure.frame.parts[i].name !== "level" && choice > 0)}`;
    const alike = modes.filter((mode) => cycles(mode) === cycles(modes[0]));
    const draws = alike.map((mode) => around(likelihood, mode, structure));
    const chances = softmax(alike.map(({ evidence }) => evidence));
    return (rng) => draws[rng.categorical(chances)](rng);
  });
  return (rng) => joined(parts.map((draw) => draw(rng)));
}

/** Up to this many events, the posterior is too skewed for Laplace's approximation, and cheap enough to do better. */
const FEW_EVENTS = 400;
const WIDENING = 1.3;
const THINNING = 4;

/** The posterior itself, by a Metropolis chain whose proposals are that approximation, widened. */
function corrected(
  likelihood: Likelihood,
  { information }: Quadratic,
  centre: Float64Array,
  propose: (rng: Rng, scale: number) => Float64Array,
): (rng: Rng) => Float64Array {
  const logWeight = (x: Float64Array): number => {
    const away = x.map((value, j) => (value - centre[j]) / WIDENING);
    return dot(away, multiplyVector(information, away)) / 2 - likelihood.loss(x, 0, away);
  };
  let current = centre;
  let weight = logWeight(centre);
  return (rng) => {
    for (let step = 0; step < THINNING; step++) {
      const proposed = propose(rng, WIDENING);
      const rival = logWeight(proposed);
      if (Math.log(rng.uniform()) < rival - weight) [current, weight] = [proposed, rival];
    }
    return current;
  };
}

/** The same for a plain Hawkes process with one decay. `share` says how much of its data these sequences are. */
export function hawkesDraws(
  sequences: readonly EventSequence[],
  { baseline, branching, decay }: HawkesSettings,
  share = 1,
): (rng: Rng) => HawkesSettings {
  const baselines = [baseline].flat();
  const marks = baselines.length;
  const unit = exposure(sequences) / countScored(sequences);
  const kernel = { scales: 1, slowest: 0, unit, short: unit, leastPower: 1 };
  const likelihood = likelihoodOf(sequences, { marks, unit, frame: frameFor(sequences, { parts: [] }), kernel });
  const roots = [...baselines.map((rate) => rate * unit), ...([branching].flat(2) as number[])].map(Math.sqrt);
  const x = Float64Array.from([...roots, Math.log((decay as number) * unit)]);
  const quadratic = quadraticAt(likelihood, { x, power: 0, choices: [], cost: 0 }, true);
  const [{ draw }] = optionsOf(likelihood, quadratic, [], -1);
  const scaled = (rng: Rng, scale: number): Float64Array => draw(rng).map((value, j) => x[j] + scale * (value - x[j]));
  const isSmall = marks === 1 && countScored(sequences) <= FEW_EVENTS;
  const next = isSmall ? corrected(likelihood, quadratic, x, scaled) : (rng: Rng) => scaled(rng, Math.sqrt(share));
  return (rng) => {
    const drawn = next(rng);
    const found = likelihood.settingsAt(bounded(drawn, marks, likelihood), 0, []);
    return { baseline: found.baseline, branching: found.branching ?? 0, decay: exponentialsOf(found.kernel).decays[0] };
  };
}
