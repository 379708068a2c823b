import type { Paper } from "../../runs/paper";
import { labOrders, nextTimes, viewing } from "./applications";
import { CONSTANT, modelFits } from "./fits";
import { profiles, type Settings } from "./settings";
import { memoryLengths, synthetic } from "./synthetic";

export const gpRegressivePp: Paper<Settings> = {
  slug: "gp-regressive-pp",
  title: "Nonparametric Regressive Point Processes Based on Conditional Gaussian Processes",
  citation: "Liu and Hauskrecht, NeurIPS 2019",
  profiles,
  longRun: { experiments: ["table-1", "table-2", "figure-3", "table-8"], coreHours: 0.55 },
  inWords: {
    neuralWidth: "64 to 1,024",
    neuralSteps: "not stated",
    predicted: "all",
    orderPredicted: "all",
    iptvPredicted: "all",
  },
  headline: {
    table: "table-1",
    row: "CGPRPP",
    column: "renewal",
    about: "CGPRPP on a renewal process",
    figure: "figure-2",
    caveat: "The paper has one draw of the data, and draws differ, so Table 1 also gives the paired gain",
    rival: "HP-GS",
    floor: CONSTANT,
    // Both fit to convergence.
    training: ({ sequences }) => Number(sequences) / 100,
    cause: "Other data: the paper has one draw, and CGPRPP is level with the true model on ours.",
  },
  jobKinds: [modelFits],
  experiments: [synthetic, memoryLengths, viewing, labOrders, nextTimes],
  omitted: [
    "MIMIC-III, in Table 3, Figure 3 and the supplement's Tables 7 and 8: access to it is restricted. HP-GS-A appears only there, so its numbers are quoted. NSMMPP runs on our simulated lab orders.",
    "Figure 1 and the supplement's Tables 4 to 6: a diagram and descriptions of the data, with nothing to run.",
  ],
};
