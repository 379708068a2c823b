import { InputError } from "../../errors";
import { distinct, type Numbers, range, sum } from "../../math/arrays";
import { choleskyFactor, inverseFromFactor, solveLower, solveUpper } from "../../math/linear-algebra";
import { minimise, type SmoothFunction } from "../../math/optimise";
import type { Rng } from "../../math/random";
import { type Kernel, noisyCovariance } from "../kernels";
import type { Regressor } from "../regressor";
import { type Observations, toPairs } from "../task";
import { gaussianProcess, jointLogDensity } from "./gaussian-process";
import { chooseInducing, sparseGaussianProcess } from "./sparse-gp";

type Shape = "rbf" | "matern52";

interface Block {
  x: Numbers[];
  y: number[];
}

/** A kernel, and the logs that `settingsAt` reads. */
interface Guess {
  name: Shape;
  x: Float64Array;
}

export interface GpFitOptions {
  /** The default is whichever has the higher marginal likelihood. */
  kernel?: Shape;
  /** An earlier fit to like data, from which this one only takes a few more steps. */
  start?: { kernel: Kernel; noise: number };
}

/** Above this many points in a set, the model is sparse. */
const MOST_EXACT = 2000;
/** Starts are tried on blocks of the first size. The best is finished on one block of the second, or several of the third. */
const [TRIAL_BLOCK, WHOLE_BLOCK, PART_BLOCK] = [150, 1000, 400];
/** The least noise, relative to the function's sd and outright. It keeps repeated inputs from breaking the Cholesky. */
const LEAST_NOISE = 1e-4;

/** −2 dk/d(r²) over k, as a function of r². */
const FALL: Record<Shape, (squared: number) => number> = {
  rbf: () => 1,
  matern52: (squared) => ((5 / 3) * (1 + Math.sqrt(5 * squared))) / (1 + Math.sqrt(5 * squared) + (5 * squared) / 3),
};

/** The variables are the logs of the noise above its floor, of the scale, and of each length scale. */
function settingsAt(name: Shape, logs: Float64Array): { kernel: Kernel; noise: number } {
  const [excess, scale, ...lengthscale] = Array.from(logs, Math.exp);
  return { kernel: { name, lengthscale, scale }, noise: Math.hypot(excess, LEAST_NOISE * scale, LEAST_NOISE) };
}

/** −log p(y) per point, and its gradient ½ tr((K⁻¹ − α αᵀ) dK) (Rasmussen and Williams, 2006, eq. 5.9). */
export function evidenceObjective(name: Shape, blocks: readonly Block[]): SmoothFunction {
  const points = sum(blocks.map(({ y }) => y.length));
  return (logs, gradient) => {
    gradient.fill(0);
    if (logs.some((log) => Math.abs(log) > 14)) return Infinity;
    const { kernel, noise } = settingsAt(name, logs);
    const inverses = logs.subarray(2).map((log) => Math.exp(-2 * log));
    const apart = new Float64Array(inverses.length);
    let loss = 0;
    for (const { x, y } of blocks) {
      const n = y.length;
      const matrix = noisyCovariance(kernel, x, noise);
      const factor = choleskyFactor(matrix, n);
      const [alpha, inverse] = [solveUpper(factor, solveLower(factor, y)), inverseFromFactor(factor, n)];
      loss -= jointLogDensity(factor, y);
      for (let i = 0; i < n; i++) {
        const own = inverse[i * n + i] - alpha[i] * alpha[i];
        gradient[0] += own * Math.exp(2 * logs[0]);
        gradient[1] += own * kernel.scale ** 2 * (1 + LEAST_NOISE ** 2);
        for (let j = 0; j < i; j++) {
          const weight = (inverse[i * n + j] - alpha[i] * alpha[j]) * matrix[i * n + j];
          let squared = 0;
          for (let k = 0; k < apart.length; k++) {
            apart[k] = (x[i][k] - x[j][k]) ** 2 * inverses[k];
            squared += apart[k];
          }
          gradient[1] += 2 * weight;
          const fall = weight * FALL[name](squared);
          for (let k = 0; k < apart.length; k++) gradient[2 + k] += fall * apart[k];
        }
      }
    }
    for (let k = 0; k < gradient.length; k++) gradient[k] /= points;
    return loss / points;
  };
}

/**
 * Blocks of at most `size` points, costing about as much as `count` full ones. From a larger set, they are by turns a
 * random sample, which shows the long range, and the neighbours of a point, which show the short.
 */
function blocksOf(rng: Rng, sets: readonly Block[], size: number, count: number): Block[] {
  const large = sets.filter(({ y }) => y.length > size).length;
  const turns = rng
    .shuffled(sets)
    .flatMap((set) => range(set.y.length > size ? Math.ceil(count / large) : 1).map(() => set));
  const blocks: Block[] = [];
  // Below about 100 points, filling the matrix costs more than factoring it.
  const cost = (n: number): number => n * n * (n + 100);
  for (
    let budget = count * cost(size);
    budget > 0 && blocks.length < turns.length;
    budget -= cost(blocks[blocks.length - 1].y.length)
  ) {
    const { x, y } = turns[blocks.length];
    let order =
      y.length > size ? range(Math.min(y.length, 20 * size)).map(() => rng.integer(0, y.length - 1)) : range(y.length);
    if (y.length > size && blocks.length % 2 === 1) {
      const centre = x[order[0]];
      const distances = Float64Array.from(x, (point) =>
        sum(range(centre.length).map((k) => (point[k] - centre[k]) ** 2)),
      );
      // Neighbours among at most 20,000 points, so that the block still spans some distance.
      order = range(y.length)
        .filter(() => rng.uniform() * y.length < 20_000)
        .sort((a, b) => distances[a] - distances[b]);
    }
    const kept = distinct(order).slice(0, size);
    blocks.push({ x: kept.map((i) => x[i]), y: kept.map((i) => y[i]) });
  }
  return blocks;
}

function bestOf(guesses: Guess[], blocks: Block[], effort: { iterations: number; tolerance: number }): Guess {
  return guesses
    .map(({ name, x }) => ({ name, ...minimise(evidenceObjective(name, blocks), x, effort) }))
    .reduce((best, trial) => (trial.value < best.value ? trial : best));
}

/**
 * The best of several starts on small blocks. A thin sample mistakes quick changes, such as seasons on a trend, for
 * noise; so if neighbours alone favour a much shorter length scale, that is a second guess.
 */
function explore(rng: Rng, data: Block[], shape?: Shape): Guess[] {
  const width = data[0].x[0].length;
  const blocks = blocksOf(rng, data, TRIAL_BLOCK, 2);
  const names: Shape[] = shape ? [shape] : ["rbf", "matern52"];
  const from = (lengths: number[]): Guess[] =>
    names.flatMap((name) =>
      lengths.map((length) => ({
        name,
        x: Float64Array.from([0.3, 1, ...range(width).fill(length * width)], Math.log),
      })),
    );
  const effort = { iterations: 40, tolerance: 1e-4 };
  const broad = bestOf(from([0.02, 0.15, 1]), blocks, effort);
  if (blocks[1]?.y.length !== TRIAL_BLOCK) return [broad];
  const near = bestOf(from([0.02]), [blocks[1]], effort);
  return range(width).some((k) => near.x[2 + k] < broad.x[2 + k] - 1) ? [broad, near] : [broad];
}

function guessFrom({ kernel, noise }: Required<GpFitOptions>["start"]): Guess {
  const excess = Math.sqrt(Math.max(noise ** 2 - LEAST_NOISE ** 2 * (1 + kernel.scale ** 2), 1e-12));
  return {
    name: kernel.name as Shape,
    x: Float64Array.from([excess, kernel.scale, kernel.lengthscale].flat(), Math.log),
  };
}

/**
 * A zero-mean GP whose kernel, length scales and noise maximise the marginal likelihood of the sets, each a function of
 * its own. Past 1,000 points that likelihood is summed over blocks, and past 2,000 the model is sparse. The inputs and
 * the output should be of about unit size.
 */
export function fitGaussianProcess(
  rng: Rng,
  sets: readonly Observations[],
  options: GpFitOptions = {},
): Regressor & { settings: { kernel: Kernel; noise: number } } {
  const data = sets
    .map((set) => toPairs("observations", set, undefined, 1))
    .map(({ x, y }) => ({ x, y: y.map((row) => row[0]) }))
    .filter(({ y }) => y.length > 0);
  if (data.length === 0) throw new InputError("A fit needs at least one point.");
  const largest = data.reduce((most, { y }) => Math.max(most, y.length), 0);
  const { start } = options;
  const blocks =
    largest <= WHOLE_BLOCK
      ? blocksOf(rng.split("final"), data, Math.max(largest, PART_BLOCK), largest > PART_BLOCK ? 1 : 6)
      : blocksOf(rng.split("final"), data, PART_BLOCK, 6);
  const guesses = start ? [guessFrom(start)] : explore(rng.split("trial"), data, options.kernel);
  const { name, x } = bestOf(guesses, blocks, { iterations: start ? 6 : 15, tolerance: 2e-4 });
  const { kernel, noise } = settingsAt(name, x);
  if (largest <= MOST_EXACT) return gaussianProcess({ kernel, noise }) as ReturnType<typeof fitGaussianProcess>;
  const all = data.flatMap((set) => set.x);
  const candidates = range(4000).map(() => all[rng.integer(0, all.length - 1)]);
  const inducing = chooseInducing(kernel, candidates, all.length > 100_000 ? 200 : 600, (noise * noise) / 1000);
  return sparseGaussianProcess({ kernel, noise, inducing }) as ReturnType<typeof fitGaussianProcess>;
}
