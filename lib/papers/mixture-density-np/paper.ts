import type { Paper } from "../../runs/paper";
import { clustering, cost, embeddings, timings } from "./analysis";
import { fits, references } from "./fits";
import { completions, expertCounts, images, tables } from "./real-data";
import { profiles, type Settings } from "./settings";
import { ablation, branches, processes, shares } from "./synthetic";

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
    about: "NMDP on RBF functions",
    figure: "two-branches",
    caveat: "The paper states neither its noise nor how it pools the errors, so read it beside the exact GP's",
  },
  jobKinds: [fits, references, shares, embeddings, timings, completions],
  experiments: [processes, ablation, tables, branches, clustering, images, expertCounts, cost],
  omitted: [
    "SVHN and SCM20D: we have no copy of either.",
    "DNP: the supplement does not describe it, so its numbers are only quoted.",
  ],
};
