import type { Paper } from "../../runs/paper";
import { bookRuns, orderBook, regimeRuns, regimes } from "./applications";
import { denseGrid, memory, quality, timing, variants } from "./benchmarks";
import { fits } from "./fits";
import { hawkesSteps, interactions } from "./hawkes-steps";
import { facts, overview } from "./overview";
import { ranking, standings } from "./ranking";
import { profiles, type Settings } from "./settings";
import { trials } from "./trials";

export const speculativeTpp: Paper<Settings> = {
  slug: "speculative-tpp",
  title: "Speculative Sampling for Parametric Temporal Point Processes",
  citation: "Biloš, Schneider and Nevmyvaka, 2025",
  profiles,
  longRun: { experiments: ["table-2", "table-3", "figure-3", "tables-9-12", "ranking"], coreHours: 1.5 },
  inWords: {
    largeData: "the paper's model on every set",
    largeSteps: "not stated",
    largeRate: "not stated",
    rankedTraining: "all",
    rankedTest: "all",
    steps: "not stated",
    learningRate: "not stated",
    prefixes: "all",
    regimeSequences: "not stated",
  },
  headline: {
    table: "table-2-step",
    row: "Top-1",
    column: "Earthquake",
    about: "The mean step of top-1 sampling on Earthquake",
    figure: "figure-2",
  },
  jobKinds: [fits, trials, hawkesSteps, regimeRuns, bookRuns, facts, standings],
  experiments: [quality, timing, interactions, denseGrid, memory, variants, regimes, orderBook, overview, ranking],
  omitted: [
    "Retweet and Reddit: we have no copy.",
    "The rank correlation of Tables 8 to 12, which the paper never defines.",
    "Table 5, which only lists the columns of the order book's file.",
  ],
};
