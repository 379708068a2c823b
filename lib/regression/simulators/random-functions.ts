import { InputError, lookUp, requireCount } from "../../errors";
import { dot, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { type Kernel, kernelProduct, kernelSum, matern12, matern32, matern52, periodic, rbf } from "../kernels";
import { gaussianProcess } from "../models/gaussian-process";
import type { Regressor } from "../regressor";
import type { Task, TaskSource } from "../task";
import { gaussianProcessSampler, sampleGaussianProcess } from "./gp-benchmark";

/** Draws one function's noisy values at `x`. `kernel` and `noise` are given if it is a zero-mean Gaussian process. */
export type RandomFunction = (rng: Rng, x: number[][]) => { y: number[]; truth?: { kernel: Kernel; noise: number } };

export interface FunctionTask extends Task {
  context: { x: number[][]; y: number[] };
  target: { x: number[][]; y: number[] };
  truth?: { kernel: Kernel; noise: number };
}

export interface FunctionTaskOptions {
  xDim?: number;
  /** Every input is uniform between these. The default is [−2, 2]. */
  between?: [number, number];
  /** The fewest and the most context points. A batch shares their number. The default is 1 to 30 · xDim. */
  context?: [number, number];
  /** The default is 50 · xDim. */
  targets?: number;
  batchSize?: number;
  /** A batch's functions share their inputs. A GP with a fixed kernel then needs one Cholesky factor for them all. */
  sameInputs?: boolean;
}

/** Tasks from a random function. Sources that differ only in where `between` lies draw the same inputs, shifted. */
export function functionTasks(draw: RandomFunction, options: FunctionTaskOptions = {}): TaskSource<FunctionTask> {
  const { xDim = 1, between = [-2, 2], context = [1, 30 * xDim], targets = 50 * xDim, batchSize = 16 } = options;
  for (const [name, count] of Object.entries({ xDim, targets, batchSize })) requireCount(name, count);
  requireCount("The most context points", context[1], requireCount("The fewest context points", context[0], 0));
  if (!(between[0] < between[1])) throw new InputError(`between needs its lower end first, but it is [${between}].`);
  return (rng) => {
    const seen = rng.integer(...context);
    const inputs = (): number[][] => range(seen + targets).map(() => range(xDim).map(() => rng.uniform(...between)));
    const shared = options.sameInputs ? inputs() : undefined;
    return range(batchSize).map(() => {
      const x = shared ?? inputs();
      const { y, truth } = draw(rng, x);
      return {
        context: { x: x.slice(0, seen), y: y.slice(0, seen) },
        target: { x: x.slice(seen), y: y.slice(seen) },
        truth,
      };
    });
  };
}

/** The exact posterior of the process that drew a task. */
export function posteriorOf({ truth }: FunctionTask, density: Regressor["density"] = "joint"): Regressor {
  if (!truth) throw new InputError("This task was not drawn from a Gaussian process, so it has no exact posterior.");
  return gaussianProcess({ ...truth, density });
}

const sameRows = (a: number[][], b: number[][]): boolean =>
  a.length === b.length && a.every((row, i) => row.length === b[i].length && row.every((at, k) => at === b[i][k]));

/** A Gaussian process, whose kernel may itself be random. The default noise is only what the Cholesky needs. */
export function gpFunction(kernel: Kernel | ((rng: Rng) => Kernel), noise = 1e-4): RandomFunction {
  let last: { x: number[][]; draw: (rng: Rng) => number[] } | undefined;
  return (rng, x) => {
    if (typeof kernel === "function") {
      const truth = { kernel: kernel(rng), noise };
      return { y: sampleGaussianProcess(rng, truth, x), truth };
    }
    if (!last || !sameRows(last.x, x))
      last = { x: x.map((row) => [...row]), draw: gaussianProcessSampler({ kernel, noise }, x) };
    return { y: last.draw(rng), truth: { kernel, noise } };
  };
}

const NOISE = Math.sqrt(0.05);

export type SyntheticProcess = "eq" | "matern" | "weakly-periodic" | "sawtooth" | "mixture";

/** The processes of Huang et al. (2023, eqs. S3 to S7). Lengths grow as √xDim, to keep them about equally hard. */
export function syntheticFunction(name: SyntheticProcess, xDim = 1): RandomFunction {
  const s = Math.sqrt(requireCount("xDim", xDim));
  const drifting = kernelProduct([rbf({ lengthscale: 2 * s }), periodic({ lengthscale: 4 * s, period: s })]);
  const sawtooth: RandomFunction = (rng, x) => {
    const direction = range(xDim).map(() => rng.normal());
    const [rate, phase] = [rng.uniform(0.5 / s, 1 / s) / Math.hypot(...direction), rng.uniform()];
    return { y: x.map((row) => rate * dot(row, direction) + phase).map((turns) => turns - Math.floor(turns)) };
  };
  const single = {
    eq: gpFunction(rbf({ lengthscale: s }), NOISE),
    matern: gpFunction(matern52({ lengthscale: s }), NOISE),
    "weakly-periodic": gpFunction(drifting, NOISE),
    sawtooth,
  };
  const mixture: RandomFunction = (rng, x) => ({ y: Object.values(single)[rng.integer(0, 3)](rng, x).y });
  return lookUp("process", name, { ...single, mixture });
}

/**
 * A Gaussian process around the bowl |diag(2, ½) R x|² in the plane, with R a random rotation (Huang et al., 2023,
 * appendix H.2). Its law is the same after a rotation about the origin, but not after a shift.
 */
export function rotatedBowl({ anisotropic = false }: { anisotropic?: boolean } = {}): RandomFunction {
  const [first, second] = anisotropic ? [0.7, 1.5] : [1, 1];
  const around = gpFunction(rbf({ lengthscale: [Math.SQRT2 / first, Math.SQRT2 / second] }), NOISE);
  return (rng, x) => {
    if (x.some((row) => row.length !== 2))
      throw new InputError(`The bowl has 2 inputs, but got ${x[0].length}; set xDim: 2.`);
    const angle = rng.uniform(0, 2 * Math.PI);
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    const turned = x.map(([a, b]) => [cos * a - sin * b, sin * a + cos * b]);
    return { y: around(rng, turned).y.map((value, i) => value + (2 * turned[i][0]) ** 2 + (turned[i][1] / 2) ** 2) };
  };
}

export type KernelPrior = "matern-fixed" | "matern-sampled" | "kernel-single" | "kernel-multiple";

/** Random kernels on the unit cube, each prior wider than the last, for training surrogates (appendix E.2). */
export function kernelPrior(name: KernelPrior, xDim: number): (rng: Rng) => Kernel {
  const usual = Math.sqrt(requireCount("xDim", xDim)) / 4;
  const shapes = [rbf, matern12, matern32, matern52];
  const lengthscale = (rng: Rng): number => usual * Math.exp(rng.normal(0, 0.5));
  // The variance is log-normal(0, 1).
  const scale = (rng: Rng): number => Math.exp(rng.normal(0, 0.5));
  const multiple = (rng: Rng): Kernel => {
    const factors = (): Kernel[] =>
      range(2).flatMap(() => shapes[rng.integer(0, shapes.length)]?.({ lengthscale: lengthscale(rng) }) ?? []);
    const terms = [factors(), factors()].filter((each) => each.length > 0);
    return terms.length > 0
      ? kernelSum(terms.map((each) => kernelProduct(each, { scale: scale(rng) })))
      : multiple(rng);
  };
  return lookUp<(rng: Rng) => Kernel>("kernel prior", name, {
    "matern-fixed": () => matern52({ lengthscale: usual }),
    "matern-sampled": (rng) => matern52({ lengthscale: lengthscale(rng), scale: scale(rng) }),
    "kernel-single": (rng) => shapes[rng.integer(0, 3)]({ lengthscale: lengthscale(rng), scale: scale(rng) }),
    "kernel-multiple": multiple,
  });
}
