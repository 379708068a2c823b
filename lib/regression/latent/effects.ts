import { inPieces } from "../residuals/io-kernel";
import { type Design, type Effect, frequencyOf, type Hyperparameters, seriesOf } from "./design";
import type { Points } from "./points";

/** The prior sd of a season's waves. */
const WAVE = 3;

/** A row for each point: the value of each effect, and a last place that is left for the output. */
export function effectRows(design: Design, effects: Effect[], hyper: Hyperparameters, points: Points): Float64Array {
  const { count, width, x } = points;
  const stride = effects.length + 1;
  const rows = new Float64Array(count * stride);
  for (const [j, effect] of effects.entries()) {
    const input = "input" in effect ? effect.input : 0;
    const { low } = design.inputs[input];
    const { role } = effect;
    const level = "level" in effect ? effect.level : 0;
    const season = "season" in effect ? seriesOf(design)?.seasons[effect.season] : undefined;
    const frequency = season && "harmonic" in effect ? effect.harmonic * frequencyOf(season, hyper) : 0;
    for (let i = 0; i < count; i++) {
      const value = x[i * width + input];
      let entry = 1;
      if (role === "slope") entry = value;
      else if (role === "cos") entry = Math.cos(frequency * (value - low));
      else if (role === "sin") entry = Math.sin(frequency * (value - low));
      else if (role === "level") entry = Number(value === level);
      else if (role === "zero") entry = Number(value <= low);
      rows[i * stride + j] = entry;
    }
  }
  return rows;
}

export function priorSds({ prior, wide }: Design, effects: Effect[], hyper: Hyperparameters): number[] {
  const own = (effect: Effect): number =>
    effect.role === "level" ? Math.exp(hyper[`levels${effect.input}`]) : "season" in effect ? WAVE : wide;
  return prior?.sd ?? effects.map(own);
}

/** The posterior of the effects' weights. Its precision is Rᵀ D R, for a triangle R with ones on its diagonal. */
export interface Weights {
  mean: Float64Array;
  /** D. */
  pivots: Float64Array;
  /** How far each effect lowers the sum of squares, after those before it. It is χ² if the effect is not there. */
  gains: Float64Array;
  /** The posterior variance of u · weights. It overwrites u. */
  varianceOf(u: Float64Array): number;
}

/** The one-step errors of the whole model, and their variances. */
export interface Innovations {
  errors: Float64Array;
  variances: Float64Array;
}

/**
 * Regresses the last column on the others, a row at a time, by rotations with no square roots (Gentleman, 1973). They
 * stay exact under a prior of any width. The rows must be independent, with the given variances, and are overwritten.
 */
export function regress(rows: Float64Array, given: Float64Array, sds: readonly number[]): Innovations & Weights {
  const size = sds.length;
  const stride = size + 1;
  const take = inPieces(new Float64Array(size * (stride + 3) + 2 * given.length), 0);
  const [pivots, mean, gains] = [take(size), take(size), take(size)];
  const [upper, errors, variances] = [take(size * stride), take(given.length), take(given.length)];
  for (let j = 0; j < size; j++) pivots[j] = 1 / (sds[j] * sds[j]);
  for (let i = 0, row = 0; i < given.length; i++, row += stride) {
    let weight = 1 / given[i];
    for (let j = 0; j < size; j++) {
      const entry = rows[row + j];
      if (entry === 0) continue;
      const pivot = pivots[j] + weight * entry * entry;
      const keep = pivots[j] / pivot;
      const learn = (weight * entry) / pivot;
      weight *= keep;
      pivots[j] = pivot;
      for (let l = j + 1, at = j * stride + l; l < stride; l++, at++) {
        const value = rows[row + l];
        rows[row + l] = value - entry * upper[at];
        upper[at] = keep * upper[at] + learn * value;
      }
    }
    errors[i] = rows[row + size];
    variances[i] = 1 / weight;
  }
  for (let j = size - 1; j >= 0; j--) {
    mean[j] = upper[j * stride + size];
    gains[j] = pivots[j] * mean[j] * mean[j];
    for (let l = j + 1; l < size; l++) mean[j] -= upper[j * stride + l] * mean[l];
  }
  const varianceOf = (u: Float64Array): number => {
    let total = 0;
    for (let j = 0; j < size; j++) {
      if (u[j] === 0) continue;
      total += (u[j] * u[j]) / pivots[j];
      for (let l = j + 1; l < size; l++) u[l] -= u[j] * upper[j * stride + l];
    }
    return total;
  };
  return { errors, variances, mean, pivots, gains, varianceOf };
}

/** The posterior variance of each weight. */
export function weightVariances({ mean, varianceOf }: Weights): Float64Array {
  return mean.map((_, j) => varianceOf(new Float64Array(mean.length).fill(1, j, j + 1)));
}
