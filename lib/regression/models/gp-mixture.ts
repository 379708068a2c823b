import { requireCount, requireProbability } from "../../errors";
import { dot, range, sum } from "../../math/arrays";
import { findRoot } from "../../math/optimise";
import { normalCdf, normalLogDensity } from "../../math/special";
import { type Regressor, taskByTask } from "../regressor";
import { toPairs } from "../task";
import { type GaussianProcessSettings, gaussianProcess } from "./gaussian-process";

export interface GpMixtureSettings {
  /** One of these drew the function, each with the same chance. */
  processes: GaussianProcessSettings[];
}

function logSum(logs: number[]): number {
  const top = Math.max(...logs);
  return top + Math.log(sum(logs.map((each) => Math.exp(each - top))));
}

/** The exact marginal posterior when it is not known which Gaussian process is at work: each weighs in by its evidence. */
export function gpMixture({ processes }: GpMixtureSettings): Regressor {
  requireCount("The number of processes", processes?.length);
  const members = processes.map((settings) => gaussianProcess({ ...settings, density: "marginal" }));
  const predict: Regressor["predict"] = (context, x) => {
    const each = members.map((member) => member.predict(context, x));
    const evidence = members.map((member) => member.evidence?.(context) as number);
    const logWeights = evidence.map((own) => own - logSum(evidence));
    const weights = logWeights.map(Math.exp);
    const average = (of: (centre: number, spread: number) => number, i: number): number =>
      dot(
        weights,
        each.map(({ mean, sd }) => of(mean[i], sd[i])),
      );
    const mean = range(x.length).map((i) => average((centre) => centre, i));
    return {
      density: "marginal",
      mean,
      sd: mean.map((overall, i) => Math.sqrt(average((centre, spread) => spread ** 2 + (centre - overall) ** 2, i))),
      quantile(probability) {
        const own = each.map(({ quantile }) => quantile(requireProbability("The probability", probability)));
        return mean.map((_, i) => {
          const excess = (y: number): number =>
            average((centre, spread) => normalCdf((y - centre) / spread), i) - probability;
          // It lies among the members' own quantiles, and the margin keeps it there under rounding.
          const [ends, margin] = [own.map((values) => values[i]), each[0].sd[i]];
          return findRoot(excess, Math.min(...ends) - margin, Math.max(...ends) + margin);
        });
      },
      sample: (rng, count = 1) =>
        range(requireCount("count", count)).map(() => each[rng.categorical(weights)].sample(rng)[0]),
      logProb: (y) =>
        sum(
          toPairs("target", { x, y }, undefined, 1).y.map((row, i) =>
            logSum(each.map((member, k) => logWeights[k] + normalLogDensity(row[0], member.mean[i], member.sd[i]))),
          ),
        ),
    };
  };
  return { kind: "gp-mixture", settings: { processes }, density: "marginal", predict, logProbs: taskByTask(predict) };
}
