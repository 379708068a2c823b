import type { Paper } from "../../runs/paper";
import { batches } from "./batches";
import { diskNoise, marked, poissonNoise, unmarked } from "./benchmarks";
import { simulatedFits } from "./fits";
import { CONSTANT } from "./methods";
import { heartRate, strideTime } from "./physiology";
import { periods } from "./recordings";
import { labelRecovery, parameterRecovery } from "./recovery";
import { profiles, type Settings } from "./settings";
import { labelBatches, starts, stepCost, stepTimes } from "./solver-settings";

export const unhapPaper: Paper<Settings> = {
  slug: "unhap",
  title: "UNHaP: Unmixing Noise from Hawkes Processes",
  citation: "Loison, Staerman and Moreau, AISTATS 2025",
  profiles,
  longRun: {
    experiments: ["figure-2", "table-1", "table-2-ecg", "table-2-gait", "table-b1", "table-b2", "table-b3"],
    coreHours: 1.1,
  },
  inWords: { noises: "10 values from 0.1 to 1.5", excitations: "from 0 to 1.47" },
  headline: {
    table: "table-1",
    row: "UNHaP",
    column: "T = 1000",
    about: "UNHaP's NLL at T = 1000",
    figure: "figure-2",
    rival: "VB",
    floor: CONSTANT,
    training: ({ steps }) => Number(steps) / 10_000,
    cause:
      "Unknown. The solver has the paper's steps and the gradient of its code, and the paper's median is of only ten runs, whose luck is about the size of the gap.",
  },
  jobKinds: [simulatedFits, batches, periods, stepTimes],
  experiments: [
    parameterRecovery,
    labelRecovery,
    marked,
    heartRate,
    strideTime,
    labelBatches,
    starts,
    poissonNoise,
    diskNoise,
    unmarked,
    stepCost,
  ],
  omitted: [
    "The ECGs of VitalDB, and 25 of the 40 walks: we have no copy. A record of MIT-BIH stands in for the former.",
    "NeuralHawkes, pyHRV, Neurokit and Template Matching are quoted and not run. An LSTM and a Pan-Tompkins detector stand in for the first three.",
  ],
};
