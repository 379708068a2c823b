import { argMax, distinct, dot, logSum, range, sum } from "../../../math/arrays";
import {
  choleskyFactor,
  dotAt,
  logDeterminantLower,
  multiplyVector,
  solveLower,
  solveUpper,
} from "../../../math/linear-algebra";
import { minimise } from "../../../math/optimise";
import type { Rng } from "../../../math/random";
import type { Likelihood } from "./likelihood";
import type { Prior } from "./priors";

// Which parts the background has, and how far each is shrunk, is chosen by Laplace's approximation to the evidence.

/** A point in the search, as plain data. */
export interface Guess {
  x: Float64Array;
  /** Of the trend. */
  power: number;
  /** Which prior each part has. */
  choices: number[];
  /** What those choices cost in nats: their odds, and picking the best of several. */
  cost: number;
}

export interface Mode extends Guess {
  /** The log evidence, with the fixed variables at their best. */
  evidence: number;
  /** How far below the likelihood the background's freedom puts that. */
  penalty: number;
}

/** The mode at a higher cost. */
export function charged(mode: Mode, added: number): Mode {
  return { ...mode, cost: mode.cost + added, evidence: mode.evidence - added, penalty: mode.penalty + added };
}

export const priorsOf = ({ design }: Likelihood, choices: readonly number[]): Prior[] =>
  design.parts.map(({ priors }, i) => priors[choices[i]]);

/** The variables that are free, and how to add their priors to a matrix over them. The part `without` is left out. */
function freeVariables(
  likelihood: Likelihood,
  choices: readonly number[],
  without = -1,
): { places: number[]; blocks: (Prior & { slot: number })[] } {
  const places = range(likelihood.fixed);
  const blocks = priorsOf(likelihood, choices).flatMap((prior, i) => {
    if (i === without) return [];
    const slot = places.length;
    places.push(...range(prior.size).map((j) => likelihood.fixed + likelihood.design.parts[i].at + prior.from + j));
    return [{ ...prior, slot }];
  });
  return { places, blocks };
}

/** The Cholesky factor of a matrix plus the precisions on its diagonal. It overwrites the matrix. */
function factorWith(matrix: Float64Array, side: number, blocks: (Prior & { slot: number })[]): Float64Array {
  for (const { slot, size, precision } of blocks)
    for (let i = 0; i < size; i++)
      for (let j = 0; j <= i; j++) matrix[(slot + i) * side + slot + j] += precision[i * size + j];
  return choleskyFactor(matrix, side);
}

function submatrix(matrix: Float64Array, side: number, places: readonly number[]): Float64Array {
  const part = new Float64Array(places.length ** 2);
  for (let i = 0; i < places.length; i++)
    for (let j = 0; j <= i; j++) part[i * places.length + j] = matrix[places[i] * side + places[j]];
  return part;
}

/** The posterior's mode under the priors that were chosen, by Fisher scoring. */
export function descend(likelihood: Likelihood, guess: Guess, iterations = 60): Mode {
  const { places, blocks } = freeVariables(likelihood, guess.choices);
  const x = new Float64Array(likelihood.size);
  const slopes = new Float64Array(likelihood.size);
  const hourly = likelihood.design.isHourly(priorsOf(likelihood, guess.choices));
  let shrinkage = 0;
  const objective = (free: Float64Array, gradient: Float64Array): number => {
    for (let i = 0; i < places.length; i++) x[places[i]] = free[i];
    const loss = likelihood.loss(x, guess.power, slopes, hourly);
    for (let i = 0; i < places.length; i++) gradient[i] = slopes[places[i]];
    shrinkage = 0;
    for (const { slot, size, precision } of blocks) {
      for (let i = 0; i < size; i++) {
        const pull = dotAt(precision, i * size, free, slot, size);
        gradient[slot + i] += pull;
        shrinkage += (pull * free[slot + i]) / 2;
      }
    }
    return loss + shrinkage;
  };
  const curvature = (): Float64Array => factorWith(likelihood.information(places), places.length, blocks);
  const precondition = (vector: Float64Array): Float64Array => {
    const factor = curvature();
    return solveUpper(factor, solveLower(factor, vector));
  };
  const start = places.map((place) => guess.x[place]);
  const found = minimise(objective, start, { iterations, tolerance: 0, gain: 2e-3, precondition });
  const value = objective(found.x, new Float64Array(places.length));
  const factor = curvature();
  const logs = range(places.length).map((i) => (i < likelihood.fixed ? 0 : Math.log(factor[i * (places.length + 1)])));
  const occam = sum(logs) - sum(blocks.map(({ halfLogDeterminant }) => halfLogDeterminant)) + guess.cost;
  return { ...guess, x, evidence: -value - occam, penalty: shrinkage + occam };
}

/** The loss near a point, as ½ xᵀ · information · x − pull · x. */
export interface Quadratic {
  information: Float64Array;
  pull: Float64Array;
}

/** With `centred`, the point is taken for the minimum. */
export function quadraticAt(likelihood: Likelihood, { x, power }: Guess, centred = false): Quadratic {
  const gradient = new Float64Array(x.length);
  likelihood.loss(x, power, gradient);
  const information = likelihood.information(range(x.length));
  return { information, pull: multiplyVector(information, x).map((value, j) => value - (centred ? 0 : gradient[j])) };
}

/** One thing that a part might be, with all the other variables integrated out. */
export interface Option {
  /** Against the part's absence. */
  logEvidence: number;
  /** All the variables, from their posterior under this prior. */
  draw(rng: Rng): Float64Array;
}

/** One for each prior of a part. If there is no such part, the one option leaves all as chosen. */
export function optionsOf(
  likelihood: Likelihood,
  { information, pull }: Quadratic,
  choices: readonly number[],
  part: number,
): Option[] {
  const { size: side, fixed, design } = likelihood;
  const { at = 0, size = 0, priors = [undefined] } = design.parts[part] ?? {};
  const { places, blocks } = freeVariables(likelihood, choices, part);
  const others = factorWith(submatrix(information, side, places), places.length, blocks);
  const whitened = (row: (place: number) => number): Float64Array => solveLower(others, places.map(row));
  const own = range(size).map((j) => fixed + at + j);
  const centre = whitened((place) => pull[place]);
  const links = own.map((j) => whitened((place) => information[j * side + place]));
  // The Schur complement.
  const reduced = submatrix(information, side, own);
  for (let i = 0; i < size; i++) for (let j = 0; j <= i; j++) reduced[i * size + j] -= dot(links[i], links[j]);
  const reducedPull = own.map((j, i) => pull[j] - dot(links[i], centre));

  return priors.map((prior) => {
    const free = range(prior?.size ?? 0).map((j) => j + (prior?.from ?? 0));
    const factor = factorWith(submatrix(reduced, size, free), free.length, prior ? [{ ...prior, slot: 0 }] : []);
    const mean = solveLower(
      factor,
      free.map((j) => reducedPull[j]),
    );
    return {
      logEvidence: dot(mean, mean) / 2 - logDeterminantLower(factor, free.length) + (prior?.halfLogDeterminant ?? 0),
      draw(rng) {
        const x = new Float64Array(side);
        const rest = centre.map((value) => value + rng.normal());
        const noisy = mean.map((value) => value + rng.normal());
        for (const [i, weight] of solveUpper(factor, noisy).entries()) {
          x[own[free[i]]] = weight;
          const link = links[free[i]];
          for (let j = 0; j < rest.length; j++) rest[j] -= link[j] * weight;
        }
        for (const [j, value] of solveUpper(others, rest).entries()) x[places[j]] = value;
        return x;
      },
    };
  });
}

/** For each group of a part's priors, the log odds of every prior: −∞ unless it is a member. */
export function byGroup(priors: readonly Prior[], options: readonly Option[]): number[][] {
  return distinct(priors.map(({ group }) => group)).map((name) =>
    priors.map(({ group, logOdds }, i) => (group === name ? options[i].logEvidence + logOdds : -Infinity)),
  );
}

/** For each part in turn: the likeliest group of priors, and the best prior in it. */
function chooseAgain(likelihood: Likelihood, mode: Mode): Guess {
  const quadratic = quadraticAt(likelihood, mode);
  const choices = [...mode.choices];
  let cost = 0;
  likelihood.design.parts.forEach(({ priors }, part) => {
    const options = optionsOf(likelihood, quadratic, choices, part);
    const groups = byGroup(priors, options);
    const best = groups[argMax(groups.map(logSum))];
    choices[part] = argMax(best);
    cost += options[choices[part]].logEvidence - logSum(best);
  });
  return { x: mode.x, power: mode.power, choices, cost };
}

const MOST_ROUNDS = 6;

/** Finds the mode and chooses the priors in turn, until the choice stands. */
export function settle(likelihood: Likelihood, guess: Guess): Mode {
  let mode = descend(likelihood, guess);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const next = chooseAgain(likelihood, mode);
    if (next.choices.every((choice, i) => choice === mode.choices[i])) return charged(mode, next.cost - mode.cost);
    const groupsOf = ({ choices }: Guess): string => `${priorsOf(likelihood, choices).map(({ group }) => group)}`;
    const stands =
      groupsOf(next) === groupsOf(mode) && next.choices.every((own, i) => Math.abs(own - mode.choices[i]) < 2);
    mode = descend(likelihood, next);
    if (stands) break;
  }
  return mode;
}
