// Theorem 3: a context that is drawn from the model, and then targets given it, should make one draw from the model.
import { correlation, standardDeviation } from "../../math/statistics";
import type { ScoreNp } from "../../regression/generative/score/score-np";
import { loadRegressor } from "../../regression/load";
import { defineJobs, type JobRecord, type Jobs } from "../../runs/job";
import { cellsOf, type ResultTable } from "../../runs/tables";
import { NO_CONTEXT, rounded } from "../common/samples";

/** Four length scales apart, so that one context gives four nearly independent pairs. */
const PLACES = [-1.55, -0.55, 0.45, 1.45];
const TARGETS = PLACES.map((place) => place + 0.1);

/** For each pair: the context's value, the target's in the same draw, and the target's when guided by the context. */
type Pairs = Record<"context" | "joint" | "guided", number[]>;

export const consistencies: Jobs<{ guidance: number; contexts: number }, Pairs> = defineJobs({
  name: "consistency",
  miniature: (settings) => ({ settings: { ...settings, contexts: 1 }, times: settings.contexts }),
  run({ guidance, contexts }, { rng, needs }) {
    const model = loadRegressor(needs[0].modelPath) as ScoreNp;
    const drawn = model
      .with({ guidance: 0 })
      .predict(NO_CONTEXT, [...PLACES, ...TARGETS])
      .sample(rng, contexts);
    const seen = drawn.map((y) => y.slice(0, PLACES.length));
    const guided = model.with({ guidance });
    return {
      context: rounded(seen.flat()),
      joint: rounded(drawn.flatMap((y) => y.slice(PLACES.length))),
      guided: rounded(seen.flatMap((y) => guided.predict({ x: PLACES, y }, TARGETS).sample(rng)[0])),
    };
  },
});

const MEASURES: Record<string, (pairs: Pairs) => number> = {
  "correlation, drawn together": ({ context, joint }) => correlation(context, joint),
  "correlation, guided": ({ context, guided }) => correlation(context, guided),
  "variance, guided over drawn together": ({ joint, guided }) =>
    (standardDeviation(guided) / standardDeviation(joint)) ** 2,
};

export function consistencyTables(records: readonly JobRecord[]): ResultTable[] {
  const runs = consistencies.among(records);
  if (runs.length === 0) return [];
  const cells = cellsOf({
    rows: Object.keys(MEASURES),
    columns: [`${runs[0].settings.guidance}τ`],
    unit: "as the row says",
    measured: (row) => runs.map(({ result }) => MEASURES[row](result)),
  });
  const notes = [
    "The contexts are the model's own draws on RBF. A consistent model has equal correlations and a ratio of 1. The paper prints no numbers for this.",
  ];
  const title = "Theorem 3: a context point and a target 0.1 from it";
  return [{ id: "consistency", title, rowName: "measure", errorOver: "seeds", notes, cells }];
}
