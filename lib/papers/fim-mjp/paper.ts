import type { Paper } from "../../runs/paper";
import { censuses, thePrior } from "./census";
import { designs } from "./designs";
import { MAIN, pretrainings } from "./estimators";
import { channel, distances, peptide, twoStates } from "./measured";
import { byNoise, byStates, trials } from "./on-the-prior";
import { entropy, gauge, gauges, manyPaths, ratchet } from "./ratchet";
import { profiles, type Settings } from "./settings";
import { readings } from "./systems";

export const fimMjpPaper: Paper<Settings> = {
  slug: "fim-mjp",
  title: "Foundation Inference Models for Markov Jump Processes",
  citation: "Berghaus, Cvejoski, Seifner, Ojeda and Sánchez, NeurIPS 2024",
  profiles,
  inWords: { shipped: "a model of 1.2 million weights", testProcesses: "not stated" },
  headline: {
    table: "table-1",
    row: MAIN,
    column: "V",
    about: "The ratchet's potential V, as FIM-MJP reads it",
    figure: "table-16",
    caveat: "The truth is 1",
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
