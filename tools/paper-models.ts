// Weights that ship for a paper's notebook. Each is the first seed of a fit in one of that paper's experiments.
import { join } from "node:path";
import type { Model } from "stochlab/nn";
import { loadRun, reproduce } from "stochlab/papers";
import type { RunOptions } from "stochlab/runs";

/** `set` leaves out the experiment's other fits, and `job` finds this one among them. The default is Table 1 at `quick`. */
interface PaperModel extends Pick<RunOptions, "profile" | "experiments" | "set"> {
  paper: string;
  job?: object;
}

const NDP_ALONE = { kernels: "rbf", inputs: 1, baselines: [] };

export const PAPER_MODELS: Record<string, PaperModel> = {
  "flow-np-rbf": { paper: "flow-np", set: { processes: "rbf", models: "flow-np" } },
  "flow-np-deep-rbf": {
    paper: "flow-np",
    profile: "long",
    set: { processes: "rbf", models: "flow-np" },
    job: { model: "flow-np", data: "rbf", depth: 6 },
  },
  "ndp-rbf": {
    paper: "neural-diffusion-processes",
    set: { ...NDP_ALONE, reach: 1, contextPerInput: 5, targets: 16 },
  },
  "ndp-wide-rbf": {
    paper: "neural-diffusion-processes",
    profile: "long",
    set: NDP_ALONE,
    job: { model: "ndp", data: "rbf", xDim: 1 },
  },
  "score-np-monotonic": { paper: "score-np", set: { families: "monotonic", baselines: [], latent: 16 } },
  "cmanp-and-rbf": {
    paper: "cmanp",
    profile: "long",
    experiments: ["figure-4-left"],
    set: { fewTargetFit: false },
    job: { model: "cmanp-and", data: "gp", fewTargets: undefined },
  },
};

/** `from` is a folder of the queue's, whose fit spares training again. */
export async function paperModel(
  name: string,
  from?: string,
): Promise<{ model: Model; notes: Record<string, unknown> }> {
  const { paper, job, set, profile, experiments = ["table-1"] } = PAPER_MODELS[name];
  const options = { profile, experiments, set: { ...set, seeds: 1 }, out: join("runs", "weights") };
  const run = from ? loadRun(join(from, paper)) : await reproduce(paper, options);
  const where = { kind: "fit", seed: 0, ...job };
  const [{ settings, seed, commit, result }] = run.jobs(where);
  // The queue's cells are means over seeds, so they are not this model's.
  const scores = from ? result : run.results.experiments[0].cells.filter(({ value }) => value !== null);
  return { model: run.model(where), notes: { paper, job: settings, seed, commit, scores } };
}
