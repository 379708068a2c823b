import type { Paper } from "../../runs/paper";
import { activeStudies, groupSizes, offlineStudies, seirActive, seirGp } from "./experiments";
import { profiles, type Settings } from "./settings";
import { studies } from "./studies";
import { regressions, theorem } from "./theorem";

export const interactiveNp: Paper<Settings> = {
  slug: "interactive-np",
  title: "Deep Bayesian Active Learning for Accelerating Stochastic Simulation",
  citation: "Wu, Niu, Chinazzi, Vespignani, Ma and Yu, KDD 2023",
  profiles,
  longRun: {
    experiments: [
      "table-5",
      "table-6",
      "table-2-heat",
      "table-2-reaction",
      "table-1-graph",
      "table-4",
      "table-7",
      "table-8",
    ],
    coreHours: 1.5,
  },
  inWords: { candidates: "all", heatSteps: "until it stops early", reactionSteps: "until it stops early" },
  headline: {
    table: "table-5",
    row: "11",
    column: "LIG",
    about: "An epidemic's surrogate, from 11 scenarios chosen by latent information gain",
    figure: "figure-4-left",
  },
  jobKinds: [studies, regressions],
  experiments: [seirActive, seirGp, ...offlineStudies, ...activeStudies, groupSizes, theorem],
  omitted: [
    "LEAM-US, which is not public. An SEIR model on the same commuting graph stands in for it.",
    "The authors' unpadded convolutions: ours are padded, so that they take any grid whose sides are multiples of 16.",
  ],
};
