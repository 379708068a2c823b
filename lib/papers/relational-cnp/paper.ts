import type { Paper } from "../../runs/paper";
import { fitSpecies, growTumour, populations, rotation, tumours } from "./applications";
import { firstLook, predictBands } from "./first-look";
import { EPOCH, scoreAutoregressively, scoreReferences, trainAndScore } from "./fits";
import { completeImage, images } from "./images";
import { optimisation, searchHartmann } from "./optimisation";
import { profiles, type Settings } from "./settings";
import { chained, forms, synthetic } from "./synthetic";
import { timeForwardPass, timing } from "./timing";

const BY_EPOCHS = "20 to 500 epochs, by experiment, keeping the best";
const WIDTH = "256, or 128 for synthetic processes of 5 or more inputs";

export const relationalCnp: Paper<Settings> = {
  slug: "relational-cnp",
  title: "Practical Equivariances via Relational Conditional Neural Processes",
  citation: "Huang, Haussmann, Remes, John, Clarté, Luck, Kaski and Acerbi, NeurIPS 2023",
  profiles,
  longRun: { experiments: ["table-1", "table-3", "figure-2", "table-4"], coreHours: 3.1 },
  inWords: {
    headlineSteps: BY_EPOCHS,
    headlineTargets: "all",
    headlineRank: "64",
    headlineBatches: "256",
    tumourLongerSteps: BY_EPOCHS,
    hartmannLongerSteps: "500 epochs, keeping the best",
    steps: BY_EPOCHS,
    formSteps: BY_EPOCHS,
    otherSteps: BY_EPOCHS,
    hartmannSteps: "500 epochs, keeping the best",
    learningRate: "a constant 0.0003 or 0.0001, with no clipping",
    width: WIDTH,
    otherWidth: WIDTH,
    decoderDepth: "6, or 4 for tumours",
    rank: "64, or 32 for populations",
    trainTargets: "all",
    lineTargets: "all",
    fullContext: "30 for each input, or 70 for rotations",
    pool: "fresh populations, 4,000 tumours and all the images",
  },
  headline: {
    table: "table-s5",
    row: "RGNP (sta)",
    column: "d = 3, INT",
    about: "The stationary RGNP on weakly periodic functions of 3 inputs, in range",
    figure: "figure-1",
    rival: "GNP",
    floor: "Trivial",
    training: ({ headlineSteps, steps }) => Number(headlineSteps || steps || 100 * EPOCH) / (100 * EPOCH),
    cause:
      "Less training, of a model a quarter as wide: it is nearer with one input, which is learnt sooner, and the GNP falls short too. The RGNP must also learn to place its targets by the context, where the GNP is told their places.",
  },
  jobKinds: [
    trainAndScore,
    scoreReferences,
    scoreAutoregressively,
    predictBands,
    fitSpecies,
    growTumour,
    completeImage,
    searchHartmann,
    timeForwardPass,
  ],
  experiments: [firstLook, synthetic, forms, populations, optimisation, tumours, timing, chained, rotation, images],
  omitted: ["CelebA, in Table S13 and Figures S4 and S5: we have no copy, and CIFAR-10 stands in for it."],
};
