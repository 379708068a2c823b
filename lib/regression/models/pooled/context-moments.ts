import { requirePositive } from "../../../errors";
import { distinct, type Numbers, sum } from "../../../math/arrays";
import { independentNormals, type Regressor, taskByTask } from "../../regressor";
import { toPairs, toRows } from "../../task";

export interface ContextMomentsOptions {
  /** Counts as one more deviation from the mean, so that one or two points still give a sound spread. */
  priorSd?: number;
  /** The last input names a series, and each has moments of its own. */
  bySeries?: boolean;
}

/** The trivial baseline: wherever the target is, predict the mean and the sd of the context's outputs. */
export function contextMoments({ priorSd = 1, bySeries = false }: ContextMomentsOptions = {}): Regressor {
  requirePositive("priorSd", priorSd);
  const seriesOf = (row: Numbers): number => (bySeries ? row[row.length - 1] : 0);
  const predict: Regressor["predict"] = (observed, inputs) => {
    const context = toPairs("context", observed, undefined, 1);
    const labels = toRows("x", inputs, context.x[0]?.length).map(seriesOf);
    const moments = new Map(
      distinct(labels).map((label) => {
        const y = context.y.filter((_, i) => seriesOf(context.x[i]) === label).map((row) => row[0]);
        const count = Math.max(1, y.length);
        const mean = sum(y) / count;
        return [label, [mean, Math.sqrt((priorSd ** 2 + sum(y.map((value) => (value - mean) ** 2))) / count)]];
      }),
    );
    const [mean, sd] = [0, 1].map((k) => labels.map((label) => (moments.get(label) as number[])[k]));
    return independentNormals(mean, sd);
  };
  const settings = { priorSd, bySeries };
  return { kind: "context-moments", settings, density: "marginal", predict, logProbs: taskByTask(predict) };
}
