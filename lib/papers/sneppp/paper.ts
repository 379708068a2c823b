import type { Paper } from "../../runs/paper";
import { convexity, descents } from "./convex";
import { fireFits, globe, spaceTime } from "./fires";
import { comparisonOn, fits } from "./planar";
import { memories, scaling, timings } from "./scaling";
import { profiles, type Settings } from "./settings";

export const snepppPaper: Paper<Settings> = {
  slug: "sneppp",
  title: "Exact, Fast and Expressive Poisson Point Processes via Squared Neural Families",
  citation: "Tsuchida, Ong and Sejdinovic, AAAI 2024",
  profiles,
  longRun: {
    experiments: ["table-1-bei", "table-1-clmfires", "table-2", "table-3", "figure-1", "figure-2", "section-5-4"],
    coreHours: 1.5,
  },
  inWords: { fireBatch: "not stated", fireSteps: "20,000 epochs", fireShares: "not stated" },
  headline: {
    table: "table-1-bei",
    row: "SNEPPP",
    column: "NLL, in the window",
    about: "SNEPPP's NLL on the bei trees",
    figure: "figure-1",
  },
  jobKinds: [fits, fireFits, timings, memories, descents],
  experiments: [
    comparisonOn("bei", "table-1-bei", "Table 1: 3,604 trees"),
    comparisonOn("clmfires", "table-1-clmfires", "Table 1: 4,241 forest fires"),
    comparisonOn("letter", "table-2", "Table 2: a letter R"),
    comparisonOn("copper", "table-3", "Table 3: 67 copper deposits", false),
    globe,
    scaling,
    spaceTime,
    convexity,
  ],
  omitted: ["The 98 million fires of 2000 to 2022: we have no copy, and one week of them stands in."],
};
