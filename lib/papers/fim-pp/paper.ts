import type { Paper } from "../../runs/paper";
import { curves, onOrders, statistics, summaries } from "./data";
import { FROZEN, forecasts } from "./forecasts";
import { pretrainings } from "./networks";
import { contexts, families, trials } from "./on-the-prior";
import { fewer, headStart, nextEvent, twenty } from "./real";
import { profiles, type Settings } from "./settings";

export const fimPpPaper: Paper<Settings> = {
  slug: "fim-pp",
  title: "In-Context Learning of Temporal Point Processes with Foundation Inference Models",
  citation: "Berghaus, Seifner, Cvejoski, Ojeda and Sánchez, ICLR 2026",
  profiles,
  longRun: { experiments: ["figure-4", "figure-5", "table-3"], coreHours: 1.4 },
  inWords: {
    wholeData: "every set",
    wholeSeeds: "10",
    shipped: "a model of 16 million weights",
    pretrainingSteps: "five days on an A100",
    testSequences: "all",
    testProcesses: "not stated",
  },
  headline: {
    table: "table-3-taxi",
    row: FROZEN,
    column: "OTD, 20",
    about: "Zero-shot FIM-PP's forecasts of 20 events on Taxi",
    figure: "figure-4",
  },
  jobKinds: [pretrainings, trials, summaries, curves, forecasts],
  experiments: [statistics, families, contexts, onOrders, headStart, nextEvent, twenty, fewer],
  omitted: [
    "Retweet, which is not in the catalogue. Orders for a share stand in for it in Figure 2.",
    "HYPRO, Dual-TPP, NHP, A-NHP, TCDDM and CDiff, whose rows are quoted, as the paper quotes them.",
  ],
};
