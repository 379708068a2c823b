import { InputError, requirePositive } from "../../errors";
import { dot, type Numbers, range, sum } from "../../math/arrays";
import { type FeatureSums, featurePosterior, featureSums } from "../../math/features";
import { minimise, withNumericGradient } from "../../math/optimise";
import { mean as average } from "../../math/statistics";
import { independentNormals, type Regressor, taskByTask } from "../regressor";
import { type Observations, toPairs, toRows } from "../task";

export interface LinearSettings {
  /** The prior mean of the intercept, and then of each slope. */
  mean: number[];
  /** The prior sd of each. */
  spread: number[];
  noise: number;
}

/** y = intercept + slopes · x + noise, with a normal prior that the context updates. */
export function linearRegression({
  mean,
  spread,
  noise,
}: LinearSettings): Regressor & { settings: LinearSettings; coefficients(context: Observations): number[] } {
  if (mean.length !== spread.length)
    throw new InputError(
      `mean has ${mean.length} values and spread ${spread.length}; give one each for the intercept and every slope.`,
    );
  const variance = requirePositive("noise", noise) ** 2;
  const features = (x: Numbers): Float64Array => Float64Array.from(spread, (sd, k) => sd * (k === 0 ? 1 : x[k - 1]));
  const prior = (x: Numbers): number => dot(mean, [1, ...x]);
  const condition = (observed: Observations): ReturnType<typeof featurePosterior> => {
    const { x, y } = toPairs("context", observed, mean.length - 1, 1);
    return featurePosterior(
      featureSums(mean.length, x.length, (i) => ({ features: features(x[i]), y: y[i][0] - prior(x[i]), variance })),
    );
  };
  const predict: Regressor["predict"] = (context, inputs) => {
    const posterior = condition(context);
    const moments = toRows("x", inputs, mean.length - 1).map((x) => ({
      shift: prior(x),
      ...posterior.at(features(x)),
    }));
    return independentNormals(
      moments.map((each) => each.shift + each.mean),
      moments.map((each) => Math.sqrt(each.variance + variance)),
    );
  };
  return {
    kind: "linear",
    settings: { mean, spread, noise },
    density: "marginal",
    predict,
    logProbs: taskByTask(predict),
    evidence: (observations) => condition(observations).evidence,
    coefficients: (context) => Array.from(condition(context).weights, (weight, k) => mean[k] + spread[k] * weight),
  };
}

/** So wide, on standardised data, that the fit is least squares. It still keeps collinear inputs solvable. */
const FLAT = 1e4;

/** The sums of y − mean · [1, x] under a prior and a noise, from the plain sums of [1, x] and y. */
function underPrior(
  { size, gram, reach, squares, count }: FeatureSums,
  { mean, spread, noise }: LinearSettings,
): FeatureSums {
  const pulled = range(size).map((j) => sum(mean.map((m, k) => m * gram[Math.max(j, k) * size + Math.min(j, k)])));
  return {
    size,
    count,
    gram: gram.map((value, at) => (value * spread[at % size] * spread[Math.floor(at / size)]) / noise ** 2),
    reach: reach.map((value, j) => ((value - pulled[j]) * spread[j]) / noise ** 2),
    squares: (squares - 2 * dot(mean, reach) + dot(mean, pulled)) / noise ** 2,
    logVariances: 2 * count * Math.log(noise),
  };
}

/**
 * For one set of points, least squares. For several, each has a line of its own, and the prior over the lines is fitted
 * by marginal likelihood. The inputs and the output should be of about unit size.
 */
export function fitLinear(sets: readonly Observations[]): ReturnType<typeof linearRegression> {
  const data = sets.map((set) => toPairs("observations", set, undefined, 1)).filter(({ x }) => x.length > 0);
  if (data.length === 0) throw new InputError("A fit needs at least one point.");
  const size = data[0].x[0].length + 1;
  const all = { x: data.flatMap(({ x }) => x), y: data.flatMap(({ y }) => y) };
  const flat = { mean: range(size).fill(0), spread: range(size).fill(FLAT), noise: 1 };
  const pooled = linearRegression(flat).coefficients(all);
  const squares = sum(all.x.map((x, i) => (all.y[i][0] - dot(pooled, [1, ...x])) ** 2));
  // An exact line would have no noise, and an infinite density.
  const noise = Math.max(Math.sqrt(squares / Math.max(1, all.x.length - size)), 1e-6);
  if (data.length === 1) return linearRegression({ mean: pooled, spread: flat.spread.map((sd) => sd * noise), noise });
  const sums = data
    .slice(0, 500)
    .map(({ x, y }) =>
      featureSums(size, x.length, (i) => ({ features: Float64Array.of(1, ...x[i]), y: y[i][0], variance: 1 })),
    );
  const settingsAt = (p: Float64Array): LinearSettings => {
    const sds = Array.from(p.subarray(size), (log) => 1e-4 + Math.exp(Math.min(log, 5)));
    return { mean: Array.from(p.subarray(0, size)), spread: sds.slice(1), noise: sds[0] };
  };
  const loss = (p: Float64Array): number =>
    -average(sums.map((each) => featurePosterior(underPrior(each, settingsAt(p))).evidence));
  const start = [...pooled, ...range(size + 1).fill(Math.log(noise / 2))];
  return linearRegression(
    settingsAt(minimise(withNumericGradient(loss), start, { iterations: 60, tolerance: 1e-4 }).x),
  );
}
