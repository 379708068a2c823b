import { InputError, lookUp, requireCount } from "../../errors";
import { concatenate, dot, range, sum } from "../../math/arrays";
import {
  choleskyFactor,
  logDeterminantLower,
  multiplyTransposed,
  multiplyVector,
  solveLower,
  solveUpper,
} from "../../math/linear-algebra";
import { minimise } from "../../math/optimise";
import type { Rng } from "../../math/random";
import { sobolPoints } from "../../math/sobol";
import { standardDeviation } from "../../math/statistics";
import { embed, measureOf, nodesOf, pointAt, type Region, toPoints } from "../window";
import { type IntensityModel, type Places, partsOf } from "./model";

// λ = f² for a Gaussian process f, at its posterior mode (Flaxman et al., 2017; Walder and Bishop, 2017).

export interface PermanentalSettings {
  region: Region;
  /** f is a weighted sum of cosines, each a row of frequencies and a phase, or of kernels, each at a row's place. */
  basis: "waves" | "kernels";
  rows: number[][];
  weights: number[];
  /** The prior is variance · exp(−Σ (rate · distance)²), in embedded coordinates. */
  variance: number;
  rates: number[];
}

type Shape = Pick<PermanentalSettings, "basis" | "rows" | "rates">;

function basisAt({ basis, rows, rates }: Shape, x: readonly number[]): Float64Array {
  const values = new Float64Array(rows.length);
  for (let j = 0; j < rows.length; j++) {
    let total = 0;
    for (let k = 0; k < x.length; k++)
      total += basis === "waves" ? rates[k] * rows[j][k] * x[k] : (rates[k] * (x[k] - rows[j][k])) ** 2;
    values[j] = basis === "waves" ? Math.cos(total + rows[j][x.length]) : total < 60 ? Math.exp(-total) : 0;
  }
  return values;
}

export function permanental(settings: PermanentalSettings): IntensityModel & { settings: PermanentalSettings } {
  const { region, weights } = settings;
  const intensity: IntensityModel["intensity"] = (points) =>
    toPoints([region], points).map(
      (point) => dot(weights, basisAt(settings, embed(region, point))) ** 2 / measureOf(region),
    );
  return {
    kind: "permanental",
    settings,
    window: [region],
    intensity,
    expectedCount(within) {
      const nodes = nodesOf(region, region.sides.length > 2 ? 3 : 10, partsOf([region], within)[0]);
      return dot(nodes.weights, intensity(nodes.points));
    },
  };
}

export interface PermanentalOptions {
  /** Random Fourier features (the default), kernels at some of the points, or at all of them, which is cubic in their number. */
  method?: "fourier" | "nystrom" | "naive";
  /** The default is 100 cosines, or 500 points. */
  rank?: number;
  /** Sobol points for the integrals. The default is 2,048. */
  nodes?: number;
  /** The variance and the rates are each tried at these multiples of a first guess. The default is ⅓, ½, 1, 2 and 3. */
  grid?: number[];
}

/** The equivalent kernel H on the data, as the fit needs it. */
interface Equivalent {
  times(v: Float64Array): Float64Array;
  /** ½ log det(I + 2A) + ½ log det(I + 2 diag(v) H diag(v)). */
  penalty(v: Float64Array): number;
  /** Of f = 2 Σ h(·, xₙ) vₙ. */
  weights(v: Float64Array): Float64Array;
}

/** The Cholesky factor of I + scale · matrix. */
function nearIdentity(matrix: Float64Array, scale: number): Float64Array {
  const size = Math.sqrt(matrix.length);
  return choleskyFactor(
    matrix.map((entry, at) => scale * entry + Number(at % (size + 1) === 0)),
    size,
  );
}

const halfLogDeterminant = (factor: Float64Array): number => logDeterminantLower(factor, Math.sqrt(factor.length));
const combined = (rows: readonly Float64Array[], v: Float64Array): Float64Array => {
  const total = new Float64Array(rows[0].length);
  for (const [n, row] of rows.entries()) for (let j = 0; j < row.length; j++) total[j] += v[n] * row[j];
  return total;
};

/** Σ vₙ² rowₙ rowₙᵀ. */
function gramOf(rows: readonly Float64Array[], v?: Float64Array): Float64Array {
  const columns = concatenate(range(rows[0].length).map((j) => rows.map((row, n) => row[j] * (v?.[n] ?? 1))));
  return multiplyTransposed(columns, columns, rows.length);
}

/** With features φ of unit variance, h = a φᵀ(I + 2aA)⁻¹φ. The result takes the variance a. */
function lowRank(shape: Shape, data: number[][], nodes: number[][]): (variance: number) => Equivalent {
  const m = shape.rows.length;
  const own = shape.basis === "kernels" && concatenate(shape.rows.map((row) => basisAt(shape, row)));
  const root =
    own &&
    choleskyFactor(
      own.map((entry, at) => entry + (at % (m + 1) === 0 ? 1e-6 : 0)),
      m,
    );
  const featuresAt = (x: number[]): Float64Array =>
    root ? solveLower(root, basisAt(shape, x)) : basisAt(shape, x).map((value) => value * Math.sqrt(2 / m));
  const [features, area] = [data.map(featuresAt), gramOf(nodes.map(featuresAt)).map((entry) => entry / nodes.length)];
  return (variance) => {
    const factor = nearIdentity(area, 2 * variance);
    const solved = (v: Float64Array): Float64Array =>
      solveUpper(factor, solveLower(factor, combined(features, v))).map((w) => w * variance);
    return {
      times(v) {
        const w = solved(v);
        return Float64Array.from(features, (row) => dot(row, w));
      },
      // The two determinants merge into one.
      penalty: (v) =>
        halfLogDeterminant(
          nearIdentity(
            gramOf(features, v).map((entry, at) => entry + area[at]),
            2 * variance,
          ),
        ),
      weights: (v) =>
        (root ? solveUpper(root, solved(v)) : solved(v).map((w) => w * Math.sqrt(2 / m))).map((w) => 2 * w),
    };
  };
}

/** h = k − c k(·, nodes) (I + cK)⁻¹ k(nodes, ·), with c = 2 / nodes. */
function fullRank({ rates }: Shape, data: number[][], nodes: number[][]): (variance: number) => Equivalent {
  const between = (points: number[][], rows: number[][]): Float64Array[] =>
    points.map((x) => basisAt({ basis: "kernels", rows, rates }, x));
  const [own, cross, amongNodes, n] = [
    concatenate(between(data, data)),
    between(data, nodes),
    concatenate(between(nodes, nodes)),
    data.length,
  ];
  return (variance) => {
    const c = (2 * variance) / nodes.length;
    const factor = nearIdentity(amongNodes, c);
    const whitened = concatenate(cross.map((row) => solveLower(factor, row)));
    const kernel = multiplyTransposed(whitened, whitened, nodes.length).map(
      (entry, at) => variance * (own[at] - c * entry),
    );
    return {
      times: (v) => multiplyVector(kernel, v),
      penalty: (v) =>
        halfLogDeterminant(factor) +
        halfLogDeterminant(
          nearIdentity(
            kernel.map((entry, at) => entry * v[at % n] * v[Math.floor(at / n)]),
            2,
          ),
        ),
      weights: (v) =>
        concatenate([v, solveUpper(factor, solveLower(factor, combined(cross, v))).map((w) => -c * w)]).map(
          (w) => 2 * variance * w,
        ),
    };
  };
}

/** Solves 2 vₙ (Hv)ₙ = 1, which is where vᵀHv − Σ log vₙ is least. */
function solveMode({ times }: Equivalent, n: number): Float64Array {
  const objective = (logs: Float64Array, gradient: Float64Array): number => {
    const v = logs.map(Math.exp);
    const mapped = times(v);
    gradient.set(v.map((each, i) => 2 * each * mapped[i] - 1));
    return dot(v, mapped) - sum(logs);
  };
  return minimise(objective, range(n).fill(-Math.log(n) / 2), { iterations: 100, tolerance: 1e-4 }).x.map(Math.exp);
}

/** Fits each setting of the grid, and keeps that with the highest Laplace evidence. */
export function fitPermanental(
  rng: Rng,
  region: Region,
  points: Places,
  options: PermanentalOptions = {},
): ReturnType<typeof permanental> {
  const {
    method = "fourier",
    rank = method === "fourier" ? 100 : 500,
    nodes: count = 2048,
    grid = [1 / 3, 1 / 2, 1, 2, 3],
  } = options;
  const data = toPoints([region], points, true).map((point) => embed(region, point));
  const n = data.length;
  if (n < 2) throw new InputError(`A permanental fit needs at least 2 points, but it has ${n}.`);
  if (method === "naive" && n > 10_000)
    throw new InputError(`The naive fit takes up to 10,000 points, not ${n}; use the method "nystrom".`);
  const nodes = sobolPoints(requireCount("nodes", count), region.sides.length).map((shares) =>
    embed(region, pointAt(region, shares)),
  );
  const rows = lookUp("method", method, {
    fourier: () =>
      range(requireCount("rank", rank)).map(() => [
        ...data[0].map(() => rng.normal(0, Math.SQRT2)),
        rng.uniform(0, 2 * Math.PI),
      ]),
    nystrom: () => rng.shuffled(data).slice(0, requireCount("rank", rank)),
    naive: () => [...data, ...nodes],
  })();
  const guess = data[0].map((_, k) => 1 / Math.max(0.01, standardDeviation(data.map((x) => x[k]))));
  const tried = grid.flatMap((narrower) => {
    const shape: Shape = {
      basis: method === "fourier" ? "waves" : "kernels",
      rows,
      rates: guess.map((rate) => rate * narrower),
    };
    const equivalentAt = (method === "naive" ? fullRank : lowRank)(shape, data, nodes);
    return grid.map((larger) => {
      const equivalent = equivalentAt(n * larger);
      const v = solveMode(equivalent, n);
      const evidence = -2 * sum(v.map(Math.log)) - 2 * dot(v, equivalent.times(v)) - equivalent.penalty(v);
      return {
        evidence,
        settings: { region, ...shape, variance: n * larger, weights: Array.from(equivalent.weights(v)) },
      };
    });
  });
  return permanental(tried.reduce((best, each) => (each.evidence > best.evidence ? each : best)).settings);
}
