import type { Paper } from "../../runs/paper";
import { BARRIER, fits } from "./fits";
import { ranks, rescores, resolutions, spectra, timing, timings } from "./numerics";
import { crime, earthquakes, marked, vectors } from "./real";
import { profiles, type Settings } from "./settings";
import { inSpace, inTime } from "./simulated";

export const deepKernelPaper: Paper<Settings> = {
  slug: "deep-nonstationary-kernel",
  title: "Spatio-temporal Point Processes with Deep Non-stationary Kernels",
  citation: "Dong, Cheng and Xie, ICLR 2023",
  profiles,
  inWords: {
    temporalSteps: "not stated",
    markedSequences: "all",
    testSide: "not stated",
    epochs: "50 to 100, in the code",
    timeEpochs: "50 to 100, in the code",
  },
  headline: {
    table: "table-2-space-error",
    row: BARRIER,
    column: "(vi) of the code",
    about: "DNSK's error in the intensity, on a mixture in space and time",
    figure: "figure-a3",
    caveat: "The published value is from the first author's repository",
  },
  jobKinds: [fits, spectra, timings, rescores],
  experiments: [ranks, inTime, inSpace, timing, resolutions, marked, earthquakes, crime, vectors],
  omitted: [
    "The Atlanta crime reports, which are not public, and the paper's cut of the Southern California catalogue. Each has a stand-in.",
  ],
};
