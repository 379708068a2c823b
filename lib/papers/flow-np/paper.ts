import { TRIVIAL_LABEL } from "../../benchmarks/regression/references";
import type { Paper } from "../../runs/paper";
import { ablation } from "./ablation";
import { referenceScores, trainAndScore } from "./fits";
import { gaussianProcesses } from "./gaussian-processes";
import { completions, images } from "./images";
import { costs, draws, sampling } from "./sampling";
import { profiles, type Settings } from "./settings";
import { solvers, solves } from "./solvers";
import { stepDraws, stepFunction } from "./step-function";
import { maps, weather } from "./weather";

export const flowNpPaper: Paper<Settings> = {
  slug: "flow-np",
  title: "Flow Matching Neural Processes",
  citation: "Abu Hamad and Rosenbaum, NeurIPS 2025",
  profiles,
  longRun: {
    experiments: ["table-1", "table-4", "table-3", "figure-2", "table-2-images", "table-2-weather"],
    coreHours: 4.5,
  },
  inWords: {
    pairDepth: "6",
    pairFrequencies: "10",
    pairSteps: "100000",
    pairImageSteps: "200 epochs",
    frozenTasks: "none",
    imageSide: "28, or 32 in colour",
    imageSteps: "200 epochs",
    frequencies: "10, or 40 for the weather",
  },
  headline: {
    table: "table-1",
    row: "FlowNP",
    column: "RBF",
    about: "FlowNP's log-likelihood on RBF functions",
    figure: "figure-5",
    caveat: "It is a joint score, not to be ranked against marginal ones",
    rival: "TNP",
    floor: TRIVIAL_LABEL,
    training: ({ pairSteps, steps }) => Number(pairSteps || steps) / profiles.paper.steps,
    cause:
      "Less training. With a fifth of the paper's steps, the TNP falls as far short of its published score, and the lead between them is as published.",
  },
  jobKinds: [trainAndScore, referenceScores, solves, stepDraws, draws, costs, completions, maps],
  experiments: [gaussianProcesses, stepFunction, solvers, ablation, sampling, images, weather],
  omitted: [
    "CelebA, in Table 2 and Figure 7: we have no copy, and CIFAR-10 stands in for it. So Appendix C's large model (width 768, depth 12, 12 heads) is not trained.",
    "Pressure and wind, in Table 2 and Figure 4: our part of ERA5 has only the temperature.",
    "The steps and the strength with which the authors' code guides its NDP, which depend on the size of its batch: ours takes the ancestral steps of the path that it was trained on.",
  ],
};
