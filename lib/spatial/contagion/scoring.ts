import { dot, type Numbers, range } from "../../math/arrays";
import { choleskyFactor, solveLower, solveUpper } from "../../math/linear-algebra";
import { minimise } from "../../math/optimise";
import { levelAt, levelSlope, type Trend } from "./level";
import type { Excitation } from "./pairs";

/** A process with its map held fixed. */
export interface Design {
  times: readonly number[];
  span: number;
  /** The map's density at each point. */
  densities: Float64Array;
  trend?: Trend["shape"];
  surges: { decay: number; heights: Float64Array; area: number }[];
  /** With no bounds, its shape is fixed and only its size is fitted. */
  excitation?: { at(shape: Numbers): Excitation; bounds: number[][] };
}

/** The parameters of a design. Those that it lacks are carried along. */
export interface Values {
  baseline: number;
  slope: number;
  surges: number[];
  size: number;
  shape: number[];
}

export interface Scored {
  design: Design;
  values: Values;
  logLikelihood: number;
  /** How many numbers were fitted. */
  freedom: number;
  /** At each point: the rate of those that fall by the map, and what the kernel adds to λ. */
  levels: Float64Array;
  extras: Float64Array;
  /** ∫∫ λ. */
  expected: number;
  /** The kernel's excitation at a size of 1. */
  excitation?: Excitation;
  /** A draw from Laplace's approximation, given a standard normal for each fitted number. */
  drawn(normals: Numbers): Values;
}

/** The sd of a weak prior on every variable, which keeps one that the data cannot tell from drifting off. */
const PRIOR = 4;

const logistic = (z: number): number => 1 / (1 + Math.exp(-z));

/**
 * Maximum likelihood by Fisher scoring. The information of a point process is Σ ∇log λ ∇log λᵀ over its points. The
 * variables are the logs of the amplitudes, the trend's slope, and the logits of the shape between its bounds.
 */
export function score(design: Design, start: Values, gain = 0.01): Scored {
  const { times, span, densities, trend, surges, excitation } = design;
  const count = times.length;
  const bounds = excitation?.bounds ?? [];
  const firstSurge = trend ? 2 : 1;
  const sizeAt = firstSurge + surges.length;
  const size = sizeAt + (excitation ? 1 + bounds.length : 0);
  const valuesAt = (x: Float64Array): Values => ({
    baseline: Math.exp(x[0]),
    slope: trend ? x[1] : 0,
    surges: surges.map((_, k) => Math.exp(x[firstSurge + k])),
    size: excitation ? Math.exp(x[sizeAt]) : 0,
    shape: start.shape.map((own, v) =>
      bounds[v] ? bounds[v][0] + (bounds[v][1] - bounds[v][0]) * logistic(x[sizeAt + 1 + v]) : own,
    ),
  });
  const first = [
    Math.log(start.baseline),
    ...(trend ? [start.slope] : []),
    ...start.surges.map(Math.log),
    ...(excitation ? [Math.log(start.size)] : []),
    ...bounds.map(([low, high], v) => Math.log((start.shape[v] - low) / (high - start.shape[v]))),
  ];
  const centres = first.map((_, v) => (v === 0 ? Math.log(count / span) : v >= firstSurge && v <= sizeAt ? -1 : 0));

  const evaluate = (x: Float64Array, gradient: Float64Array) => {
    const values = valuesAt(x);
    const found = excitation?.at(values.shape);
    const stretches = bounds.map(
      ([low, high], v) => (high - low) * logistic(x[sizeAt + 1 + v]) * logistic(-x[sizeAt + 1 + v]),
    );
    const moving = trend && { shape: trend, span, slope: values.slope };
    const levels = new Float64Array(count);
    const extras = new Float64Array(count);
    const information = new Float64Array(size * size);
    const row = new Float64Array(size);
    gradient.fill(0);
    gradient[0] = values.baseline * span;
    for (const [k, { area }] of surges.entries()) gradient[firstSurge + k] = values.surges[k] * area;
    if (found) gradient[sizeAt] = values.size * found.area;
    const expected = gradient.reduce((a, b) => a + b);
    for (let v = 0; found && v < bounds.length; v++)
      gradient[sizeAt + 1 + v] = values.size * found.areaSlopes[v] * stretches[v];
    let logLikelihood = -expected;
    for (let i = 0; i < count; i++) {
      levels[i] = values.baseline * (moving ? levelAt(moving, times[i]) : 1);
      row[0] = levels[i] * densities[i];
      if (moving) row[1] = row[0] * levelSlope(moving, times[i]);
      for (let k = 0; k < surges.length; k++) {
        const height = values.surges[k] * surges[k].heights[i];
        levels[i] += height;
        row[firstSurge + k] = height * densities[i];
      }
      if (found) {
        extras[i] = values.size * found.heights[i];
        row[sizeAt] = extras[i];
        for (let v = 0; v < bounds.length; v++)
          row[sizeAt + 1 + v] = values.size * found.slopes[i * bounds.length + v] * stretches[v];
      }
      const rate = levels[i] * densities[i] + extras[i];
      logLikelihood += Math.log(rate);
      for (let a = 0; a < size; a++) {
        row[a] /= rate;
        gradient[a] -= row[a];
        for (let b = 0; b <= a; b++) information[a * size + b] += row[a] * row[b];
      }
    }
    const offsets = x.map((value, v) => (value - centres[v]) / PRIOR);
    for (const v of range(size)) {
      gradient[v] += offsets[v] / PRIOR;
      information[v * (size + 1)] += PRIOR ** -2;
    }
    const cost = dot(offsets, offsets) / 2 - logLikelihood;
    return { x, cost, information, result: { values, logLikelihood, levels, extras, expected, excitation: found } };
  };
  let last: ReturnType<typeof evaluate> | undefined;
  let best: ReturnType<typeof evaluate> | undefined;
  minimise(
    (x, gradient) => {
      last = evaluate(x, gradient);
      if (!best || last.cost < best.cost) best = last;
      return last.cost;
    },
    first,
    {
      iterations: 60,
      gain,
      precondition(vector) {
        const own = choleskyFactor(last?.information as Float64Array, size);
        return solveUpper(own, solveLower(own, vector));
      },
    },
  );
  const { x, information, result } = best as ReturnType<typeof evaluate>;
  const factor = choleskyFactor(information, size);
  // An amplitude's cube root is nearer to normal than its log, above all when it may be 0.
  const shift = (error: number, v: number): number =>
    v === 0 || (v >= firstSurge && v <= sizeAt) ? 3 * Math.log(Math.max(1e-3, 1 + error / 3)) : error;
  return {
    ...result,
    design,
    freedom: size,
    drawn: (normals) => valuesAt(solveUpper(factor, normals).map((error, v) => x[v] + shift(error, v))),
  };
}
