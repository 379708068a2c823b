import { dot, type Numbers } from "./arrays";

/** Returns the value at `x` and writes the gradient there into `gradient`. */
export type SmoothFunction = (x: Float64Array, gradient: Float64Array) => number;

export interface Minimum {
  x: Float64Array;
  value: number;
  /** False when the iterations ran out first. */
  converged: boolean;
}

export interface MinimiseOptions {
  iterations?: number;
  /** Stop once no entry of the gradient is larger. */
  tolerance?: number;
  /** Stop, too, once a whole step promises to lower the value by less than this. */
  gain?: number;
  /** Divides a vector by a guess at the Hessian, at the point where the objective was last called. */
  precondition?(vector: Float64Array): Float64Array;
}

interface Curvature {
  step: Float64Array;
  change: Float64Array;
}

function largest(values: Float64Array): number {
  let most = 0;
  for (let i = 0; i < values.length; i++) most = Math.max(most, Math.abs(values[i]));
  return most;
}

function along(x: Float64Array, scale: number, direction: Float64Array, into?: Float64Array): Float64Array {
  const moved = into ?? new Float64Array(x.length);
  for (let i = 0; i < x.length; i++) moved[i] = x[i] + scale * direction[i];
  return moved;
}

/** The two-loop recursion (Nocedal and Wright, algorithm 7.4). */
function descent(
  gradient: Float64Array,
  memory: readonly Curvature[],
  precondition: MinimiseOptions["precondition"],
): Float64Array {
  let direction: Float64Array = gradient.map((g) => -g);
  const shares = memory.toReversed().map(({ step, change }) => {
    const share = dot(step, direction) / dot(step, change);
    along(direction, -share, change, direction);
    return share;
  });
  const last = memory.at(-1);
  const scale = last ? dot(last.step, last.change) / dot(last.change, last.change) : 1 / largest(gradient);
  direction = precondition?.(direction) ?? direction.map((d) => d * scale);
  memory.forEach(({ step, change }, i) => {
    along(direction, shares[memory.length - 1 - i] - dot(change, direction) / dot(step, change), step, direction);
  });
  return direction;
}

/** Minimises a smooth function by L-BFGS. No step moves an entry by more than 3, which suits log parameters. */
export function minimise(objective: SmoothFunction, start: Numbers, options: MinimiseOptions = {}): Minimum {
  const { iterations = 500, tolerance = 1e-7, gain = -Infinity, precondition } = options;
  let x: Float64Array = Float64Array.from(start);
  let gradient: Float64Array = new Float64Array(x.length);
  let value = objective(x, gradient);
  let memory: Curvature[] = [];
  for (let iteration = 0; iteration < iterations; iteration++) {
    if (!(largest(gradient) > tolerance)) return { x, value, converged: Number.isFinite(value) };
    const direction = descent(gradient, memory, precondition);
    const slope = dot(gradient, direction);
    if (-slope / 2 < gain) return { x, value, converged: true };
    const nextGradient = new Float64Array(x.length);
    let size = Math.min(1, 3 / largest(direction));
    let next = along(x, size, direction);
    let nextValue = objective(next, nextGradient);
    while (!(nextValue <= value + 1e-4 * size * slope) && size * -slope > 1e-14 * (1 + Math.abs(value))) {
      size /= 3;
      next = along(x, size, direction);
      nextValue = objective(next, nextGradient);
    }
    if (!(nextValue < value)) {
      // Rounding hides any further gain, unless the curvature that we remember misled us.
      if (memory.length === 0) return { x, value, converged: true };
      memory = [];
      continue;
    }
    const pair = { step: along(next, -1, x), change: along(nextGradient, -1, gradient) };
    // Old pairs would only spoil a fresh guess at the Hessian.
    memory = dot(pair.step, pair.change) > 0 ? [...(precondition ? [] : memory.slice(-11)), pair] : [];
    [x, value, gradient] = [next, nextValue, nextGradient];
  }
  return { x, value, converged: false };
}

/** L-BFGS inside a box. The objective is only asked about points in the box, and counts as flat beyond its walls. */
export function minimiseWithin(
  objective: SmoothFunction,
  start: Numbers,
  { lower, upper, ...options }: MinimiseOptions & { lower: Numbers; upper: Numbers },
): Minimum {
  const inside = (x: Float64Array): Float64Array => x.map((value, i) => Math.min(upper[i], Math.max(lower[i], value)));
  const boxed: SmoothFunction = (x, gradient) => {
    const value = objective(inside(x), gradient);
    for (let i = 0; i < x.length; i++) {
      const leaving = gradient[i] > 0 ? x[i] === lower[i] : x[i] === upper[i];
      if (leaving || x[i] < lower[i] || x[i] > upper[i]) gradient[i] = 0;
    }
    return value;
  };
  const found = minimise(boxed, inside(Float64Array.from(start)), options);
  return { ...found, x: inside(found.x) };
}

/** Gives a function of a few variables its gradient by central differences. */
export function withNumericGradient(f: (x: Float64Array) => number, step = 1e-5): SmoothFunction {
  return (x, gradient) => {
    for (let i = 0; i < x.length; i++)
      gradient[i] = (f(x.with(i, x[i] + step)) - f(x.with(i, x[i] - step))) / (2 * step);
    return f(x);
  };
}

/** Where an increasing function crosses zero between `low` and `high`, by bisection. 64 rounds give full precision. */
export function findRoot(increasing: (x: number) => number, low: number, high: number, rounds = 64): number {
  let [below, above] = [low, high];
  for (let round = 0; round < rounds; round++) {
    const middle = (below + above) / 2;
    if (increasing(middle) < 0) below = middle;
    else above = middle;
  }
  return (below + above) / 2;
}
