import { modelsOf } from "../../benchmarks/comparisons";
import { seedsAndSteps } from "../../benchmarks/training";
import type { Measurements, Query } from "../../runs/measurements";
import type { ResultTable } from "../../runs/tables";
import { type Entry, entries, type PivotOptions, pivot } from "../../runs/views";
import { trainAndScore } from "./fits";
import { entryOf, labelOf } from "./models";

const KL = "nats per target of KL from the exact joint posterior, lower is better";
const LOG_LIKELIHOOD = "log-likelihood in nats per target, higher is better";
const DENSITIES =
  "Models named GNP, and autoregressive ones, give a joint density and score better for that alone; compare like with like.";

export const isDivergence = (problem: string): boolean => /^(eq|matern|weakly|noiseless)/.test(problem);
export const unitOf = ({ problem }: Query): string => (isDivergence(String(problem)) ? KL : LOG_LIKELIHOOD);

export const testColumns = (tests: readonly string[]): Entry[] => entries("test", String, tests);

/** Models by tests, with the references as its last rows, and a note of how each model was trained. */
export function modelTable(
  all: Measurements,
  { notes = [], ...options }: Omit<PivotOptions, "rows" | "unit">,
  label: (model: string) => string = labelOf,
): ResultTable {
  const scores = all.where({ metric: "score", ...options.where });
  const models = modelsOf(scores, trainAndScore);
  const densities = models.some((model) => entryOf(model).joint) ? [DENSITIES] : [];
  return pivot(scores, {
    ...options,
    rows: entries("model", label, [...models, "floor", "trivial"]),
    unit: unitOf,
    notes: [...notes, ...densities, `Seeds × steps: ${seedsAndSteps(scores, label)}.`],
  });
}
