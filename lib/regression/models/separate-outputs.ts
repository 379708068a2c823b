import { range, sum } from "../../math/arrays";
import type { Model } from "../../nn/model-file";
import { marginalsOf, type Regressor, taskByTask } from "../regressor";
import { type Observations, toRows } from "../task";

export interface SeparateSettings {
  outputs: Pick<Model, "kind" | "settings">[];
}

/** One output of some observations. */
export function outputOf({ x, y }: Observations, output: number, outputs: number): Observations {
  return { x, y: toRows("y", y, outputs).map((row) => row[output]) };
}

/** Several outputs, each with a model of its own. */
export function separateOutputs(models: readonly Regressor[]): Regressor {
  const count = models.length;
  const interleave = <T>(columns: T[][]): T[] =>
    range(columns[0].length * count).map((at) => columns[at % count][Math.floor(at / count)]);
  const density = models.every((model) => model.density === "marginal") ? "marginal" : "joint";
  const predict: Regressor["predict"] = (context, x) => {
    const each = models.map((model, k) => model.predict(outputOf(context, k, count), x));
    return {
      density,
      mean: interleave(each.map(({ mean }) => mean)),
      sd: interleave(each.map(({ sd }) => sd)),
      quantile: (probability) => interleave(each.map(({ quantile }) => quantile(probability))),
      ...(each.some(({ marginals }) => marginals) && { marginals: () => interleave(each.map(marginalsOf)) }),
      sample(rng, draws = 1) {
        const samples = each.map(({ sample }) => sample(rng, draws));
        return range(draws).map((i) => interleave(samples.map((column) => column[i])));
      },
      logProb: (y) => sum(each.map(({ logProb }, k) => logProb(outputOf({ x, y }, k, count).y))),
    };
  };
  const settings: SeparateSettings = {
    outputs: models.map((model) => ({ kind: model.kind, settings: model.settings })),
  };
  const evidence: Regressor["evidence"] = (observations) =>
    sum(models.map((model, k) => model.evidence?.(outputOf(observations, k, count)) as number));
  return {
    kind: "separate-outputs",
    settings,
    density,
    predict,
    logProbs: taskByTask(predict),
    ...(models.some(({ parts }) => parts) && { parts: { outputs: models.map(({ parts }) => parts && { parts }) } }),
    ...(models.every((model) => model.evidence) && { evidence }),
  };
}
