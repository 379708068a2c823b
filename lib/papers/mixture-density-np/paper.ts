import type { Paper } from "../../runs/paper";
import { clustering, cost, embeddings, timings } from "./analysis";
import { branches, shares } from "./branches";
import { referenceScores, trainAndScore } from "./fits";
import { LABELS } from "./models";
import { completions, expertCounts, images, tables } from "./real-data";
import { profiles, type Settings } from "./settings";
import { ablation, processes } from "./synthetic";

const UNSTATED = "not stated";

export const mixtureDensityNp: Paper<Settings> = {
  slug: "mixture-density-np",
  title: "Neural Mixture Density Processes",
  citation: "Ding and others, CVPR 2026 (its supplement only)",
  profiles,
  longRun: { experiments: ["table-5", "figure-6", "multi-output", "clustering", "table-6"], coreHours: 3.2 },
  inWords: {
    claimedSteps: UNSTATED,
    claimedAblationSteps: UNSTATED,
    claimedImageSteps: UNSTATED,
    steps: UNSTATED,
    ablationSteps: UNSTATED,
    tableSteps: UNSTATED,
    imageSteps: UNSTATED,
  },
  headline: {
    table: "table-5",
    row: "NMDP",
    column: "RBF",
    about: "The NMDP's RMSE on RBF functions",
    figure: "two-branches",
    caveat: "The paper states neither its noise nor how it pools the errors, so read it beside the exact GP's",
    rival: LABELS.tnp,
    floor: LABELS.trivial,
    // The supplement states no length, so this is a share of the 100,000 batches of 32 that we assume.
    training: ({ claimedSteps, steps, batchSize }) =>
      (Number(claimedSteps ?? steps) * Number(batchSize)) / (profiles.paper.steps * profiles.paper.batchSize),
    cause:
      "Unknown: we have only the supplement, which does not say how long it trains. The exact GP's error on our tasks is about the published one, and with the same training the TNP falls short too.",
  },
  jobKinds: [trainAndScore, referenceScores, shares, embeddings, timings, completions],
  experiments: [processes, ablation, tables, branches, clustering, images, expertCounts, cost],
  omitted: [
    "SVHN and SCM20D: we have no copy of either.",
    "DNP: the supplement does not describe it, so its numbers are only quoted.",
  ],
};
