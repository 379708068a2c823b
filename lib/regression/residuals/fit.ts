import { InputError, lookUp, oneOf, requireCount } from "../../errors";
import { concatenate, dot, type Numbers, range, sum } from "../../math/arrays";
import { minimise, type SmoothFunction } from "../../math/optimise";
import type { Rng } from "../../math/random";
import { mean, standardDeviation } from "../../math/statistics";
import { type Rows, toPairs } from "../task";
import { type Evidence, exactEvidence, type Process } from "./evidence";
import { countOf, inPieces, type JointPoints, priorVariance, rowsOf } from "./io-kernel";
import { jointPoints, type Rio, type RioSettings, rio } from "./rio";
import { beliefOver, MOST_AT_ONCE, sparseEvidence } from "./sparse-bound";

export interface RioData {
  x: Rows;
  y: Numbers;
  /** What the predictor said for each row. */
  predictions: Numbers;
}

export interface RioOptions {
  /** The default is `residual`. With `outcome` and the `input` kernel, this is a plain sparse GP. */
  target?: RioSettings["target"];
  /** Whether the GP sees the predictor's inputs, its output, or by default `both`. */
  kernel?: "input" | "output" | "both";
  /** A length scale for each input. */
  ard?: boolean;
  /** The default is `collapsed`. The paper's `variational` also searches for the belief, and needs far more iterations. */
  method?: "collapsed" | "variational" | "exact";
  /** The default is 50. */
  inducing?: number;
  /** Of L-BFGS. The default is 150. */
  iterations?: number;
  /** False leaves the outputs unscaled and starts every length scale at 1, as the paper does. */
  standardise?: boolean;
}

/** A term's first column, its number of columns, and its number of length scales. */
export type TermShape = [from: number, columns: number, lengths: number];

const MOST_ROWS = { exact: 3000, variational: 200_000, collapsed: Infinity };
/** With more rows than this, most of the search uses only so many. */
const SEARCHED_ROWS = 8000;
/** The least noise variance, relative to the prior's. It keeps every Cholesky factor sound. */
const LEAST_NOISE = 1e-7;

/**
 * The variables are the logs of the noise variance and of each term's variance and length scales. The anchors follow
 * unless the method is exact, and then the belief if it is variational.
 */
export function rioObjective(
  shapes: readonly TermShape[],
  method: Required<RioOptions>["method"],
  m: number,
  points: JointPoints,
  targets: Float64Array,
): { objective: SmoothFunction; at(variables: Float64Array): Process & Evidence & { anchors: JointPoints } } {
  const logs = 1 + sum(shapes.map(([, , lengths]) => 1 + lengths));
  const at = (variables: Float64Array): Process & Evidence & { anchors: JointPoints } => {
    const take = inPieces(variables, 1);
    const terms = shapes.map(([from, columns, lengths]) => {
      const [variance, ...own] = take(1 + lengths).map(Math.exp);
      return { from, variance, lengthscales: range(columns).map((k) => own[k % lengths]) };
    });
    const process = { terms, noiseVariance: Math.exp(variables[0]) + LEAST_NOISE * priorVariance(terms) };
    if (method === "exact") return { ...process, anchors: points, ...exactEvidence(process, points, targets) };
    const anchors = { width: points.width, values: take(m * points.width) };
    const belief = method === "variational" ? { mean: take(m), root: take(m * m) } : undefined;
    return { ...process, anchors, ...sparseEvidence(process, points, targets, anchors, belief) };
  };
  const objective: SmoothFunction = (variables, gradient) => {
    if (variables.subarray(0, logs).some((log) => !(Math.abs(log) < 25))) return Infinity;
    const { terms, value, slopes } = at(variables);
    const ofTerms = slopes.terms.flatMap(({ variance, lengthscales }, i) => [
      variance + slopes.noiseVariance * LEAST_NOISE * terms[i].variance,
      ...(shapes[i][2] === 1 ? [sum(lengthscales)] : lengthscales),
    ]);
    const rest = method === "exact" ? [] : [slopes.anchors, slopes.belief?.mean ?? [], slopes.belief?.root ?? []];
    const all = concatenate([[slopes.noiseVariance * Math.exp(variables[0])], ofTerms, ...rest]);
    gradient.set(all.map((slope) => -slope / targets.length));
    return -value / targets.length;
  };
  return { objective, at };
}

function shapesOf(xDim: number, { kernel = "both", ard }: RioOptions): TermShape[] {
  const [input, output]: TermShape[] = [
    [0, xDim, ard ? xDim : 1],
    [xDim, 1, 1],
  ];
  return lookUp("kernel", kernel, { input: [input], output: [output], both: [input, output] });
}

/**
 * Fits a GP to a predictor's errors, in float64 (Qiu et al., 2020, algorithm 1). Predictions that were made on the
 * predictor's own training rows give intervals that are too narrow.
 */
export function fitRio(rng: Rng, { x, y, predictions }: RioData, options: RioOptions = {}): Rio {
  const { target = "residual", method = "collapsed", inducing = 50, iterations = 150, standardise = true } = options;
  oneOf("target", target, ["residual", "outcome"]);
  oneOf("method", method, ["collapsed", "variational", "exact"]);
  requireCount("iterations", iterations, 0);
  const [given, outcomes] = [jointPoints(x, predictions), toPairs("rows", { x, y }, undefined, 1).y];
  const [n, { width }] = [countOf(given), given];
  if (n < 2) throw new InputError(`RIO needs at least 2 rows, but it has ${n}.`);
  if (n > MOST_ROWS[method])
    throw new InputError(`The ${method} method takes up to ${MOST_ROWS[method]} rows, not ${n}; use "collapsed".`);

  const order = rng.shuffled(range(n));
  const scales = range(width).map((k) => {
    const column = order.map((i) => given.values[i * width + k]);
    const scaled = standardise || k < width - 1;
    // Shifted first, so that a constant column has no spread at all.
    const spread = standardDeviation(column.map((value) => value - column[0]));
    return scaled ? { centre: mean(column), spread: spread || 1 } : { centre: 0, spread: 1 };
  });
  const values = given.values.map((_, at) => {
    const { centre, spread } = scales[at % width];
    return (given.values[order[Math.floor(at / width)] * width + (at % width)] - centre) / spread;
  });
  const raw = Float64Array.from(order, (i) => outcomes[i][0] - (target === "residual" ? predictions[i] : 0));
  const offset = standardise && target === "outcome" ? mean(raw) : 0;
  const centred = raw.map((value) => value - offset);
  const size = standardise ? Math.sqrt(dot(centred, centred) / n) || 1e-6 * scales[width - 1].spread : 1;
  const [points, targets] = [{ width, values }, centred.map((value) => value / size)];

  const [shapes, m] = [shapesOf(width - 1, options), Math.min(n, requireCount("inducing", inducing))];
  // With many inputs, a length scale of 1 would make the kernel and its gradient vanish.
  const logs = shapes.flatMap(([, columns, lengths]) => [
    0,
    ...range(lengths).fill(standardise ? Math.log(columns) / 2 : 0),
  ]);
  const identity = range(m * m).map((at) => Number(at % (m + 1) === 0));
  let variables = concatenate([
    [0, ...logs],
    method === "exact" ? [] : rowsOf(points, 0, m).values,
    method === "variational" ? [...range(m).fill(0), ...identity] : [],
  ]);
  const over = (count: number): ReturnType<typeof rioObjective> =>
    rioObjective(shapes, method, m, rowsOf(points, 0, count), targets.subarray(0, count));
  const stages = method === "collapsed" && n > SEARCHED_ROWS ? [SEARCHED_ROWS, Math.min(n, MOST_AT_ONCE)] : [n];
  // Each stage costs about the same.
  for (const count of stages)
    variables = minimise(over(count).objective, variables, {
      iterations: Math.ceil((iterations * stages[0]) / count),
      tolerance: 1e-5,
    }).x;
  const found = over(stages[0]).at(variables);
  const belief = stages.length > 1 ? beliefOver(found, points, targets, found.anchors) : found.belief();
  return rio({
    xDim: width - 1,
    target,
    offset,
    terms: found.terms.map(({ from, variance, lengthscales }) => ({
      from,
      variance: variance * size ** 2,
      lengthscales: lengthscales.map((length, k) => length * scales[from + k].spread),
    })),
    noiseVariance: found.noiseVariance * size ** 2,
    anchors: Array.from(
      found.anchors.values,
      (value, at) => scales[at % width].centre + value * scales[at % width].spread,
    ),
    mean: Array.from(belief.mean),
    root: Array.from(belief.root),
  });
}
