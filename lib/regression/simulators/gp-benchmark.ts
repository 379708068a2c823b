import { lookUp, requireCount, requireNonNegative } from "../../errors";
import { type Numbers, range } from "../../math/arrays";
import { choleskyFactor, multiplyLower } from "../../math/linear-algebra";
import type { Rng } from "../../math/random";
import { type Kernel, matern52, noisyCovariance, periodic, rbf } from "../kernels";
import type { GaussianProcessSettings } from "../models/gaussian-process";
import { type Rows, type Task, type TaskSource, toRows } from "../task";

/** A task with the process that drew it: `gaussianProcess(task.truth)` is the best that any model could do. */
export interface GaussianProcessTask extends Task {
  context: { x: number[]; y: number[] };
  target: { x: number[]; y: number[] };
  truth: GaussianProcessSettings;
}

/** Draws noisy functions at the inputs `x`, all from one Cholesky factor. */
export function gaussianProcessSampler({ kernel, noise }: GaussianProcessSettings, x: Rows): (rng: Rng) => number[] {
  const rows: Numbers[] = toRows("x", x);
  const factor = choleskyFactor(noisyCovariance(kernel, rows, noise), rows.length);
  return (rng) =>
    Array.from(
      multiplyLower(
        factor,
        rows.map(() => rng.normal()),
      ),
    );
}

/** One noisy function from a zero-mean Gaussian process, at the inputs `x`. */
export function sampleGaussianProcess(rng: Rng, settings: GaussianProcessSettings, x: Rows): number[] {
  return gaussianProcessSampler(settings, x)(rng);
}

export interface GpBenchmarkOptions {
  kernel?: Kernel["name"];
  batchSize?: number;
  /** The fewest and the most context points. The default is [3, 46]. */
  context?: [number, number];
  /** The fewest and the most targets. The default is at least 3, and no more than make 49 points in all. */
  targets?: [number, number];
  /** Adds this multiple of Student-t(2.1) noise to every output. The tasks' `truth` knows nothing of it. */
  heavyNoise?: number;
}

/**
 * The standard 1-D benchmark for neural processes, as the code of Nguyen and Grover (2022) draws it. A batch shares
 * its numbers of points: 3 to 46 in the context, at least 3 targets, and at most 49 in all. Each function has inputs
 * in [−2, 2], a length scale in [0.1, 0.6), an sd in [0.1, 1) and noise of sd 0.02.
 */
export function gpBenchmark(options: GpBenchmarkOptions = {}): TaskSource<GaussianProcessTask> {
  const { kernel = "rbf", batchSize = 16, heavyNoise = 0, context = [3, 46], targets } = options;
  const make = lookUp("kernel", kernel, { rbf, matern52, periodic });
  requireCount("batchSize", batchSize);
  requireNonNegative("heavyNoise", heavyNoise);
  requireCount("The most context points", context[1], requireCount("The fewest context points", context[0], 0));
  if (targets) requireCount("The most targets", targets[1], requireCount("The fewest targets", targets[0]));
  return (rng) => {
    const seen = rng.integer(...context);
    const points = seen + rng.integer(...(targets ?? [3, Math.max(3, 49 - seen)]));
    return range(batchSize).map(() => {
      const shape = { lengthscale: rng.uniform(0.1, 0.6), scale: rng.uniform(0.1, 1), period: rng.uniform(0.1, 0.5) };
      const truth = { kernel: make(shape), noise: 0.02 };
      const x = range(points).map(() => rng.uniform(-2, 2));
      const y = sampleGaussianProcess(rng, truth, x).map((value) =>
        heavyNoise ? value + heavyNoise * rng.studentT(2.1) : value,
      );
      return {
        context: { x: x.slice(0, seen), y: y.slice(0, seen) },
        target: { x: x.slice(seen), y: y.slice(seen) },
        truth,
      };
    });
  };
}
