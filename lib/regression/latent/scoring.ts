import { concatenate, dot, range, sum } from "../../math/arrays";
import { choleskyFactor, dotAt, solveLower, solveUpper } from "../../math/linear-algebra";
import { type Design, effectsOf, type Hyperparameters } from "./design";
import { type Innovations, weightVariances } from "./effects";
import { type Inference, inference, logDensityOf, squaresOf } from "./inference";
import type { LatentSettings } from "./model";
import { countOf, type Points, place } from "./points";
import { hyperparametersOf, priorAt } from "./priors";
import { ALWAYS_EXACT } from "./vecchia";

export interface LatentFit extends LatentSettings {
  /** The rows that it was fitted to, in the data's units. */
  sets: Points[];
  inferences: Inference[];
  /** How many numbers were fitted. */
  freedom: number;
  /** The log-likelihood, less the Bayesian information criterion's charge. */
  merit(): number;
}

/** Of the finite differences, the longest step in any log, and the least gain in nats that is worth a step. */
const [NUDGE, LONGEST, LEAST_GAIN] = [1e-4, 2, 0.1];
const LEAST_LOG = -17;

export function innovationsOf(inferences: readonly Inference[], hyper: Hyperparameters): Innovations {
  const each = inferences.map((one) => one.innovations(hyper));
  if (each.length === 1) return each[0];
  return {
    errors: concatenate(each.map(({ errors }) => errors)),
    variances: concatenate(each.map(({ variances }) => variances)),
  };
}

/** One round of MacKay's (1992) fixed point for the mean and the sd of each weight across the tasks. */
function priorAcross(
  inferences: readonly Inference[],
  hyper: Hyperparameters,
  prior: NonNullable<Design["prior"]>,
): Design["prior"] {
  const posteriors = inferences.map((one) => one.innovations(hyper));
  const variances = posteriors.map(weightVariances);
  const updated = prior.sd.map((sd, j) => {
    const informed = sum(variances.map((each) => 1 - each[j] / (sd * sd)));
    const shift = sum(posteriors.map(({ mean }) => mean[j])) / Math.max(0.5, informed);
    const squares = sum(posteriors.map(({ mean }) => mean[j] ** 2)) - informed * shift * shift;
    // One posterior variance more keeps the doubt about the mean, where the tasks do not differ.
    const doubt = sum(variances.map((each) => each[j])) / variances.length;
    const variance = (Math.max(0, squares) + doubt) / Math.max(0.5, informed - 1);
    return [prior.mean[j] + 0.8 * shift, Math.min(30, Math.max(1e-6, Math.sqrt(variance)))];
  });
  return { mean: updated.map(([mean]) => mean), sd: updated.map(([, sd]) => sd) };
}

/**
 * The mode of the hyperparameters, by Fisher scoring. The gradient and the information both come from how the
 * innovations change (Harvey, 1989, section 3.4.6), so one method serves every process. `from` is an earlier fit to
 * the same rows, and `hint` overrides its values.
 */
export function fitLatent(given: Design, sets: Points[], from?: LatentFit, hint?: Hyperparameters): LatentFit {
  const effects = effectsOf(given);
  const isPooled = sets.length > 1 && effects.length > 0;
  const flat = { mean: effects.map(() => 0), sd: effects.map(() => 1) };
  const design = { ...given, prior: isPooled ? flat : undefined };
  const { priors, starts } = hyperparametersOf(design);
  const names = Object.keys(priors);
  const rows = countOf(sets);
  const fixed = isPooled ? 0 : effects.filter(({ role }) => role !== "level").length;
  const isNormal = design.output.likelihood === "normal";
  const usesNeighbours = design.process?.kind === "kernel" && sets.some(({ count }) => count > ALWAYS_EXACT);
  const most = Math.ceil(Math.max(100 * names.length, rows / 3) / sets.length);
  const earlier = from?.design.output.likelihood === design.output.likelihood ? from : undefined;
  const placed = sets.map((set) => place(design, set));
  let inferences = earlier?.inferences ?? [];
  const infer = (metric: Hyperparameters, terms?: number): Inference[] =>
    placed.map((points, i) => inference(design, points, metric, { sites: inferences[i]?.sites, most: terms }));
  const logPrior = (at: Hyperparameters): number => sum(names.map((name) => priorAt(priors[name], at[name]).value));
  const changed = (at: Hyperparameters, by: (name: string, j: number) => number): Hyperparameters =>
    Object.fromEntries(names.map((name, j) => [name, Math.max(LEAST_LOG, at[name] + by(name, j))]));
  const evaluate = (at: Hyperparameters): { hyper: Hyperparameters; found: Innovations; value: number } => {
    const found = innovationsOf(inferences, at);
    return { hyper: at, found, value: logDensityOf(found) + logPrior(at) };
  };
  /** With normal noise, the best common scale of all the sds has a closed form. */
  const rescaled = (at: Hyperparameters): { hyper: Hyperparameters; value: number } => {
    const { found, value } = evaluate(at);
    if (!isNormal || isPooled || design.tails) return { hyper: at, value };
    const [squares, left] = [squaresOf(found), Math.max(1, found.errors.length - fixed)];
    const log = Math.log(Math.max(1e-20, squares / left)) / 2;
    const hyper = changed(at, (name) => ("push" in priors[name] ? log : 0));
    return { hyper, value: value + (squares - left) / 2 - left * log + logPrior(hyper) - logPrior(at) };
  };

  const known = { ...earlier?.hyper, ...hint };
  const warm = starts.map((start) => changed(start, (name) => (known[name] ?? start[name]) - start[name]));
  const isSame = names.every((name) => name in known);
  const tried = earlier ? [...warm.slice(0, isSame ? 1 : 3), ...starts.slice(-2)] : starts;
  inferences = infer(tried[earlier ? 0 : tried.length >> 1], most);
  for (const one of inferences) one.settle(tried[earlier ? 0 : tried.length >> 1], earlier ? 1 : 3);
  let { hyper } = tried.map(rescaled).reduce((best, each) => (each.value > best.value ? each : best));

  const size = names.length;
  const buffers: Float64Array[] = [];
  let root: Float64Array = new Float64Array(0);
  let current: ReturnType<typeof evaluate> | undefined;
  for (let round = 0; round < 30; round++) {
    if (usesNeighbours && round === 2) [inferences, current] = [infer(hyper, most), undefined];
    const isSettled = inferences.map((one) => one.settle(hyper, 1)).every(Boolean);
    const pools = design.prior !== undefined && round < 6;
    if (pools) Object.assign(flat, priorAcross(inferences, hyper, flat));
    if (!current || pools || !isNormal || design.tails || design.noiseTerms.length > 0) current = evaluate(hyper);
    const { errors, variances } = current.found;
    const gradient = Float64Array.from(names, (name) => priorAt(priors[name], hyper[name]).slope);
    // For each hyperparameter, the changes of the innovations and of their log variances, scaled so that their
    // products are the information.
    const changes = names.map((name, j) => {
      const nudged = innovationsOf(inferences, { ...hyper, [name]: hyper[name] + NUDGE });
      if (buffers[j]?.length !== 2 * errors.length) buffers[j] = new Float64Array(2 * errors.length);
      const change = buffers[j];
      for (let i = 0; i < errors.length; i++) {
        const sd = Math.sqrt(variances[i]);
        const z = errors[i] / sd;
        change[2 * i] = (nudged.errors[i] - errors[i]) / (sd * NUDGE);
        change[2 * i + 1] = (nudged.variances[i] / variances[i] - 1) / (Math.SQRT2 * NUDGE);
        gradient[j] += (change[2 * i + 1] * (z * z - 1)) / Math.SQRT2 - z * change[2 * i];
      }
      return change;
    });
    const information = new Float64Array(size * size);
    for (const [j, name] of names.entries()) {
      for (let k = 0; k <= j; k++) information[j * size + k] = dotAt(changes[j], 0, changes[k], 0, changes[j].length);
      const own = information[j * size + j] + priorAt(priors[name], hyper[name]).curvature;
      information[j * size + j] = Math.max(0.25, own);
    }
    root = choleskyFactor(information, size);
    const step = solveUpper(root, solveLower(root, gradient));
    const promised = dot(gradient, step) / 2;
    const isDone = (isSettled || round > 12) && (!pools || round > 3);
    if (promised < LEAST_GAIN) {
      if (isDone) break;
      continue;
    }
    const longest = Math.max(...step.map(Math.abs));
    const start: Hyperparameters = hyper;
    const along = (share: number): ReturnType<typeof evaluate> => evaluate(changed(start, (_, j) => share * step[j]));
    let share = Math.min(1, LONGEST / longest);
    let next = along(share);
    for (let tries = 0; tries < 4 && !(next.value > current.value); tries++) {
      share /= 3;
      next = along(share);
    }
    // Scoring shrinks an sd that is far too large by only half a log in each step.
    for (let isLong = next.value - current.value > 1.25 * promised; isLong && share * longest < LONGEST; ) {
      share *= 2;
      const further = along(share);
      isLong = further.value > next.value;
      if (isLong) next = further;
    }
    const gain = next.value - current.value;
    if (gain > 0) [current, hyper] = [next, next.hyper];
    if (!(gain > LEAST_GAIN) && isDone) break;
  }

  if (usesNeighbours) inferences = infer(hyper);
  const shapes = sum(design.noiseTerms.map(({ knots }) => knots.length - 1)) + Number(design.tails !== undefined);
  const freedom = size + shapes + (isPooled ? 2 * effects.length : fixed);
  let merit: number | undefined;
  return {
    design,
    hyper,
    errors: range(size).map((j) => Array.from(solveUpper(root, new Float64Array(size).fill(1, j, j + 1)))),
    rows,
    sets,
    inferences,
    freedom,
    merit() {
      merit ??= sum(inferences.map((one) => one.logLikelihood(hyper, true))) - (freedom * Math.log(rows)) / 2;
      return merit;
    },
  };
}

export const better = (a: LatentFit, b: LatentFit): LatentFit => (b.merit() > a.merit() ? b : a);
