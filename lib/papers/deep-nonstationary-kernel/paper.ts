import type { Paper } from "../../runs/paper";
import { BARRIER, modelFits } from "./fits";
import { ranks, rescores, resolutions, spectra, timing, timings } from "./numerics";
import { crime, earthquakes, marked, vectors } from "./real";
import { profiles, type Settings } from "./settings";
import { inSpace, inTime } from "./simulated";

export const deepKernelPaper: Paper<Settings> = {
  slug: "deep-nonstationary-kernel",
  title: "Spatio-temporal Point Processes with Deep Non-stationary Kernels",
  citation: "Dong, Cheng and Xie, ICLR 2023",
  profiles,
  longRun: {
    experiments: ["table-2-time", "table-2-space", "table-3", "table-4-earthquakes", "table-4-crime"],
    coreHours: 1.7,
  },
  inWords: {
    judgedOn: "every set",
    judgedSeeds: "5",
    temporalSteps: "not stated",
    markedSequences: "all",
    testSide: "not stated",
    epochs: "50 to 100, in the code",
    timeEpochs: "50 to 100, in the code",
  },
  headline: {
    table: "table-2-margins",
    row: BARRIER,
    column: "(vi)",
    about: "DNSK's lead in log-likelihood over its strongest rival, on a mixture in space and time",
    figure: "figure-a3",
    caveat: "The paper states no base rate or window, so ours are guesses",
    floor: 0,
    training: ({ spaceSequences, epochs }) => (Number(spaceSequences) * Number(epochs)) / (1800 * 100),
    cause:
      "Other data, most likely: our base rate is a guess, and on our draws the softplus is within 0.01 nats of the true model, which leaves no room for the published lead.",
  },
  jobKinds: [modelFits, spectra, timings, rescores],
  experiments: [ranks, inTime, inSpace, timing, resolutions, marked, earthquakes, crime, vectors],
  omitted: [
    "The Atlanta crime reports, which are not public, and the paper's cut of the Southern California catalogue. Each has a stand-in.",
  ],
};
