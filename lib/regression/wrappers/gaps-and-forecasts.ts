import { chunks, type Numbers, range } from "../../math/arrays";
import type { Model } from "../../nn/model-file";
import { type Distribution, independent } from "../likelihoods/distributions";
import { marginalsOf, type Regressor, taskByTask } from "../regressor";
import { toRows } from "../task";

export interface PairSettings {
  gaps: Pick<Model, "kind" | "settings">;
  forecasts: Pick<Model, "kind" | "settings">;
  /** Which input is the time. */
  input: number;
}

/** How far a row's time lies after the last of some rows, or if negative before their first. Among them it is 0. */
export function leadOver(rows: readonly Numbers[], input: number): (row: Numbers) => number {
  const first = rows.reduce((least, row) => Math.min(least, row[input]), Infinity);
  const last = rows.reduce((most, row) => Math.max(most, row[input]), -Infinity);
  return (row) => (rows.length === 0 ? 0 : Math.max(0, row[input] - last) + Math.min(0, row[input] - first));
}

/** One model for the times among the context's, and another for those beyond them. */
export function gapsAndForecasts(gaps: Regressor, forecasts: Regressor, input: number): Regressor {
  const predict: Regressor["predict"] = (context, inputs) => {
    const x = toRows("x", inputs);
    const lead = leadOver(toRows("context.x", context.x), input);
    const byRow: Distribution[][] = [];
    for (const [k, model] of [gaps, forecasts].entries()) {
      const rows = range(x.length).filter((i) => Number(lead(x[i]) !== 0) === k);
      if (rows.length === 0) continue;
      const predicted = model.predict(
        context,
        rows.map((i) => x[i]),
      );
      const all = marginalsOf(predicted).map((each, at) => ({
        ...each,
        mean: predicted.mean[at],
        sd: predicted.sd[at],
      }));
      for (const [at, own] of chunks(all, all.length / rows.length).entries()) byRow[rows[at]] = own;
    }
    const all = byRow.flat();
    return independent(all.length, (i) => all[i], byRow[0]?.length);
  };
  const described = ({ kind, settings }: Regressor): PairSettings["gaps"] => ({ kind, settings });
  const settings: PairSettings = { gaps: described(gaps), forecasts: described(forecasts), input };
  return {
    kind: "gaps-and-forecasts",
    settings,
    parts: { gaps: { parts: gaps.parts ?? {} }, forecasts: { parts: forecasts.parts ?? {} } },
    density: "marginal",
    predict,
    logProbs: taskByTask(predict),
  };
}
