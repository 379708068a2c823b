import type { Paper } from "../../runs/paper";
import { blockScores, blockSize, latentCount } from "./ablations";
import { bandit, games, wheelFits } from "./bandit";
import { eventFits, events } from "./events";
import { firstTargets } from "./first-target";
import { fits } from "./fits";
import { frozenScores } from "./frozen";
import { colour, completions, constantScores, emnist } from "./images";
import { footprints, memory, updateTimes } from "./memory";
import { references } from "./references";
import { curves, regression, regressionOnce, shippedScores } from "./regression";
import { scaling, trials } from "./scaling";
import { profiles, type Settings } from "./settings";

export const constantMemoryNp: Paper<Settings> = {
  slug: "cmanp",
  title: "Memory Efficient Neural Processes via Constant Memory Attention Block",
  citation: "Feng, Tung, Hajimirsadeghi, Bengio and Ahmed, ICML 2024",
  profiles,
  longRun: { experiments: ["table-3", "figure-4-left", "table-2-colour"], coreHours: 2.1 },
  inWords: {
    longerSteps: "100000",
    imageSteps: "200 epochs",
    colourSteps: "200 epochs",
    eventSequences: "all",
    eventWidth: "not stated",
    eventSteps: "not stated",
  },
  headline: {
    table: "table-3",
    row: "CMANP-AND",
    column: "RBF",
    about: "CMANP-AND's joint log-likelihood on RBF functions",
    caveat: "Ours has 16 latents, and the paper's 128",
    figure: "figure-3",
  },
  jobKinds: [
    fits,
    references,
    shippedScores,
    curves,
    footprints,
    updateTimes,
    blockScores,
    firstTargets,
    frozenScores,
    constantScores,
    completions,
    trials,
    wheelFits,
    games,
    eventFits,
  ],
  experiments: [regression, regressionOnce, memory, blockSize, emnist, latentCount, colour, scaling, bandit, events],
  omitted: [
    "CelebA, in Table 2 and Figures 6 and 7: we have no copy, and CIFAR-10 stands in for it.",
    "Reddit, in Table 4: we have no copy of these data.",
  ],
};
