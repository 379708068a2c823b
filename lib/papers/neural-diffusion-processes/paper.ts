import type { Paper } from "../../runs/paper";
import { LABELS, trainings } from "./fits";
import { completions, images } from "./images";
import { inversion, inversions, searches, thompson } from "./optimisation";
import { firstLook, growths, lengthscales, scales, stepDraws, stepFunctions } from "./priors";
import { examples, losses, regression, scores } from "./regression";
import { consistency, divergences, repeats, resampling } from "./sampler";
import { profiles, type Settings } from "./settings";

export const neuralDiffusionProcesses: Paper<Settings> = {
  slug: "neural-diffusion-processes",
  title: "Neural Diffusion Processes",
  citation: "Dutordoir, Saul, Ghahramani and Simpson, ICML 2023",
  profiles,
  longRun: {
    experiments: ["table-1", "figure-4", "figure-3", "figure-1", "table-2", "figure-5", "figure-6", "figure-7"],
    coreHours: 3.3,
  },
  inWords: {
    depth: "4 in Table 1, and otherwise 5",
    levels: "500 to 2,000, by experiment",
    learningRate: "a peak of 0.001",
    imageSide: "28, or 32 in colour",
  },
  headline: {
    table: "table-1",
    row: "NDP",
    column: "SE, D = 1",
    about: "The NDP's log-likelihood on RBF functions of one input",
    figure: "figure-4",
    caveat: "It is a joint score, and compares only on the paper's task of 50 targets",
    rival: LABELS.gnp,
    floor: LABELS.trivial,
    training: ({ regressionSteps, steps }) => Number([regressionSteps ?? steps].flat()[0]) / profiles.paper.steps,
    cause:
      "Less training, of a network half as wide, with fewer levels of noise and fewer resamplings. The table's second row shows how much of the gap to the exact GP is the normal fit's own.",
  },
  jobKinds: [
    trainings,
    scores,
    losses,
    examples,
    divergences,
    repeats,
    stepDraws,
    scales,
    growths,
    completions,
    searches,
    inversions,
  ],
  experiments: [
    regression,
    stepFunctions,
    lengthscales,
    firstLook,
    resampling,
    consistency,
    images,
    thompson,
    inversion,
  ],
  omitted: ["CelebA, in Figure 5: we have no copy, and CIFAR-10 stands in for it."],
};
