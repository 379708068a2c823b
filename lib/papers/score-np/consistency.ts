// Theorem 3: a context that is drawn from the model, and then targets given it, should make one draw from the model.

import { NO_CONTEXT } from "../../benchmarks/regression/samples";
import { toDecimals } from "../../benchmarks/scoring";
import { correlation, standardDeviation } from "../../math/statistics";
import type { ScoreNp } from "../../regression/generative/score/score-np";
import { loadRegressor } from "../../regression/load";
import { type Claim, claim } from "../../runs/claims";
import { defineJobs, type Jobs } from "../../runs/job";
import { type Measurements, rowsOf } from "../../runs/measurements";
import type { ResultTable } from "../../runs/tables";
import { entries, pivot, swept } from "../../runs/views";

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
      context: toDecimals(seen.flat()),
      joint: toDecimals(drawn.flatMap((y) => y.slice(PLACES.length))),
      guided: toDecimals(seen.flatMap((y) => guided.predict({ x: PLACES, y }, TARGETS).sample(rng)[0])),
    };
  },
  rows: ({ context, joint, guided }: Pairs) =>
    rowsOf({
      joint: correlation(context, joint),
      guided: correlation(context, guided),
      variance: (standardDeviation(guided) / standardDeviation(joint)) ** 2,
    }),
});

export function consistencyTable(all: Measurements): ResultTable {
  return pivot(all, {
    id: "consistency",
    title: "Theorem 3: a context point and a target 0.1 from it",
    rowName: "measure",
    rows: entries("metric", {
      joint: "correlation, drawn together",
      guided: "correlation, guided",
      variance: "variance, guided over drawn together",
    }),
    columns: swept(all, "guidance", (scale) => `${scale}τ`),
    unit: "a correlation or a ratio",
    notes: [
      "The contexts are the model's own draws on RBF. A consistent model has equal correlations and a ratio of 1. The paper prints no numbers for this.",
    ],
  });
}

export function consistencyClaim(all: Measurements): Claim {
  const [joint, guided, variance] = ["joint", "guided", "variance"].map((metric) => all.where({ metric }));
  return claim("consistent", "Its samples are correlated and, with guidance, conditionally consistent.", [
    { label: "correlation, guided − drawn together", measured: guided.minus(joint), atLeast: -0.1, atMost: 0.1 },
    { label: "variance, guided over drawn together", measured: variance, atLeast: 0.8, atMost: 1.25 },
    // Independent points would be consistent with no guidance at all.
    { label: "correlation, drawn together", measured: joint, atLeast: 0, premise: true },
  ]);
}
