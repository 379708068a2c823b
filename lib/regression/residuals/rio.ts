import { InputError } from "../../errors";
import { dot, type Numbers, range } from "../../math/arrays";
import { choleskyFactor, multiplyVector, solveLower, transposed } from "../../math/linear-algebra";
import type { Model } from "../../nn/model-file";
import { independentNormals, type Prediction } from "../regressor";
import { type Rows, toPairs } from "../task";
import { JITTER } from "./evidence";
import { added, type JointPoints, type KernelTerm, priorVariance, rowsOf, termCovariances } from "./io-kernel";

/** All in the data's own units. */
export interface RioSettings {
  xDim: number;
  /** What the GP models. Only to a `residual` is the prediction added back. */
  target: "residual" | "outcome";
  /** The GP's prior mean. */
  offset: number;
  terms: KernelTerm[];
  noiseVariance: number;
  /** Rows of inputs and a prediction, end to end: the inducing points, or all the data for an exact GP. */
  anchors: number[];
  /** The mean of the whitened values at the anchors, and a root of their covariance. An exact GP has no root. */
  mean: number[];
  root: number[];
}

export interface Rio extends Model {
  settings: RioSettings;
  /** The corrected predictions. `sd` includes the noise, and `latentSd` does not. */
  predict(x: Rows, predictions: Numbers): Prediction & { latentSd: number[] };
}

export function jointPoints(x: Rows, predictions: Numbers, xDim?: number): JointPoints {
  if (predictions?.length !== x?.length)
    throw new InputError(`There are ${x?.length} inputs but ${predictions?.length} predictions; give one for each.`);
  const pairs = toPairs("rows", { x, y: predictions }, xDim, 1);
  const width = (xDim ?? pairs.x[0]?.length ?? 0) + 1;
  const values = new Float64Array(width * x.length);
  for (const [i, row] of pairs.x.entries()) {
    values.set(row, i * width);
    values[(i + 1) * width - 1] = pairs.y[i][0];
  }
  return { width, values };
}

/** Error bars and a correction for any predictor (Qiu, Meyerson and Miikkulainen, 2020). `fitRio` makes one. */
export function rio(settings: RioSettings): Rio {
  const { xDim, target, offset, terms, noiseVariance } = settings;
  const anchors = { width: xDim + 1, values: Float64Array.from(settings.anchors) };
  const [m, prior, exact] = [settings.mean.length, priorVariance(terms), settings.root.length === 0];
  const spread = exact ? undefined : transposed(Float64Array.from(settings.root), m);
  let factor: Float64Array | undefined;
  return {
    kind: "rio",
    settings,
    // Equations 5 to 7. Their variance leaves the noise out, but the authors' scores include it.
    predict(x, predictions) {
      const points = jointPoints(x, predictions, xDim);
      const own = (): Float64Array[] => termCovariances(terms, anchors, anchors);
      factor ??= choleskyFactor(added(own(), m * m, exact ? noiseVariance : JITTER * prior), m);
      const [mean, latent]: number[][] = [[], []];
      for (const i of range(x.length)) {
        const whitened = solveLower(factor, added(termCovariances(terms, rowsOf(points, i, 1), anchors), m));
        const kept = spread ? multiplyVector(spread, whitened) : [];
        mean.push(offset + dot(whitened, settings.mean) + (target === "residual" ? predictions[i] : 0));
        latent.push(Math.max(0, prior - dot(whitened, whitened)) + dot(kept, kept));
      }
      const sd = latent.map((variance) => Math.sqrt(variance + noiseVariance));
      return { ...independentNormals(mean, sd), latentSd: latent.map(Math.sqrt) };
    },
  };
}
