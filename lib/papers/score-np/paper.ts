import { TRIVIAL_LABEL } from "../../benchmarks/regression/references";
import type { Paper } from "../../runs/paper";
import { consistencies } from "./consistency";
import { digits, pictures } from "./digits";
import { baselines, trainings } from "./fits";
import { likelihoods, scores, stages } from "./likelihood";
import { guided, posteriors, priors, unconditional } from "./samples";
import { profiles, type Settings } from "./settings";

export const scoreNpPaper: Paper<Settings> = {
  slug: "score-np",
  title: "Score-Based Neural Processes",
  citation: "Anonymous submission",
  profiles,
  longRun: { experiments: ["table-1", "figure-1", "figure-3", "stages", "figure-8"], coreHours: 4.4 },
  inWords: { learningRate: "not stated", batchSize: "not stated", firstSteps: "200 epochs", secondSteps: "200 epochs" },
  headline: {
    table: "table-1",
    row: "scoreNP",
    column: "RBF",
    about: "scoreNP on RBF functions",
    figure: "figure-1",
    caveat:
      "It is a lower bound on a joint score. Its guidance gains nothing from the context, yet the published value is above the exact GP's 2.34 with no context",
    rival: "Fitted GP",
    floor: TRIVIAL_LABEL,
    // The paper trains on 20 million functions.
    training: ({ pretrainingSteps, firstSteps, secondSteps, rbfTimes = 1, batchSize }) =>
      ((Number(pretrainingSteps) + Number(firstSteps) + Number(secondSteps)) * Number(rbfTimes) * Number(batchSize)) /
      2e7,
    cause:
      "Less training, with a smaller latent: our code leaves much of each curve unexplained, and the Markov NP falls as far short. The paper may err too, since its score passes what a model that ignores the context can reach.",
  },
  jobKinds: [trainings, baselines, scores, priors, posteriors, consistencies, pictures],
  experiments: [likelihoods, unconditional, guided, stages, digits],
  omitted: ["The rivers of Appendix D.9: they come from the meanderpy simulator, and were not published."],
};
