import type { Paper } from "../../runs/paper";
import { bookRuns, orderBook, regimeRuns, regimes } from "./applications";
import { denseGrid, memory, quality, SPEED_ROW, timing, variants } from "./benchmarks";
import { modelFits } from "./fits";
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
    caveat: "A larger step is no gain in time: the second number is the speed, and below 1 it is a loss",
    rival: { table: "table-2-speed", row: SPEED_ROW },
    floor: 1,
    cause:
      "Unknown. The paper does not say how it trains, and the step depends on the trained model. Its times are from a GPU and leave out the constants, which take most of ours.",
  },
  jobKinds: [modelFits, trials, hawkesSteps, regimeRuns, bookRuns, facts, standings],
  experiments: [quality, timing, interactions, denseGrid, memory, variants, regimes, orderBook, overview, ranking],
  omitted: [
    "Retweet and Reddit: we have no copy.",
    "The rank correlation of Tables 8 to 12, which the paper never defines.",
    "Table 5, which only lists the columns of the order book's file.",
  ],
};
