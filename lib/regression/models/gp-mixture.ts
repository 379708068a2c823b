import { requireCount, requireProbability } from "../../errors";
import { dot, range, softmax, sum } from "../../math/arrays";
import { mixtureMarginal } from "../../math/normal-mixture";
import { type Regressor, taskByTask } from "../regressor";
import { toPairs } from "../task";
import { type GaussianProcessSettings, gaussianProcess } from "./gaussian-process";

export interface GpMixtureSettings {
  /** One of these drew the function, each with the same chance. */
  processes: GaussianProcessSettings[];
}

/** The exact marginal posterior when it is not known which Gaussian process is at work: each weighs in by its evidence. */
export function gpMixture({ processes }: GpMixtureSettings): Regressor {
  requireCount("The number of processes", processes?.length);
  const members = processes.map((settings) => gaussianProcess({ ...settings, density: "marginal" }));
  const predict: Regressor["predict"] = (context, x) => {
    const each = members.map((member) => member.predict(context, x));
    const evidence = members.map((member) => member.evidence?.(context) as number);
    const weights = softmax(evidence);
    const average = (of: (centre: number, spread: number) => number, i: number): number =>
      dot(
        weights,
        each.map(({ mean, sd }) => of(mean[i], sd[i])),
      );
    const mean = range(x.length).map((i) => average((centre) => centre, i));
    const laws = mean.map((_, i) =>
      mixtureMarginal(
        weights,
        each.map((member) => member.mean[i]),
        each.map(({ sd }) => sd[i]),
      ),
    );
    return {
      density: "marginal",
      mean,
      sd: mean.map((overall, i) => Math.sqrt(average((centre, spread) => spread ** 2 + (centre - overall) ** 2, i))),
      marginals: () => laws,
      quantile: (probability) => laws.map((law) => law.quantile(requireProbability("The probability", probability))),
      sample: (rng, count = 1) =>
        range(requireCount("count", count)).map(() => each[rng.categorical(weights)].sample(rng)[0]),
      logProb: (y) => sum(toPairs("target", { x, y }, undefined, 1).y.map((row, i) => laws[i].logDensity(row[0]))),
    };
  };
  return { kind: "gp-mixture", settings: { processes }, density: "marginal", predict, logProbs: taskByTask(predict) };
}
