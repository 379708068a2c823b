import type { Settings as AnySettings, Paper } from "../../runs/paper";
import { censuses, thePrior } from "./census";
import { designs } from "./designs";
import { CLASSICAL, CONSTANT, MAIN, pretrainings } from "./estimators";
import { channel, distances, peptide, twoStates } from "./measured";
import { byNoise, byStates, trials } from "./on-the-prior";
import { entropy, gauge, gauges, manyPaths, ratchet } from "./ratchet";
import { furtherWeightsShip, profiles, type Settings } from "./settings";
import { readings } from "./systems";

const AT_LONG = [ratchet, entropy, channel, peptide, distances, twoStates, byStates, byNoise, manyPaths, designs].map(
  ({ id }) => id,
);

/** In simulated processes. The weights that ship had 121,000 batches of 16, and the further ones 38,000 more of 8. */
function trainingShare({ shipped, weights = "fim-mjp", steps, batchSize }: AnySettings): number {
  const ofShipped = 121_000 * 16 + (weights === "fim-mjp" ? 0 : 38_000 * 8);
  const seen = shipped ? ofShipped : Number(steps) * Number(batchSize);
  return seen / (profiles.paper.steps * profiles.paper.batchSize);
}

export const fimMjpPaper: Paper<Settings> = {
  slug: "fim-mjp",
  title: "Foundation Inference Models for Markov Jump Processes",
  citation: "Berghaus, Cvejoski, Seifner, Ojeda and Sánchez, NeurIPS 2024",
  profiles,
  // The record at long is of the further weights, so the queue waits for them.
  longRun: furtherWeightsShip ? { experiments: AT_LONG, coreHours: 1.1 } : undefined,
  inWords: { shipped: "a model of 1.2 million weights", testProcesses: "not stated" },
  headline: {
    table: "table-1",
    row: MAIN,
    column: "error, all entries",
    about: "The error of the ratchet's rates, as FIM-MJP reads them",
    figure: "table-16",
    caveat: "Lower is better, and the paper has no rival in this column",
    rival: CLASSICAL,
    floor: CONSTANT,
    training: trainingShare,
    cause:
      "Less training, of a smaller network: ours is 48 wide where the paper's is 256. It shrinks the rates towards its prior, while the classical fit reads the same paths well, so the data are not at fault.",
  },
  jobKinds: [pretrainings, trials, censuses, readings, gauges],
  experiments: [
    thePrior,
    byStates,
    byNoise,
    ratchet,
    entropy,
    channel,
    peptide,
    twoStates,
    distances,
    gauge,
    manyPaths,
    designs,
  ],
  omitted: [
    "The paper's ion channel and dipeptide, which are not public. Each has two stand-ins: other real data, and a simulation from published rates.",
    "NeuralMJP, SDiff, VAMPnets and GMVAE, which are other papers. Their rows are quoted.",
  ],
};
