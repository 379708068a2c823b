import { distinct, dot, evenly, range } from "../../math/arrays";
import { kdTree, type Nearest } from "../../math/kd-tree";
import { choleskyFactor, dotAt, inverseFromFactor, solveLower, solveUpper } from "../../math/linear-algebra";
import type { Hyperparameters, InputScale, KernelProcess } from "./design";
import type { Points } from "./points";
import { type Columns, type Conditioned, countTargets, type Process, rowMoments, type Targets } from "./process";

/** Up to this many rows, the exact GP costs less than the approximation. */
export const ALWAYS_EXACT = 200;
/** The neighbours of a prediction, and of a row that is left out. */
const [PREDICTING, LEAVING_OUT] = [60, 24];

export const lengthName = (term: number, input: number, ard: boolean): string =>
  ard ? `length${term}.${input}` : `length${term}`;

/** The covariance of the rows that begin at `i` in `a` and at `j` in `b`. */
type Between = (a: Float64Array, i: number, b: Float64Array, j: number) => number;

/** Two levels of a text input are a distance of 1 apart. */
function covariance({ shape, terms, groups }: KernelProcess, inputs: InputScale[], hyper: Hyperparameters): Between {
  const axes = Int32Array.from(terms.flatMap((term) => term.inputs));
  const weights = Float64Array.from(
    terms.flatMap((term, t) => term.inputs.map((k) => Math.exp(-2 * hyper[lengthName(t, k, term.ard)]))),
  );
  const caps = Float64Array.from(axes, (k) => (inputs[k].levels ? 1 : Infinity));
  const sizes = Int32Array.from(terms, (term) => term.inputs.length);
  const variances = Float64Array.from(terms, (_, t) => Math.exp(2 * hyper[`scale${t}`]));
  const shifts = Float64Array.from(groups, (k) => Math.exp(2 * hyper[`levels${k}`]));
  const isSmooth = shape === "rbf";
  return (a, i, b, j) => {
    let total = 0;
    for (let t = 0, at = 0; t < sizes.length; t++) {
      let squared = 0;
      for (const end = at + sizes[t]; at < end; at++) {
        const apart = a[i + axes[at]] - b[j + axes[at]];
        squared += weights[at] * Math.min(apart * apart, caps[at]);
      }
      if (isSmooth) total += squared > 100 ? 0 : variances[t] * Math.exp(-squared / 2);
      else {
        const root = Math.sqrt(5 * squared);
        total += root > 60 ? 0 : variances[t] * (1 + root + (root * root) / 3) * Math.exp(-root);
      }
    }
    for (let g = 0; g < shifts.length; g++) if (a[i + groups[g]] === b[j + groups[g]]) total += shifts[g];
    return total;
  };
}

/** Irrational steps, which scatter the levels of a text input through a cube. */
const SCATTER = [0.8191725134, 0.6710436067, 0.5497004779];

/** Places in which near points are strongly correlated. They only choose the neighbours. */
function embedding(
  { terms, groups }: KernelProcess,
  inputs: InputScale[],
  hyper: Hyperparameters,
): (points: Points) => Points {
  const largest = Math.max(...terms.map((_, t) => hyper[`scale${t}`]));
  const axes = distinct([...terms.flatMap((term) => term.inputs), ...groups]).flatMap((input) => {
    const reaches = terms.map(({ inputs: own, ard }, t) =>
      own.includes(input) ? Math.exp(hyper[`scale${t}`] - largest - hyper[lengthName(t, input, ard)]) : 0,
    );
    const weight = Math.hypot(...reaches, groups.includes(input) ? 10 : 0);
    return (inputs[input].levels ? SCATTER : [0]).map((scatter) => ({ input, weight, scatter }));
  });
  return (points) => {
    const x = new Float64Array(points.count * axes.length);
    for (const [k, { input, weight, scatter }] of axes.entries()) {
      for (let i = 0; i < points.count; i++) {
        const value = points.x[i * points.width + input];
        x[i * axes.length + k] = weight * (scatter > 0 ? 1.5 * ((value * scatter) % 1) : value);
      }
    }
    return { ...points, width: axes.length, x };
  };
}

/** Keeps repeated inputs from breaking a Cholesky factor. */
const JITTER = 1 + 1e-10;

function exactly(between: Between, { count, width, x }: Points, columns: Columns, targets?: Targets): Conditioned {
  const { values, stride, noise } = columns;
  const matrix = new Float64Array(count * count);
  for (let i = 0; i < count; i++) {
    for (let j = 0; j <= i; j++) matrix[i * count + j] = between(x, i * width, x, j * width);
    matrix[i * count + i] = JITTER * matrix[i * count + i] + noise[i];
  }
  const factor = choleskyFactor(matrix, count);
  const whitened = range(stride).map((c) =>
    solveLower(
      factor,
      noise.map((_, i) => values[i * stride + c]),
    ),
  );
  const [innovations, predicted] = [rowMoments(count, stride), rowMoments(countTargets(targets, columns), stride)];
  for (let i = 0; i < count; i++) {
    innovations.variances[i] = factor[i * count + i] ** 2;
    for (let c = 0; c < stride; c++) innovations.rows[i * stride + c] = whitened[c][i] * factor[i * count + i];
  }
  if (targets === "left out") {
    // Rasmussen and Williams (2006), equation 5.12.
    const inverse = inverseFromFactor(factor, count);
    const solved = whitened.map((column) => solveUpper(factor, column));
    for (let i = 0; i < count; i++) {
      const variance = 1 / inverse[i * count + i];
      predicted.variances[i] = Math.max(0, variance - noise[i]);
      for (let c = 0; c < stride; c++)
        predicted.rows[i * stride + c] = values[i * stride + c] - solved[c][i] * variance;
    }
  } else if (targets) {
    const cross = new Float64Array(count);
    for (let i = 0; i < targets.count; i++) {
      for (let j = 0; j < count; j++) cross[j] = between(targets.x, i * width, x, j * width);
      const reach = solveLower(factor, cross);
      predicted.variances[i] = Math.max(0, between(targets.x, i * width, targets.x, i * width) - dot(reach, reach));
      for (let c = 0; c < stride; c++) predicted.rows[i * stride + c] = dotAt(reach, 0, whitened[c], 0, count);
    }
  }
  return { innovations, predicted };
}

const FACTOR = new Float64Array((PREDICTING + 1) ** 2);

/** Writes the prediction of every column at one place from some rows, and returns its variance without the noise. */
function fromNeighbours(
  between: Between,
  { width, x }: Points,
  { values, stride, noise }: Columns,
  near: readonly number[],
  places: Float64Array,
  place: number,
  into: Float64Array,
  at: number,
): number {
  const size = near.length + 1;
  const last = near.length * size;
  const prior = between(places, place * width, places, place * width);
  // A Cholesky factor whose last row is the place's.
  for (let i = 0; i < size; i++) {
    const own = i < near.length ? x : places;
    const begins = (i < near.length ? near[i] : place) * width;
    for (let j = 0; j < i; j++) {
      const rest = between(own, begins, x, near[j] * width) - dotAt(FACTOR, i * size, FACTOR, j * size, j);
      FACTOR[i * size + j] = rest / FACTOR[j * size + j];
    }
    const left = Math.max(0, JITTER * prior - dotAt(FACTOR, i * size, FACTOR, i * size, i));
    FACTOR[i * size + i] = i < near.length ? Math.sqrt(left + noise[near[i]]) : left;
  }
  for (let i = near.length - 1; i >= 0; i--) {
    const weight = FACTOR[last + i] / FACTOR[i * size + i];
    for (let j = 0; j < i; j++) FACTOR[last + j] -= FACTOR[i * size + j] * weight;
    for (let c = 0; c < stride; c++) into[at * stride + c] += weight * values[near[i] * stride + c];
  }
  return FACTOR[last + near.length];
}

/**
 * A GP of several inputs. With many rows, each is conditioned only on its nearest earlier ones (Vecchia, 1988), and
 * each prediction on its nearest rows. `metric` says which are near. A search may use only `most` of the innovations.
 */
export function kernelProcess(
  process: KernelProcess,
  inputs: InputScale[],
  points: Points,
  metric: Hyperparameters,
  most: number = Infinity,
): Process {
  const { count, x } = points;
  const embed = embedding(process, inputs, metric);
  let search: { places: Points; nearest: Nearest; terms: number[]; earlier: number[][] } | undefined;
  let around: number[][] | undefined;
  const prepare = (): NonNullable<typeof search> => {
    const places = embed(points);
    const nearest = kdTree(places.x, places.width);
    // The first rows are far apart, and so are all that tell of the long range.
    const first = Math.min(count, Math.ceil(most / 4));
    const terms = [...range(first), ...evenly(range(count).slice(first), Math.max(0, most - first))];
    const neighbours = inputs.length > 3 ? 24 : 14;
    return { places, nearest, terms, earlier: terms.map((i) => nearest(places.x, i, neighbours, i)) };
  };
  return (hyper, columns, targets) => {
    const between = covariance(process, inputs, hyper);
    if (count <= (typeof targets === "object" ? Math.max(ALWAYS_EXACT, process.mostExact) : ALWAYS_EXACT))
      return exactly(between, points, columns, targets);
    search ??= prepare();
    const { places, nearest, terms, earlier } = search;
    const { values, stride, noise } = columns;
    const innovations = rowMoments(terms.length, stride);
    const { rows } = innovations;
    for (const [at, i] of terms.entries()) {
      innovations.variances[at] = fromNeighbours(between, points, columns, earlier[at], x, i, rows, at) + noise[i];
      for (let c = 0; c < stride; c++) rows[at * stride + c] = values[i * stride + c] - rows[at * stride + c];
    }
    const predicted = rowMoments(countTargets(targets, columns), stride);
    if (targets === "left out") {
      around ??= range(count).map((i) => nearest(places.x, i, LEAVING_OUT, Infinity, i));
      for (const [i, near] of around.entries())
        predicted.variances[i] = fromNeighbours(between, points, columns, near, x, i, predicted.rows, i);
    } else if (targets) {
      const asked = embed(targets).x;
      for (let i = 0; i < targets.count; i++) {
        const near = nearest(asked, i, PREDICTING);
        predicted.variances[i] = fromNeighbours(between, points, columns, near, targets.x, i, predicted.rows, i);
      }
    }
    return { innovations, predicted };
  };
}
