import { dot, type Numbers, range, sum } from "../../../math/arrays";
import { choleskyFactor, solveLower } from "../../../math/linear-algebra";
import { compositeRule } from "../../../math/quadrature";
import { normalLogDensity } from "../../../math/special";
import type { PointForecast } from "../../metrics/point-scores";
import { independentNormals } from "../../regressor";
import { type Covariance, covarianceMatrix, FIELD_PRIOR, squaredExponential } from "../../simulators/spatial-fields";
import { type Observations, type Rows, toPairs, toRows } from "../../task";
import { jointLogDensity } from "../gaussian-process";

interface Posterior {
  mean: number[];
  variance: number[];
  evidence: number;
}

function condition(between: Covariance, noise: number, context: Observations, targets: Numbers[]): Posterior {
  const { x, y } = toPairs("context", context, targets[0]?.length, 1);
  const values = y.map((row) => row[0]);
  const factor = choleskyFactor(covarianceMatrix(between, x, noise), x.length);
  const whitened = solveLower(factor, values);
  const reaches = targets.map((target) =>
    solveLower(
      factor,
      x.map((seen) => between(seen, target)),
    ),
  );
  return {
    mean: reaches.map((v) => dot(v, whitened)),
    variance: reaches.map((v, i) => Math.max(1e-12, between(targets[i], targets[i]) - dot(v, v))),
    evidence: jointLogDensity(factor, values),
  };
}

/** The exact marginals of a Gaussian field itself, without the noise on its context, under any covariance. */
export function fieldPosterior(between: Covariance, noise: number, context: Observations, x: Rows): PointForecast {
  const { mean, variance } = condition(between, noise, context, toRows("x", x));
  return independentNormals(mean, variance.map(Math.sqrt));
}

/**
 * Exact Bayes for `spatialRegressionTasks`. Given the length scale and the noise, y is Gaussian with covariance
 * K + X Xᵀ + sd² I, so the posterior is a mixture over a quadrature rule in those two, and needs no MCMC.
 */
export function spatialRegressionPosterior(context: Observations, x: Rows): PointForecast {
  const targets = toRows("x", x);
  const { alpha, beta, noise: spread } = FIELD_PRIOR;
  const [lengths, noises] = [compositeRule([0, 0.25, 0.5, 1]), compositeRule([0, 1.5 * spread, 5 * spread])];
  const components = Array.from(lengths.nodes).flatMap((length, i) => {
    const smooth = squaredExponential(length);
    const between: Covariance = (a, b) => {
      let total = smooth(a, b);
      for (let k = 2; k < a.length; k++) total += a[k] * b[k];
      return total;
    };
    return Array.from(noises.nodes, (noise, j) => {
      const { mean, variance, evidence } = condition(between, noise, context, targets);
      const prior = lengths.weights[i] * noises.weights[j] * length ** (alpha - 1) * (1 - length) ** (beta - 1);
      const sd = variance.map((latent) => Math.sqrt(latent + noise * noise));
      return { mean, sd, logWeight: evidence + Math.log(prior) + normalLogDensity(noise, 0, spread) };
    });
  });
  const largest = Math.max(...components.map(({ logWeight }) => logWeight));
  const weights = components.map(({ logWeight }) => Math.exp(logWeight - largest));
  const average = (of: (mean: number, sd: number, i: number) => number): number[] =>
    range(targets.length).map(
      (i) => sum(components.map(({ mean, sd }, c) => weights[c] * of(mean[i], sd[i], i))) / sum(weights),
    );
  const mean = average((centre) => centre);
  return {
    mean,
    sd: average((centre, sd, i) => (centre - mean[i]) ** 2 + sd * sd).map(Math.sqrt),
    logProb(outputs) {
      const { y } = toPairs("target", { x, y: outputs }, undefined, 1);
      return sum(average((centre, sd, i) => Math.exp(normalLogDensity(y[i][0], centre, sd))).map(Math.log));
    },
  };
}
