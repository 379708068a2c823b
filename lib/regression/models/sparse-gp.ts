import { requirePositive } from "../../errors";
import { argMax, dot, type Numbers } from "../../math/arrays";
import { type FeaturePosterior, featurePosterior, featureSums } from "../../math/features";
import { choleskyFactor, dotAt, solveLower } from "../../math/linear-algebra";
import { covariance, type Kernel, noisyCovariance } from "../kernels";
import { independentNormals, type Regressor, taskByTask } from "../regressor";
import { type Observations, toPairs, toRows } from "../task";

export interface SparseSettings {
  kernel: Kernel;
  noise: number;
  /** The inputs through which the points inform each other. Time grows with the square of their number. */
  inducing: number[][];
}

/**
 * The FITC approximation (Snelson and Ghahramani, 2006), whose time is linear in the context. What the inducing inputs
 * cannot explain counts as noise, so too few of them widen the intervals. Its evidence is exact for that model.
 */
export function sparseGaussianProcess({ kernel, noise, inducing }: SparseSettings): Regressor {
  requirePositive("noise", noise);
  const between = covariance(kernel);
  const anchors = toRows("inducing", inducing);
  const root = choleskyFactor(noisyCovariance(kernel, anchors, 1e-6 * kernel.scale), anchors.length);
  const project = (x: Numbers): { features: Float64Array; variance: number } => {
    const features = solveLower(
      root,
      anchors.map((anchor) => between(anchor, x)),
    );
    return { features, variance: Math.max(0, between(x, x) - dot(features, features)) + noise * noise };
  };
  const condition = (observed: Observations): FeaturePosterior => {
    const { x, y } = toPairs("context", observed, anchors[0]?.length, 1);
    return featurePosterior(featureSums(anchors.length, x.length, (i) => ({ ...project(x[i]), y: y[i][0] })));
  };
  const predict: Regressor["predict"] = (context, inputs) => {
    const posterior = condition(context);
    const [mean, sd]: number[][] = [[], []];
    for (const x of toRows("x", inputs, anchors[0]?.length)) {
      const { features, variance } = project(x);
      const known = posterior.at(features);
      mean.push(known.mean);
      sd.push(Math.sqrt(known.variance + variance));
    }
    return independentNormals(mean, sd);
  };
  return {
    kind: "sparse-gp",
    settings: { kernel, noise, inducing },
    density: "marginal",
    predict,
    logProbs: taskByTask(predict),
    evidence: (observations) => condition(observations).evidence,
  };
}

/** Picks the input that those before it explain least, until all are within `variance` (Burt et al., 2020). */
export function chooseInducing(
  kernel: Kernel,
  candidates: readonly Numbers[],
  most: number,
  variance: number,
): number[][] {
  const between = covariance(kernel);
  const unexplained = Float64Array.from(candidates, (x) => between(x, x));
  const partial = new Float64Array(candidates.length * most); // a pivoted Cholesky factor: [candidate, chosen]
  const chosen: number[][] = [];
  for (let m = 0; m < most; m++) {
    const pivot = argMax(unexplained);
    const left = unexplained[pivot];
    if (m > 0 && left < Math.max(variance, 1e-9 * kernel.scale ** 2)) break;
    chosen.push(Array.from(candidates[pivot]));
    for (let i = 0; i < candidates.length; i++) {
      partial[i * most + m] =
        (between(candidates[i], candidates[pivot]) - dotAt(partial, i * most, partial, pivot * most, m)) /
        Math.sqrt(left);
      unexplained[i] -= partial[i * most + m] ** 2;
    }
  }
  return chosen;
}
