import type { Paper } from "../../runs/paper";
import { censuses, thePrior } from "./census";
import { designs } from "./designs";
import { MAIN, pretrainings } from "./estimators";
import { channel, distances, peptide, twoStates } from "./measured";
import { byNoise, byStates, trials } from "./on-the-prior";
import { entropy, gauge, gauges, manyPaths, ratchet } from "./ratchet";
import { furtherWeightsShip, profiles, type Settings } from "./settings";
import { readings } from "./systems";

const AT_LONG = [ratchet, entropy, channel, peptide, distances, twoStates, byStates, byNoise, manyPaths, designs].map(
  ({ id }) => id,
);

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
    caveat: "Lower is better",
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
