import { requireCount, requireNonNegative, requirePositive } from "../../errors";
import { dot, linspace, type Numbers, range } from "../../math/arrays";
import { choleskyFactor, multiplyLower } from "../../math/linear-algebra";
import type { Rng } from "../../math/random";
import { greatCircleDistance } from "../../math/sphere";
import { type Task, type TaskSource, toRows } from "../task";

// The Gaussian fields of Jenson et al. (2025, appendix B). A batch shares its places and its length scale.

export type Covariance = (a: Numbers, b: Numbers) => number;

/** The length scale is Beta(alpha, beta). `noise` is the noise's sd, or the scale of its half-normal law. */
export const FIELD_PRIOR: Record<"alpha" | "beta" | "noise", number> = { alpha: 3, beta: 7, noise: 0.1 };

/** A smooth kernel's matrix is singular in float64 without this much noise. */
const JITTER = 1e-4;

/** Its context is noisy and its targets are not. `fieldPosterior` gives the best that any model could do. */
export interface FieldTask extends Task {
  context: { x: number[][]; y: number[] };
  target: { x: number[][]; y: number[] };
  truth: { covariance: Covariance; noise: number };
}

export interface FieldOptions {
  /** Places lie within ± this along both axes. The default is 2 in the plane, and 10 degrees on the sphere. */
  halfWidth?: number;
  /** If given, every second place lies within ± this instead: a finely observed zone inside a coarse one. */
  innerHalfWidth?: number;
  /** The fewest and the most context points. The default is [128, 512]. */
  context?: readonly number[];
  /** The default is 1,024. */
  targets?: number;
  /** If given, the targets are a square grid with this many points a side, row by row. */
  grid?: number;
  /** The sd of the noise on the context. The default is 0.1. */
  noise?: number;
  batchSize?: number;
}

export function drawBeta(rng: Rng, alpha: number, beta: number): number {
  const first = rng.gamma(alpha);
  return first / (first + rng.gamma(beta));
}

/** Checks a range of context sizes, and gives a way to draw from it. */
export function contextSizes([fewest, most]: readonly number[]): (rng: Rng) => number {
  requireCount("The most context points", most, requireCount("The fewest context points", fewest, 0));
  return (rng) => rng.integer(fewest, most);
}

/** The points of a square grid over ± `halfWidth`, row by row. */
export function squareGrid(side: number, halfWidth: number): number[][] {
  const axis = linspace(-halfWidth, halfWidth, side);
  return axis.flatMap((north) => axis.map((east) => [east, north]));
}

/** exp(−d² / 2ℓ²) over the first two columns, whatever follows them. */
export function squaredExponential(lengthscale: number): Covariance {
  return (a, b) => Math.exp(-((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2) / (2 * lengthscale * lengthscale));
}

/** The lower triangle of K + noise² I, flat and row-major. */
export function covarianceMatrix(between: Covariance, x: readonly Numbers[], noise: number): Float64Array {
  const matrix = new Float64Array(x.length ** 2);
  for (let i = 0; i < x.length; i++) {
    for (let j = 0; j <= i; j++) matrix[i * x.length + j] = between(x[i], x[j]) + (i === j ? noise * noise : 0);
  }
  return matrix;
}

function fieldTasks(
  options: FieldOptions,
  usualHalfWidth: number,
  prior: (rng: Rng) => Covariance,
): TaskSource<FieldTask> {
  const { halfWidth = usualHalfWidth, innerHalfWidth = halfWidth, targets = 1024, grid, batchSize = 8 } = options;
  const noise = requireNonNegative("noise", options.noise ?? FIELD_PRIOR.noise);
  const widths = [requirePositive("halfWidth", halfWidth), requirePositive("innerHalfWidth", innerHalfWidth)];
  const size = contextSizes(options.context ?? [128, 512]);
  requireCount(grid === undefined ? "targets" : "grid", grid ?? targets);
  requireCount("batchSize", batchSize);
  return (rng) => {
    const scatter = (count: number): number[][] =>
      range(count).map((i) => range(2).map(() => rng.uniform(-widths[i % 2], widths[i % 2])));
    const covariance = prior(rng);
    const [seen, asked] = [scatter(size(rng)), grid ? squareGrid(grid, halfWidth) : scatter(targets)];
    const all = [...seen, ...asked];
    const factor = choleskyFactor(covarianceMatrix(covariance, all, JITTER), all.length);
    return range(batchSize).map(() => {
      const draws = all.map(() => rng.normal());
      const field = Array.from(multiplyLower(factor, draws));
      return {
        context: { x: seen, y: seen.map((_, i) => field[i] + noise * rng.normal()) },
        target: { x: asked, y: field.slice(seen.length) },
        truth: { covariance, noise },
      };
    });
  };
}

/** Fields in the plane with the kernel exp(−d² / 2ℓ²) and ℓ ~ Beta(3, 7). */
export function planarFieldTasks(options: FieldOptions = {}): TaskSource<FieldTask> {
  return fieldTasks(options, 2, (rng) => squaredExponential(drawBeta(rng, FIELD_PRIOR.alpha, FIELD_PRIOR.beta)));
}

/** Fields over [longitude, latitude] with the kernel exp(−d / ℓ) along great circles, and ℓ ~ InvGamma(3, 30) degrees. */
export function sphericalFieldTasks(options: FieldOptions = {}): TaskSource<FieldTask> {
  return fieldTasks(options, 10, (rng) => {
    const lengthscale = 30 / rng.gamma(3);
    return (a, b) => Math.exp(-greatCircleDistance(a, b) / lengthscale);
  });
}

/**
 * y = X γ + f(s) + noise (eq. 5), with f a planar field, X and γ standard normal, and a half-normal sd of the noise,
 * which targets have too. Inputs are the two coordinates and then the covariates.
 */
export function spatialRegressionTasks(
  options: Pick<FieldOptions, "context" | "targets" | "batchSize"> & { covariates?: number } = {},
): TaskSource {
  const { context = [13, 64], targets = 64, batchSize, covariates = 10 } = options;
  requireCount("covariates", covariates, 0);
  const fields = planarFieldTasks({ context, targets, batchSize, noise: 0 });
  return (rng) =>
    fields(rng).map((field) => {
      const normals = (): number[] => range(covariates).map(() => rng.normal());
      const [effects, noise] = [normals(), Math.abs(rng.normal(0, FIELD_PRIOR.noise))];
      const observe = ({ x, y }: FieldTask["context"]): FieldTask["context"] => {
        const design = x.map(normals);
        return {
          x: x.map((place, i) => [...place, ...design[i]]),
          y: y.map((value, i) => value + dot(design[i], effects) + noise * rng.normal()),
        };
      };
      return { context: observe(field.context), target: observe(field.target) };
    });
}

/** The same task with every input moved, as by a shift or a rotation. */
export function moveInputs<T extends Task>(task: T, move: (x: number[]) => number[]): T {
  const [context, target] = [task.context, task.target].map(({ x, y }) => ({
    x: toRows("x", x).map((row) => move(Array.from(row))),
    y,
  }));
  return { ...task, context, target };
}
