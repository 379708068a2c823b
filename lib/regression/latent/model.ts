import { range, sum } from "../../math/arrays";
import { independent } from "../likelihoods/distributions";
import { type Regressor, taskByTask } from "../regressor";
import type { Observations } from "../task";
import type { Design, Hyperparameters } from "./design";
import { distributionOf, type Inference, inference } from "./inference";
import { type Points, pick, place, pointsOf, sampleOf } from "./points";
import { ALWAYS_EXACT } from "./vecchia";

export interface LatentSettings {
  design: Design;
  hyper: Hyperparameters;
  /** Independent errors of the hyperparameters, in their order, each of one sd. */
  errors: number[][];
  /** How many rows they were fitted to. */
  rows: number;
}

export function posteriorOf({ design, hyper }: LatentSettings, points: Points): Inference {
  const found = inference(design, place(design, points), hyper);
  found.settle(hyper);
  return found;
}

/** Whether a row has a level that was not fitted, or a number clearly outside the fitted range. */
function isOutside({ inputs }: Design): (targets: Points, row: number) => boolean {
  const known = inputs.map(({ levels }) => levels && new Set(levels));
  return ({ x, width }, row) =>
    inputs.some(({ low, high }, k) => {
      const value = x[row * width + k];
      return known[k] ? !known[k].has(value) : value < low - 0.02 || value > high + 0.02;
    });
}

/**
 * A GP with linear effects, seen through the likelihood that suits its output. Predictions include the uncertainty of
 * the hyperparameters: what it does to the mean adds variance, and what it does to the variance gives Student's tails.
 */
export function latentGp({ design, hyper, errors, rows }: LatentSettings): Regressor & { settings: LatentSettings } {
  const settings = { design, hyper, errors, rows };
  const width = design.inputs.length;
  const moved = errors.map((error) =>
    Object.fromEntries(Object.entries(hyper).map(([name, log], j) => [name, log + error[j]])),
  );
  const shapes = sum(design.noiseTerms.map(({ knots }) => knots.length - 1));
  const fewest = design.process ? 3 : 1;
  const outside = isOutside(design);

  const predict: Regressor["predict"] = (context, x) => {
    const points = pointsOf(context, width);
    const targets = place(design, pointsOf({ x }, width));
    const posterior = posteriorOf(settings, points);
    const beliefs = posterior.beliefs(hyper, targets);
    const shifts = new Float64Array(targets.count);
    const doubts = new Float64Array(targets.count).fill(2 / rows); // the variance of the log of the variance
    // Among many rows, only the noise's uncertainty counts. Elsewhere, a sample of them shows what the rest does.
    const unsure = range(targets.count).filter((i) => points.count <= ALWAYS_EXACT || outside(targets, i));
    if (unsure.length > 0) {
      const [sample] = sampleOf([points], design.process?.kind === "kernel" ? ALWAYS_EXACT : 3000);
      const rough = sample === points ? posterior : posteriorOf(settings, sample);
      const some = pick(targets, unsure);
      const base = rough === posterior && some.count === targets.count ? beliefs : rough.beliefs(hyper, some);
      for (const i of unsure) doubts[i] = 0;
      for (const other of moved) {
        const { means, variances, noise } = rough.beliefs(other, some);
        for (const [k, i] of unsure.entries()) {
          shifts[i] += (means[k] - base.means[k]) ** 2;
          doubts[i] += Math.log((variances[k] + noise[k]) / (base.variances[k] + base.noise[k])) ** 2;
        }
      }
    }
    const places = new Int32Array(targets.count);
    for (const [i, row] of targets.order.entries()) places[row] = i;
    return independent(targets.count, (row) => {
      const i = places[row];
      return distributionOf(design, {
        mean: beliefs.means[i],
        variance: beliefs.variances[i] + shifts[i],
        noise: beliefs.noise[i],
        degrees: Math.min(1e6, Math.max(fewest, 2 / (doubts[i] + (2 * shapes) / rows))),
        offset: targets.offsets[i],
      });
    });
  };
  const evidence = (observations: Observations): number =>
    posteriorOf(settings, pointsOf(observations, width)).logLikelihood(hyper, false);
  return { kind: "latent-gp", settings, density: "marginal", predict, logProbs: taskByTask(predict), evidence };
}
