import type { Paper } from "../../runs/paper";
import { blockSizes, latentCounts, scoreBlocks, scoreFirstTarget } from "./ablations";
import { bandit, playGames, trainOnWheel } from "./bandit";
import { events, trainOnEvents } from "./events";
import { trainAndScore } from "./fits";
import { colour, completeImages, emnist, scoreConstant } from "./images";
import { measureMemory, memory, timeUpdates } from "./memory";
import { scoreFrozen, scoreReferences } from "./references";
import { predictCurve, regression, regressionOnce, scoreShipped } from "./regression";
import { scaling, trySizes } from "./scaling";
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
    rival: "TNP-ND",
    floor: "GP prior, no context",
    training: ({ longerSteps, steps }) => Number(longerSteps || steps) / profiles.paper.steps,
    cause:
      "Less training, of a smaller model. TNP-ND falls short too, and at the paper's width and steps CMANP, LBANP and TNP-D come near their published scores.",
  },
  jobKinds: [
    trainAndScore,
    scoreReferences,
    scoreShipped,
    predictCurve,
    measureMemory,
    timeUpdates,
    scoreBlocks,
    scoreFirstTarget,
    scoreFrozen,
    scoreConstant,
    completeImages,
    trySizes,
    trainOnWheel,
    playGames,
    trainOnEvents,
  ],
  experiments: [regression, regressionOnce, memory, blockSizes, emnist, latentCounts, colour, scaling, bandit, events],
  omitted: [
    "CelebA, in Table 2 and Figures 6 and 7: we have no copy, and CIFAR-10 stands in for it.",
    "Reddit, in Table 4: we have no copy of these data.",
  ],
};
