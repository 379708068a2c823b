// Weights that ship for a paper's notebook. Each is the first seed of a fit in that paper's Table 1, at `quick`.
import { join } from "node:path";
import type { Model } from "stochlab/nn";
import { reproduce } from "stochlab/papers";
import type { RunOptions } from "stochlab/runs";

/** `set` leaves out the table's other fits. */
export const PAPER_MODELS: Record<string, { paper: string; set: RunOptions["set"] }> = {
  "flow-np-rbf": { paper: "flow-np", set: { processes: "rbf", models: "flow-np" } },
  "ndp-rbf": { paper: "neural-diffusion-processes", set: { kernels: "rbf", inputs: 1, baselines: [] } },
  "score-np-monotonic": { paper: "score-np", set: { families: "monotonic", baselines: [] } },
};

export async function paperModel(name: string): Promise<{ model: Model; notes: Record<string, unknown> }> {
  const { paper, set } = PAPER_MODELS[name];
  const options = { experiments: ["table-1"], set: { ...set, seeds: 1 }, out: join("runs", "weights") };
  const run = await reproduce(paper, options);
  const [{ settings, seed, commit }] = run.jobs({ kind: "fit" });
  const scores = run.results.experiments[0].cells.filter(({ value }) => value !== null);
  return { model: run.model({ kind: "fit" }), notes: { paper, job: settings, seed, commit, scores } };
}
