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
  inWords: { steps: UNSTATED, ablationSteps: UNSTATED, tableSteps: UNSTATED, imageSteps: UNSTATED },
  headline: { table: "table-5", row: "NMDP", column: "RBF", about: "NMDP on RBF functions", figure: "two-branches" },
  jobKinds: [fits, references, shares, embeddings, timings, completions],
  experiments: [processes, ablation, tables, branches, clustering, images, expertCounts, cost],
  omitted: [
    "SVHN and SCM20D: we have no copy of either.",
    "DNP: the supplement does not describe it, so its numbers are only quoted.",
  ],
};
