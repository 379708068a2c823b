import type { Paper } from "../../runs/paper";
import { convexity, descents } from "./convex";
import { fireFits, globe, spaceTime } from "./fires";
import { copper, forestFires, letter, trees } from "./planar";
import { planarFits } from "./planar-fits";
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
    rival: "Nyström",
    floor: "Constant",
    training: ({ epochs }) => Number(epochs) / profiles.paper.epochs,
    cause:
      "Unknown. The sizes and epochs are the paper's, and the kernel methods score about as published. From the start in the authors' code SNEPPP underfits, and the paper does not define its NLL.",
  },
  jobKinds: [planarFits, fireFits, timings, memories, descents],
  experiments: [trees, forestFires, letter, copper, globe, scaling, spaceTime, convexity],
  omitted: ["The 98 million fires of 2000 to 2022: we have no copy, and one week of them stands in."],
};
