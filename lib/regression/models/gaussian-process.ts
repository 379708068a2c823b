import { requireCount, requirePositive } from "../../errors";
import { dot, type Numbers, range, sum } from "../../math/arrays";
import { choleskyFactor, logDeterminantLower, multiplyLower, solveLower } from "../../math/linear-algebra";
import { normalLogDensity } from "../../math/special";
import { covariance, type Kernel, noisyCovariance } from "../kernels";
import { type Density, independentNormals, type Prediction, type Regressor, taskByTask } from "../regressor";
import { type Observations, type Rows, toPairs, toRows } from "../task";

export interface GaussianProcessSettings {
  kernel: Kernel;
  /** The sd of the noise on each output. Predictions include it. */
  noise: number;
  /** Whether `logProb` and `sample` treat the targets together. The default is `marginal`. */
  density?: Density;
}

/** The exact posterior of a zero-mean Gaussian process, in float64 (Rasmussen and Williams, 2006, algorithm 2.1). */
export function gaussianProcess({ kernel, noise, density = "marginal" }: GaussianProcessSettings): Regressor {
  requirePositive("noise", noise);
  const between = covariance(kernel);

  const predict = (observed: Observations, inputs: Rows): Prediction => {
    const context = toPairs("context", observed, undefined, 1);
    const x = toRows("x", inputs, context.x[0]?.length);
    const factor = choleskyFactor(noisyCovariance(kernel, context.x, noise), context.x.length);
    const whitened = solveLower(
      factor,
      context.y.map((row) => row[0]),
    ); // L⁻¹ y
    const reach = (point: (typeof x)[number]): Float64Array =>
      solveLower(
        factor,
        context.x.map((seen) => between(seen, point)),
      ); // L⁻¹ k*
    const [mean, sd]: number[][] = [[], []];
    for (const point of x) {
      const v = reach(point);
      mean.push(dot(v, whitened));
      sd.push(Math.sqrt(Math.max(0, between(point, point) - dot(v, v)) + noise * noise));
    }
    let root: Float64Array | undefined;
    const jointRoot = (): Float64Array => {
      if (root) return root;
      const [v, m] = [x.map(reach), x.length];
      const prior = noisyCovariance(kernel, x, noise);
      root = choleskyFactor(
        prior.map((k, at) => (at % m <= at / m ? k - dot(v[Math.floor(at / m)], v[at % m]) : 0)),
        m,
      );
      return root;
    };
    const marginal = independentNormals(mean, sd);
    if (density === "marginal") return marginal;
    return {
      ...marginal,
      density,
      sample: (rng, count = 1) =>
        range(requireCount("count", count)).map(() =>
          Array.from(
            multiplyLower(
              jointRoot(),
              mean.map(() => rng.normal()),
            ),
            (spread, i) => mean[i] + spread,
          ),
        ),
      logProb: (y) =>
        jointLogDensity(
          jointRoot(),
          toPairs("target", { x, y }, undefined, 1).y.map((row, i) => row[0] - mean[i]),
        ),
    };
  };

  return {
    kind: "gp",
    settings: { kernel, noise, density },
    density,
    predict,
    logProbs: taskByTask(predict),
    evidence(observations) {
      const { x, y } = toPairs("observations", observations, undefined, 1);
      return jointLogDensity(
        choleskyFactor(noisyCovariance(kernel, x, noise), x.length),
        y.map((row) => row[0]),
      );
    },
  };
}

/** log N(residuals; 0, L Lᵀ). */
export function jointLogDensity(factor: Float64Array, residuals: Numbers): number {
  return (
    sum(solveLower(factor, residuals).map((z) => normalLogDensity(z))) - logDeterminantLower(factor, residuals.length)
  );
}
