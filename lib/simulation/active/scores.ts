import { InputError } from "../../errors";
import { chunks, dot, range, sum } from "../../math/arrays";
import { choleskyFactor, logDeterminantLower } from "../../math/linear-algebra";
import type { Rng } from "../../math/random";
import { mean } from "../../math/statistics";
import type { Surrogate } from "./surrogate";

/** A number for each group of places in `scenarios`. The highest is simulated next. */
export type Score = (
  rng: Rng,
  surrogate: Surrogate,
  scenarios: readonly number[][],
  groups: readonly number[][],
) => number[];

const DRAWS = 30;
/** Keeps a logarithm finite where the draws agree, or span fewer directions than there are outputs. */
const RIDGE = 1e-6;
const ENTROPY = (1 + Math.log(2 * Math.PI)) / 2;

function centred(draws: readonly number[][]): number[][] {
  const centre = draws[0].map((_, k) => mean(draws.map((draw) => draw[k])));
  return draws.map((draw) => draw.map((value, k) => (value - centre[k]) / Math.sqrt(draws.length - 1)));
}

function variancesOf(draws: readonly number[][]): number[] {
  const rows = centred(draws);
  return rows[0].map((_, k) => sum(rows.map((row) => row[k] ** 2)));
}

/** Of a normal with the draws' covariance plus a ridge, by Sylvester's identity in the few draws. */
export function jointEntropy(draws: readonly number[][], ridge: number = RIDGE): number {
  const [rows, outputs] = [centred(draws), draws[0].length];
  const products = rows.flatMap((a) => rows.map((b) => dot(a, b) / ridge));
  // Rounding in large products must not outweigh the 1.
  const diagonal = 1 + 1e-13 * Math.max(...products);
  const gram = Float64Array.from(products, (product, at) => product + diagonal * Number(at % (rows.length + 1) === 0));
  return (
    logDeterminantLower(choleskyFactor(gram, rows.length), rows.length) + outputs * (ENTROPY + Math.log(ridge) / 2)
  );
}

const summed =
  (of: (draws: number[][]) => number): Score =>
  (rng, surrogate, scenarios, groups) => {
    const each = chunks(scenarios, 16).flatMap((some) => surrogate.sample(rng, some, DRAWS).map(of));
    return groups.map((group) => sum(group.map((i) => each[i])));
  };

export const SCORES: Record<string, Score> = {
  lig(rng, surrogate, scenarios, groups) {
    if (!surrogate.informationGain)
      throw new InputError('The score "lig" needs a surrogate with latents; use "mean-sd" with this one.');
    return surrogate.informationGain(rng, scenarios, groups, DRAWS);
  },
  // Given z the output is one point, so all that is left of the information gain is each output's own entropy.
  eig: summed((draws) => sum(variancesOf(draws).map((variance) => Math.log1p(variance / RIDGE) / 2))),
  "mean-sd": summed((draws) => mean(variancesOf(draws).map(Math.sqrt))),
  "max-entropy": summed((draws) => jointEntropy(draws)),
  random: (rng, _surrogate, _scenarios, groups) => range(groups.length).map(() => rng.uniform()),
};
