import { argMax, dot, range, sum } from "../../math/arrays";
import { choleskyFactor, solveLower, solveUpper } from "../../math/linear-algebra";
import type { Rng } from "../../math/random";
import type { Simulator, Values } from "./simulations";

/** An option's [cost, value]. Their mean is ours, because the paper's comes from data that are not public. */
function drawOption(rng: Rng): number[] {
  const [first, second] = [rng.normal(), rng.normal()];
  const option = [1000 + 458 * first, 1000 + 327 * first + 270 * second];
  return rng.uniform() < 0.2 || Math.min(...option) < 0 ? option.map(() => rng.uniform(0, 2500)) : option;
}

/** What a chooser has to go on for each of three options, and its true utility. Both are relative to the three's mean. */
function perceive(
  rng: Rng,
  options: number[][],
  { angle, noise, lapse, costTolerance, valueTolerance }: Values,
): { cues: number[]; utility: number }[] {
  const utilities = options.map(([cost, value]) => (Math.cos(angle) * cost + Math.sin(angle) * value) / 500);
  const felt = utilities.map((utility) => rng.normal(utility, noise));
  const wins = options.map(() => [0, 0]);
  for (const [i, j] of [
    [0, 1],
    [0, 2],
    [1, 2],
  ]) {
    for (const [k, tolerance] of [costTolerance, valueTolerance].entries()) {
      const lead = options[i][k] - options[j][k];
      const sign = rng.uniform() < lapse ? rng.integer(-1, 1) : Math.sign(lead) * Number(Math.abs(lead) > tolerance);
      wins[i][k] += sign;
      wins[j][k] -= sign;
    }
  }
  return options.map((_, i) => ({
    cues: [felt[i] - sum(felt) / 3, ...wins[i]],
    utility: utilities[i] - sum(utilities) / 3,
  }));
}

function positiveNormal(rng: Rng, size: number): number {
  const value = rng.normal(size, size);
  return value > 0 ? value : positiveNormal(rng, size);
}

/** A bounded but rational chooser (De Peuter and others, 2024). A linear regression on its cues stands for its posterior mean. */
export const choices: Simulator = {
  prior: (rng) => ({
    angle: rng.uniform(-Math.PI, Math.PI),
    noise: Math.abs(rng.normal()),
    lapse: 1 - rng.uniform() ** (1 / 3),
    costTolerance: positiveNormal(rng, 200),
    valueTolerance: positiveNormal(rng, 180),
  }),
  simulate(rng, parameters) {
    const list = (): number[][] => range(3).map(() => drawOption(rng));
    const practice = range(300).flatMap(() => perceive(rng, list(), parameters));
    const gram = Float64Array.from(
      range(9),
      (at) => sum(practice.map(({ cues }) => cues[at % 3] * cues[Math.floor(at / 3)])) + Number(at % 4 === 0),
    );
    const factor = choleskyFactor(gram, 3);
    const weights = solveUpper(
      factor,
      solveLower(
        factor,
        range(3).map((k) => sum(practice.map(({ cues, utility }) => cues[k] * utility))),
      ),
    );
    const lists = range(50).map(list);
    const chosen = lists.map((options) =>
      argMax(perceive(rng, options, parameters).map(({ cues }) => dot(cues, weights))),
    );
    return {
      x: lists.map((options) => options.flat()),
      y: chosen.map((pick) => range(3).map((i) => Number(i === pick))),
    };
  },
};
