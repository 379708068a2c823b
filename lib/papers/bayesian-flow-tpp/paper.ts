import type { Paper } from "../../runs/paper";
import { comparison, likelihoods } from "./comparison";
import { modelFits, references, resamplings, sizes } from "./fits";
import { dependence, jointNoise } from "./joint-noise";
import { profiles, type Settings } from "./settings";
import { samplingSteps, sensitivity } from "./sweeps";

export const bayesianFlowTpp: Paper<Settings> = {
  slug: "bayesian-flow-tpp",
  title: "Marked Temporal Bayesian Flow Point Processes",
  citation: "Chen, Fan, Liu and Cao, 2024",
  profiles,
  longRun: { experiments: ["table-2", "figure-3", "tables-1-4"], coreHours: 1.5 },
  inWords: {
    largeModels: "every model",
    largeOnMooc: "every model",
    sequences: "all",
    length: "all",
    steps: "200 epochs",
    testEvents: "all",
    sweepEvents: "all",
    width: "the best of 8, 16 and 32",
    depth: "the best of 1 to 3",
  },
  headline: {
    table: "table-ii-mooc",
    row: "BMTPP",
    column: "ACC",
    about: "BMTPP's accuracy on MOOC",
    figure: "figure-2",
    caveat: "We have 2,537 of the 7,047 sequences",
    rival: "TCGAN",
    floor: "No history",
    training({ largeModels, largeSteps, steps, batchSize }) {
      const own = String(largeModels).includes("BMTPP") ? largeSteps : steps;
      // The paper has 200 epochs over 60% of its sequences, as we do at 0 steps.
      return (Number(own) * Number(batchSize)) / (200 * 0.6 * 7047) || 2537 / 7047;
    },
    cause:
      "Unknown, and perhaps a leak in the paper. With the same data and training, our baselines pass their published accuracy, and only BMTPP falls short of its own. Scoring from a belief that has seen the true mark, as training does, would give such a leap.",
  },
  jobKinds: [modelFits, references, resamplings, sizes],
  experiments: [comparison, jointNoise, samplingSteps, dependence, sensitivity, likelihoods],
  omitted: [
    "Retweet and Reddit: we have no copy.",
    "The printed algorithms 2 and 3, which cannot run as they stand: ours follow Graves et al. (2023).",
    "The encoder's dropout, its sinusoids of the gap, and the position in its similarity: ours reads the log gap and compares marks alone.",
    "RMTPP's mixture: ours has one Gompertz law. TCGAN's softplus: ours draws the log gap, like the other generators.",
    "The 500 draws behind MAPE: it uses the same draws as the CRPS, and evenly spaced quantiles where a model has a density.",
  ],
};
