import type { Paper } from "../../runs/paper";
import { onOrders, orderIntensities, statistics, summaries } from "./data";
import { FROZEN, forecasts } from "./forecasts";
import { pretrainings } from "./networks";
import { contexts, families, trials } from "./on-the-prior";
import { fewer, headStart, nextEvent, twenty } from "./real";
import { profiles, type Settings } from "./settings";

/** 111,500 steps of 2 processes, each with 8 targets and a mean of 29 paths in its context. */
const SHIPPED_PATHS = 111_500 * 2 * (8 + 29);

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
    // A constant rate beats the published number, so there is no distance from a floor of which to reach a share.
    caveat: "A constant rate forecasts better than both ours and the published model",
    rival: "CDiff",
    // Paths read in pretraining, against one pass over the paper's 72,000 processes of 2,000 paths.
    training: ({ shipped, pretrainingSteps }) =>
      (shipped === false ? Number(pretrainingSteps) * 401 : SHIPPED_PATHS) / (72_000 * 2000),
    cause:
      "Less training: the weights that ship are a sixtieth of the paper's size, and read far smaller contexts. Fine-tuned, the same network reaches the published score.",
  },
  jobKinds: [pretrainings, trials, summaries, orderIntensities, forecasts],
  experiments: [statistics, families, contexts, onOrders, headStart, nextEvent, twenty, fewer],
  omitted: [
    "Retweet, which is not in the catalogue. Orders for a share stand in for it in Figure 2.",
    "HYPRO, Dual-TPP, NHP, A-NHP, TCDDM and CDiff, whose rows are quoted, as the paper quotes them.",
  ],
};
