import type { Paper } from "../../runs/paper";
import { activeStudies, groupSizes, seirActive, seirGp } from "./active";
import { offlineStudies } from "./offline";
import { profiles, type Settings } from "./settings";
import { studies, TRIVIAL } from "./studies";
import { regressions, theorem } from "./theorem";

export const interactiveNp: Paper<Settings> = {
  slug: "interactive-np",
  title: "Deep Bayesian Active Learning for Accelerating Stochastic Simulation",
  citation: "Wu, Niu, Chinazzi, Vespignani, Ma and Yu, KDD 2023",
  profiles,
  longRun: {
    experiments: [seirActive, seirGp, ...offlineStudies, ...activeStudies].map(({ id }) => id),
    coreHours: 1.5,
  },
  inWords: { candidates: "all", heatSteps: "until it stops early", reactionSteps: "until it stops early" },
  headline: {
    table: "table-5",
    row: "11",
    column: "LIG",
    about: "An epidemic's surrogate, from 11 scenarios chosen by latent information gain",
    figure: "figure-4-left",
    caveat: "Lower is better",
    rival: { column: "Random" },
    floor: { table: "table-5-whole-pool", row: TRIVIAL, column: "error" },
    training: ({ seirSteps }) => (seirSteps as number[])[0] / profiles.paper.seirSteps[0],
    cause:
      "Unknown. The network, steps and early stopping are the authors'. They start all three of their searches from one pair of scenarios, and ours changes with the seed.",
  },
  jobKinds: [studies, regressions],
  experiments: [seirActive, seirGp, ...offlineStudies, ...activeStudies, groupSizes, theorem],
  omitted: [
    "LEAM-US, which is not public. An SEIR model on the same commuting graph stands in for it.",
    "The authors' unpadded convolutions: ours are padded, so that they take any grid whose sides are multiples of 16.",
  ],
};
