import { countUpTo, sum } from "../../math/arrays";
import { LOG_SQRT_2PI, normalLogDensity } from "../../math/special";
import { discreteDistribution, tilted } from "../likelihoods/discrete";
import {
  type Distribution,
  LINKS,
  PRECISIONS,
  precisionWeights,
  rescaled,
  restricted,
  student,
  studentVariance,
  unlinked,
  withHeavyNoise,
} from "../likelihoods/distributions";
import { type Design, effectsOf, type Hyperparameters, type NoiseTerm } from "./design";
import { effectRows, type Innovations, priorSds, regress, type Weights } from "./effects";
import { kalmanProcess } from "./kalman";
import type { Placed, Points } from "./points";
import { noProcess, type Process, type Targets } from "./process";
import { beginPass, scratch } from "./scratch";
import { kernelProcess } from "./vecchia";

/** Of f at some places, and the variance of the noise there. */
interface Beliefs {
  means: Float64Array;
  variances: Float64Array;
  noise: Float64Array;
}

/** A normal observation that stands in for each row's likelihood. */
interface Sites {
  values: Float64Array;
  /** Its variance is this, plus the noise's times the factor. */
  variances: Float64Array;
  factors: Float64Array;
}

/** The posterior of one function. */
export interface Inference {
  points: Placed;
  sites: Sites;
  innovations(hyper: Hyperparameters): Innovations & Weights;
  /** At some targets, or at each row from all the others. */
  beliefs(hyper: Hyperparameters, targets: Targets): Beliefs;
  /** Moves the sites towards their fixed point, for at most so many rounds. It says whether they are there. */
  settle(hyper: Hyperparameters, rounds?: number): boolean;
  /** In the data's units. With `maximised`, effects with a wide prior are at their best, and not integrated out. */
  logLikelihood(hyper: Hyperparameters, maximised: boolean): number;
}

/** Exact data would have an infinite density, and a process a singular covariance. */
function noiseVariance({ process, output }: Design, { noise = -Infinity }: Hyperparameters): number {
  const isRounded =
    process && output.support === "count" && output.link === "identity" && output.likelihood === "normal";
  return Math.exp(2 * noise) + (process ? 1e-8 : 1e-12) + (isRounded ? 1 / (12 * output.spread ** 2) : 0);
}

/** The knot at or below a value, plus the share of the way to the next. It is −1 for a level that has no knot. */
export function placeAmong({ knots }: Pick<NoiseTerm, "knots">, value: number, isText: boolean): number {
  const k = countUpTo(knots, value) - 1;
  if (isText) return knots[k] === value ? k : -1;
  return k < 0 ? 0 : k === knots.length - 1 ? k : k + (value - knots[k]) / (knots[k + 1] - knots[k]);
}

export function valueAt(values: ArrayLike<number>, place: number): number {
  const k = Math.floor(place);
  return place === k ? values[k] : values[k] + (place - k) * (values[k + 1] - values[k]);
}

function noiseFactors({ noiseTerms, inputs }: Design, { count, width, x }: Points, means?: Float64Array): Float64Array {
  const logs = new Float64Array(count);
  for (const term of noiseTerms) {
    const { input, values } = term;
    if (input === null && !means) continue;
    const isText = input !== null && inputs[input].levels !== undefined;
    for (let i = 0; i < count; i++) {
      const place = placeAmong(term, input === null ? (means as Float64Array)[i] : x[i * width + input], isText);
      logs[i] += place < 0 ? Math.max(...values) : valueAt(values, place);
    }
  }
  return noiseTerms.length > 0 ? logs.map((log) => Math.exp(2 * log)) : logs.fill(1);
}

/** What a prediction of one output rests on. `degrees` says how well its variance is known. */
export interface Belief {
  mean: number;
  variance: number;
  noise: number;
  degrees: number;
  offset: number;
}

export function distributionOf(
  { output, tails }: Design,
  { mean, variance, noise, degrees, offset }: Belief,
): Distribution {
  const { likelihood, link, support, centre, spread } = output;
  const doubt = studentVariance(Math.max(4, degrees));
  if (likelihood !== "normal")
    return discreteDistribution(likelihood, centre + mean, doubt * (variance + noise), output.skew);
  const standard = tails
    ? withHeavyNoise(mean, doubt * variance, doubt * noise, tails)
    : student(mean, Math.sqrt(variance + noise), degrees);
  const line = rescaled(standard, offset + centre, spread);
  const bulk = (variance + noise * studentVariance(Math.max(4, tails ?? 1e9))) * spread ** 2;
  return restricted(
    unlinked(line, link, bulk, (output.skew ?? 1) * Math.max(1, noise) * spread ** 2),
    support,
    link !== "identity",
  );
}

export function logDensityOf({ errors, variances }: Innovations): number {
  let total = 0;
  for (let i = 0; i < errors.length; i++) total -= Math.log(variances[i]) + (errors[i] * errors[i]) / variances[i];
  return total / 2 - errors.length * LOG_SQRT_2PI;
}

export function squaresOf({ errors, variances }: Innovations): number {
  let total = 0;
  for (let i = 0; i < errors.length; i++) total += (errors[i] * errors[i]) / variances[i];
  return total;
}

function firstSites(design: Design, points: Placed): Sites {
  const { likelihood, link, centre, spread } = design.output;
  const { y, offsets } = points;
  const factors = noiseFactors(design, points);
  if (likelihood === "bernoulli")
    return { values: y.map((value) => 4 * value - 2 - centre), variances: y.map(() => 4), factors };
  if (likelihood === "poisson")
    return {
      values: y.map((value) => Math.log(value + 0.5) - centre),
      variances: y.map((value) => 1 / (value + 0.5)),
      factors,
    };
  const { of } = LINKS[link];
  // A new task may have a value that the link cannot take. Its site then says nothing.
  const values = y.map((value, i) => (of(value) - offsets[i] - centre) / spread);
  const variances = values.map((value) => (Number.isFinite(value) ? 0 : 1e12));
  return { values: values.map((value) => (Number.isFinite(value) ? value : 0)), variances, factors };
}

export interface InferenceOptions {
  /** To start from. They must be of the same rows and output. */
  sites?: Sites;
  /** How many of the innovations a search needs. */
  most?: number;
}

const [DAMPING, SETTLED] = [0.75, 0.05];

/**
 * Counts and yes-or-no values get their sites by expectation propagation (Minka, 2001). Heavy tails scale each row's
 * noise by its expected precision. `metric` chooses the neighbours, where those are used.
 */
export function inference(
  design: Design,
  points: Placed,
  metric: Hyperparameters,
  options: InferenceOptions = {},
): Inference {
  const { inputs, output, prior, tails, process: spec } = design;
  const { likelihood, link, support, centre, spread } = output;
  const { count, y } = points;
  const effects = effectsOf(design);
  const size = effects.length;
  const stride = size + 1;
  let process: Process = noProcess;
  if (spec?.kind === "series") process = kalmanProcess(spec, inputs[spec.input], points);
  if (spec?.kind === "kernel") process = kernelProcess(spec, inputs, points, metric, options.most);
  const isFixed = likelihood === "normal" && !tails && design.noiseTerms.every(({ input }) => input !== null);
  const given = options.sites && likelihood !== "normal" ? options.sites : firstSites(design, points);
  const { factors } = isFixed ? given : (options.sites ?? given);
  const sites = { values: given.values.slice(), variances: given.variances.slice(), factors: factors.slice() };

  let { frequency } = metric;
  let values = effectRows(design, effects, metric, points);
  const priorMean = (rows: Float64Array, i: number): number => {
    let total = 0;
    if (prior) for (let j = 0; j < size; j++) total += prior.mean[j] * rows[i * stride + j];
    return total;
  };
  const condition = (hyper: Hyperparameters, targets?: Targets) => {
    if (hyper.frequency !== frequency) values = effectRows(design, effects, hyper, points);
    frequency = hyper.frequency;
    const base = noiseVariance(design, hyper);
    beginPass();
    const noise = scratch(count);
    for (let i = 0; i < count; i++) {
      noise[i] = sites.variances[i] + base * sites.factors[i];
      values[i * stride + size] = sites.values[i] - priorMean(values, i);
    }
    const { innovations, predicted } = process(hyper, { values, stride, noise }, targets);
    const weights = regress(innovations.rows, innovations.variances, priorSds(design, effects, hyper));
    return { base, noise, predicted, weights };
  };

  const beliefs: Inference["beliefs"] = (hyper, targets) => {
    const { base, noise, predicted, weights } = condition(hyper, targets);
    const leavesOut = targets === "left out";
    const places = leavesOut ? points : targets;
    const rows = leavesOut ? values : effectRows(design, effects, hyper, places);
    const variances = predicted.variances.slice();
    const means = new Float64Array(places.count);
    const u = new Float64Array(size);
    for (let i = 0; i < places.count; i++) {
      // Universal kriging: the weights act on what the process cannot predict of each effect.
      means[i] = predicted.rows[i * stride + size] + priorMean(rows, i);
      for (let j = 0; j < size; j++) {
        u[j] = rows[i * stride + j] - predicted.rows[i * stride + j];
        means[i] += u[j] * weights.mean[j];
      }
      const doubt = weights.varianceOf(u);
      // The weights have seen a row that is left out, and its leverage takes that back.
      const inflation = leavesOut ? 1 / Math.max(1e-9, 1 - doubt / (variances[i] + noise[i])) : 1;
      if (leavesOut) means[i] += (means[i] - sites.values[i]) * (inflation - 1);
      variances[i] += doubt * inflation;
    }
    for (const k of leavesOut ? [] : design.levels) {
      const known = new Set(inputs[k].levels);
      const unseen = Math.exp(2 * (hyper[`levels${k}`] ?? 0));
      for (let i = 0; i < places.count; i++) if (!known.has(places.x[i * places.width + k])) variances[i] += unseen;
    }
    const own = noiseFactors(design, places, means);
    for (let i = 0; i < own.length; i++) own[i] *= base;
    return { means, variances, noise: own };
  };

  /** Returns how far the sites moved, as a mean share of themselves. */
  const sweep = (hyper: Hyperparameters): number => {
    const { means, variances, noise } = beliefs(hyper, "left out");
    const base = noiseVariance(design, hyper);
    const weights = tails ? precisionWeights(tails) : [];
    let moved = 0;
    for (let i = 0; i < count; i++) {
      if (likelihood === "normal") {
        const factor = noise[i] / base / expectedPrecision(weights, sites.values[i] - means[i], variances[i], noise[i]);
        moved += Math.abs(factor - sites.factors[i]) / (factor + sites.factors[i]);
        sites.factors[i] = factor;
        continue;
      }
      const variance = Math.min(400, variances[i] + noise[i]);
      const after = tilted(likelihood, y[i], centre + means[i], variance);
      const precision = Math.max(1e-4, 1 / after.variance - 1 / variance);
      const pull = (after.mean - centre - means[i]) * (1 / variance + precision) + precision * means[i];
      const before = 1 / sites.variances[i];
      const mixed = DAMPING * precision + (1 - DAMPING) * before;
      moved += Math.abs(precision - before) / (precision + before + 0.01);
      sites.values[i] = (DAMPING * pull + (1 - DAMPING) * before * sites.values[i]) / mixed;
      sites.variances[i] = 1 / mixed;
    }
    return moved / Math.max(1, count);
  };

  const logLikelihood: Inference["logLikelihood"] = (hyper, maximised) => {
    const { weights } = condition(hyper);
    let total = logDensityOf(weights);
    if (maximised && !prior)
      for (const [j, sd] of priorSds(design, effects, hyper).entries())
        if (effects[j].role !== "level")
          total += (Math.log(weights.pivots[j] * sd * sd) + (weights.mean[j] / sd) ** 2) / 2;
    if (likelihood === "normal" && !tails && (support === "real" || support === "positive")) {
      // All the variances are scaled together to their best.
      const ratio = maximised && !prior ? Math.max(0.1, squaresOf(weights) / count) : 1;
      const gain = (squaresOf(weights) * (1 - 1 / ratio) - count * Math.log(ratio)) / 2;
      return total + gain + sum(y.map(LINKS[link].logSlope)) - count * Math.log(spread);
    }
    // Each site's normal density gives way to the true one (Rasmussen and Williams, 2006, equation 3.65).
    const left = beliefs(hyper, "left out");
    const base = noiseVariance(design, hyper);
    const whole = support === "positive" ? { ...design, output: { ...output, support: "real" as const } } : design;
    for (let i = 0; i < count; i++) {
      const [mean, variance] = [left.means[i], left.variances[i]];
      const belief = { mean, variance, noise: left.noise[i], degrees: 1e6, offset: points.offsets[i] };
      total += distributionOf(whole, belief).logDensity(y[i]);
      total -= normalLogDensity(
        sites.values[i],
        mean,
        Math.sqrt(variance + sites.variances[i] + base * sites.factors[i]),
      );
    }
    return total;
  };

  return {
    points,
    sites,
    innovations: (hyper) => condition(hyper).weights,
    beliefs,
    logLikelihood,
    settle(hyper, rounds = count > 5000 ? 4 : 25) {
      for (let round = 0; round < rounds; round++) if (isFixed || sweep(hyper) < SETTLED / 2) return true;
      return false;
    },
  };
}

/** The posterior mean of the precision of one row's noise, under the weights of a Student's t. */
function expectedPrecision(weights: readonly number[], error: number, variance: number, noise: number): number {
  if (weights.length === 0) return 1;
  let total = 0;
  let weighted = 0;
  for (let j = 0; j < weights.length; j++) {
    const spread = variance + noise / PRECISIONS[j];
    const share = (weights[j] * Math.exp((-error * error) / (2 * spread))) / Math.sqrt(spread);
    total += share;
    weighted += share * PRECISIONS[j];
  }
  return total > 1e-200 ? weighted / total : noise / (error * error);
}
