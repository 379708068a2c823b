import { concatenate, distinct, evenly, range, sum } from "../../math/arrays";
import { choleskyFactor, solveLower, solveUpper } from "../../math/linear-algebra";
import { mean, quantiles } from "../../math/statistics";
import { PRECISIONS, precisionWeights } from "../likelihoods/distributions";
import { type NoiseTerm, seriesOf } from "./design";
import { placeAmong, valueAt } from "./inference";
import { columnOf } from "./points";
import { better, fitLatent, type LatentFit } from "./scoring";

/** Each row's error when it is left out, in parts. */
interface LeftOut {
  squares: Float64Array;
  /** The variances of f and of the noise. */
  variances: Float64Array;
  noise: Float64Array;
  drivers: { input: number | null; values: Float64Array }[];
}

const [FEWEST_ROWS, MOST_ROWS, MOST_TERMS, MOST_LEVELS] = [30, 3000, 3, 30];
/** Where the knots of a term may lie among its driver's values. */
const KNOTS = [
  [0.01, 0.99],
  [0.005, 0.1, 0.5, 0.9, 0.995],
];
/** Terms are fitted under a Student's t, so that a few outliers do not pass for a change in the noise. */
const ROBUST = 6;
const TAILS = [6, 4, 3, 2, 1.3];

function leftOut({ design, hyper, inferences }: LatentFit): LeftOut {
  const each = inferences.map((one) => ({ ...one, ...one.beliefs(hyper, "left out") }));
  const kept = evenly(range(sum(each.map(({ means }) => means.length))), MOST_ROWS);
  const joined = (part: (one: (typeof each)[number]) => Float64Array): Float64Array => {
    const all = concatenate(each.map(part));
    return all.length > MOST_ROWS ? Float64Array.from(kept, (i) => all[i]) : all;
  };
  const inputs = range(design.inputs.length).filter((k) => (design.inputs[k].levels?.length ?? 0) <= MOST_LEVELS);
  // With one input and no season, the prediction says nothing that the input does not.
  const usesPrediction = !design.output.offset && (inputs.length > 1 || seriesOf(design) !== undefined);
  return {
    squares: joined(({ sites, means }) => means.map((value, i) => (sites.values[i] - value) ** 2)),
    variances: joined(({ variances }) => variances),
    noise: joined(({ noise }) => noise),
    drivers: [
      ...inputs.map((input) => ({ input, values: joined(({ points }) => columnOf(points, input)) })),
      ...(usesPrediction ? [{ input: null, values: joined(({ means }) => means) }] : []),
    ],
  };
}

/** The log sds at some knots, by scoring, with their log-likelihood and the noise that they give each row. */
function fitTerm({ squares, variances, noise }: LeftOut, places: Float64Array, size: number) {
  const values = new Float64Array(size);
  const scaled = new Float64Array(noise.length);
  for (let round = 0, longest = 1; ; round++) {
    const gradient = values.map((value) => -value / 4);
    const information = new Float64Array(size * size).map((_, at) => (at % (size + 1) === 0 ? 1 / 4 : 0));
    const isLast = round === 12 || longest < 0.03;
    let logLikelihood = 0;
    for (let i = 0; i < noise.length; i++) {
      scaled[i] = round === 0 ? noise[i] : noise[i] * Math.exp(2 * valueAt(values, places[i]));
      const total = variances[i] + scaled[i];
      const z2 = squares[i] / total;
      if (isLast) {
        logLikelihood -= (Math.log(total) + (ROBUST + 1) * Math.log(1 + z2 / ROBUST)) / 2;
        continue;
      }
      const share = scaled[i] / total;
      const slope = share * (((ROBUST + 1) * z2) / (ROBUST + z2) - 1);
      const curvature = (2 * share * share * ROBUST) / (ROBUST + 3);
      const k = Math.floor(places[i]);
      const next = places[i] - k;
      gradient[k] += slope * (1 - next);
      information[k * size + k] += curvature * (1 - next) * (1 - next);
      if (next === 0) continue;
      gradient[k + 1] += slope * next;
      information[(k + 1) * size + k] += curvature * next * (1 - next);
      information[(k + 1) * (size + 1)] += curvature * next * next;
    }
    if (isLast) return { values, noise: scaled, logLikelihood };
    const root = choleskyFactor(information, size);
    const step = solveUpper(root, solveLower(root, gradient));
    longest = Math.max(...step.map(Math.abs));
    for (let k = 0; k < size; k++) values[k] += Math.max(-1, Math.min(1, step[k]));
  }
}

/** Adds the term that gains most, for as long as one gains more than the information criterion charges. */
function noiseTerms({ design }: LatentFit, given: LeftOut): NoiseTerm[] {
  const count = given.noise.length;
  let current = fitTerm(given, new Float64Array(count), 1);
  let options = given.drivers.flatMap(({ input, values }) => {
    const levels = input === null ? undefined : design.inputs[input].levels;
    const ends = levels ? [] : quantiles(values, KNOTS.flat());
    const lists = levels ? [levels] : [distinct(ends.slice(0, 2)), distinct(ends.slice(2))];
    return lists
      .filter((knots) => knots.length > 1)
      .map((knots) => ({
        input,
        knots,
        places: values.map((value) => Math.max(0, placeAmong({ knots }, value, !!levels))),
      }));
  });
  const terms: NoiseTerm[] = [];
  while (terms.length < MOST_TERMS && options.length > 0) {
    const best = options
      .map((option) => {
        const fitted = fitTerm({ ...given, noise: current.noise }, option.places, option.knots.length);
        const charge = ((option.knots.length - 1) * Math.log(count)) / 2 + Math.log(given.drivers.length);
        return { ...option, fitted, gain: fitted.logLikelihood - current.logLikelihood - charge };
      })
      .reduce((a, b) => (b.gain > a.gain ? b : a));
    if (!(best.gain > 0)) break;
    const centre = mean(best.places.map((place) => valueAt(best.fitted.values, place)));
    terms.push({
      input: best.input,
      knots: best.knots,
      values: Array.from(best.fitted.values, (value) => value - centre),
    });
    current = best.fitted;
    options = options.filter(({ input }) => input !== best.input);
  }
  return terms;
}

/** The degrees of freedom that suit the errors best, and the log of the factor that the noise's sd then needs. */
function bestTails({ squares, variances, noise }: LeftOut): { tails: number; shift: number } {
  const rows = evenly(range(noise.length), 1000);
  const weights = TAILS.map(precisionWeights);
  const densities = new Float64Array(PRECISIONS.length);
  const [typical] = quantiles(
    squares.map((square, i) => square / (variances[i] + noise[i])),
    [0.5],
  );
  // The median of a squared t lies between 0.45 and 0.8.
  const tried = [0.5, 0.62, 0.8].flatMap((median) => {
    const factor = Math.max(1e-8, typical / median);
    const totals = TAILS.map(() => 0);
    for (const i of rows) {
      for (let j = 0; j < densities.length; j++) {
        const total = factor * (variances[i] + noise[i] / PRECISIONS[j]);
        densities[j] = Math.exp(-squares[i] / (2 * total)) / Math.sqrt(total);
      }
      for (let k = 0; k < totals.length; k++) {
        let density = 1e-30;
        for (let j = 0; j < densities.length; j++) density += weights[k][j] * densities[j];
        totals[k] += Math.log(density);
      }
    }
    return TAILS.map((tails, k) => ({ tails, shift: Math.log(factor) / 2, total: totals[k] }));
  });
  return tried.reduce((a, b) => (b.total > a.total ? b : a));
}

/** Lets the noise vary with the inputs or the prediction, and have heavy tails, where the data show that it does. */
export function refineNoise(given: LatentFit): LatentFit {
  if (given.design.output.likelihood !== "normal" || given.rows < FEWEST_ROWS || !(given.hyper.noise > -9))
    return given;
  let fit = given;
  let errors = leftOut(fit);
  const terms = noiseTerms(fit, errors);
  if (terms.length > 0) fit = better(fit, fitLatent({ ...fit.design, noiseTerms: terms }, fit.sets, fit));
  if (fit !== given) errors = leftOut(fit);
  const z2 = errors.squares.map((square, i) => square / (errors.variances[i] + errors.noise[i]));
  const kurtosis = mean(z2.map((value) => value * value)) / mean(z2) ** 2;
  if (!(kurtosis > 3 + 2 * Math.sqrt(24 / z2.length))) return fit;
  const { tails, shift } = bestTails(errors);
  const heavy = fitLatent({ ...fit.design, noiseTerms: terms, tails }, fit.sets, fit, {
    noise: fit.hyper.noise + shift,
  });
  return better(fit, heavy);
}
