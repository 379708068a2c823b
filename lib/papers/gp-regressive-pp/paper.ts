import type { Paper } from "../../runs/paper";
import { labOrders, nextTimes, viewing } from "./applications";
import { fits } from "./fits";
import { profiles, type Settings } from "./settings";
import { memoryLengths, synthetic } from "./synthetic";

export const gpRegressivePp: Paper<Settings> = {
  slug: "gp-regressive-pp",
  title: "Nonparametric Regressive Point Processes Based on Conditional Gaussian Processes",
  citation: "Liu and Hauskrecht, NeurIPS 2019",
  profiles,
  inWords: { predicted: "all", iptvPredicted: "all" },
  headline: {
    table: "table-1",
    row: "CGPRPP",
    column: "renewal",
    about: "CGPRPP on a renewal process",
    figure: "figure-2",
  },
  jobKinds: [fits],
  experiments: [synthetic, memoryLengths, viewing, labOrders, nextTimes],
  omitted: [
    "MIMIC-III, in Table 3, Figure 3 and the supplement's Tables 7 and 8: access to it is restricted. HP-GS-A and NSMMPP appear only there, so their numbers are quoted.",
    "Figure 1 and the supplement's Tables 4 to 6: a diagram and descriptions of the data, with nothing to run.",
  ],
};
