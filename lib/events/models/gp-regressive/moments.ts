import { concatenate, type Numbers, range } from "../../../math/arrays";
import {
  betweenBlocks,
  choleskyFactor,
  dotAt,
  inverseFromFactor,
  logDeterminantLower,
  multiplyVector,
  rowStart,
} from "../../../math/linear-algebra";
import type { LagGrid } from "../lagged/grid";

/** The GP behind one mark's intensity. Lists have an entry for each cause, which all of that cause's inputs share. */
export interface GpIntensity<Factor = number[]> {
  /** Q: how many of the mark's own latest events are inputs. Every other mark gives its latest one. */
  memory: number;
  /** μ, the mean of f with no history. */
  mean: number;
  /** σ². */
  noise: number;
  /** √α. */
  lengthscales: number[];
  /** γ. */
  variances: number[];
  /** m_Z: `values[cause][point]` is f at that lag after a single event. */
  values: number[][];
  /** The rows of the lower triangle L, end to end, where S = L Lᵀ is the covariance of all inputs' values. */
  factor: Factor;
}

/** The inputs of one mark's GP, in the order of their causes and then from the latest event back. */
export interface Inputs {
  grid: LagGrid;
  target: number;
  /** The cause of each input. */
  causes: number[];
  /** For each cause, its first input, and how many it has. */
  first: number[];
  depth: number[];
  /** The number of conditional points: a grid for each input. */
  size: number;
}

export function inputsOf(grid: LagGrid, marks: number, target: number, memory: number): Inputs {
  const depth = range(marks).map((cause) => (cause === target ? memory : 1));
  const causes = depth.flatMap((count, cause) => range(count).fill(cause));
  const first = depth.map((_, cause) => causes.indexOf(cause));
  return { grid, target, causes, first, depth, size: causes.length * grid.points };
}

/** Added to K_ZZ / γ. Without it, a long length scale lets the optimiser feed on rounding errors. */
export const JITTER = 1e-6;

/** One cause's block of K_ZZ, divided by γ. */
export interface Block {
  /** The kernel between the points, with no noise. */
  correlation: Float64Array;
  /** With the noise: its Cholesky factor, its inverse H = γ K_ZZ⁻¹ and its log determinant. */
  root: Float64Array;
  inverse: Float64Array;
  logDeterminant: number;
}

export function blockOf({ spacing, points }: LagGrid, lengthscale: number, noiseShare: number): Block {
  const apart = (at: number): number => Math.floor(at / points) - (at % points);
  const correlation = new Float64Array(points ** 2).map((_, at) =>
    Math.exp(-0.5 * ((apart(at) * spacing) / lengthscale) ** 2),
  );
  const noisy = correlation.map((value, at) => (apart(at) === 0 ? value + noiseShare + JITTER : value));
  const root = choleskyFactor(noisy, points);
  const lower = inverseFromFactor(root, points);
  const inverse = lower.map((value, at) => (apart(at) >= 0 ? value : lower[at - apart(at) * (points - 1)]));
  return { correlation, root, inverse, logDeterminant: 2 * logDeterminantLower(root, points) };
}

/** S = L Lᵀ. */
export function covarianceOf(factor: Numbers, size: number): Float64Array {
  const [rows, covariance] = [Float64Array.from(factor), new Float64Array(size * size)];
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      covariance[i * size + j] = dotAt(rows, rowStart(i), rows, rowStart(j), j + 1);
      covariance[j * size + i] = covariance[i * size + j];
    }
  }
  return covariance;
}

/**
 * Equation 9, in terms of the bumps g that the past events raise at the conditional points:
 * E f = μ + weights · g, and Var f = σ² + Σ γ over the inputs that exist + gᵀ quadratic g.
 */
export interface Moments {
  /** For each cause. */
  blocks: Block[];
  /** H (m_Z − μ). */
  weights: Float64Array;
  /** H S H − γ H. */
  quadratic: Float64Array;
  /** S H. */
  halfway: Float64Array;
}

export function momentsOf(inputs: Inputs, gp: GpIntensity<unknown>, covariance: Float64Array): Moments {
  const { grid, causes, size } = inputs;
  const { points } = grid;
  const blocks = gp.lengthscales.map((lengthscale, cause) =>
    blockOf(grid, lengthscale, gp.noise / gp.variances[cause]),
  );
  const inverses = causes.map((cause) => blocks[cause].inverse);
  const { right: halfway, both: quadratic } = betweenBlocks(covariance, inverses);
  causes.forEach((cause, input) => {
    const corner = input * points * (size + 1);
    for (let i = 0; i < points; i++)
      for (let j = 0; j < points; j++)
        quadratic[corner + i * size + j] -= gp.variances[cause] * inverses[input][i * points + j];
  });
  const byCause = blocks.map(({ inverse }, cause) => multiplyVector(inverse, offsetsOf(gp, cause)));
  return { blocks, weights: concatenate(causes.map((cause) => byCause[cause])), quadratic, halfway };
}

/** m_Z − μ. */
export function offsetsOf({ values, mean }: GpIntensity<unknown>, cause: number): Float64Array {
  return Float64Array.from(values[cause], (value) => value - mean);
}
