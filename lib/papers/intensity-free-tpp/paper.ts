import type { Paper } from "../../runs/paper";
import { componentCount, sideInformation } from "./ablations";
import { marked, real, synthetic } from "./comparisons";
import { dailyPeaks, hourlyChances } from "./daily-peaks";
import { blends, embeddingMaps, embeddings } from "./embeddings";
import { decoderFits, references } from "./fits";
import { imputations, missingData } from "./missing-data";
import { overview, shapes, sizes } from "./overview";
import { MODELS, profiles, type Settings } from "./settings";

const BY_EPOCHS = "up to 2,000 epochs with patience 100, at a constant rate and with no clipping";

export const intensityFreeTpp: Paper<Settings> = {
  slug: "intensity-free-tpp",
  title: "Intensity-Free Learning of Temporal Point Processes",
  citation: "Shchur, Biloš and Günnemann, ICLR 2020",
  profiles,
  longRun: {
    experiments: ["table-5", "table-4", "figure-4", "table-6", "table-3", "figure-9", "overview"],
    coreHours: 0.7,
  },
  inWords: { steps: BY_EPOCHS, realSteps: BY_EPOCHS, densitySteps: BY_EPOCHS, realSequences: "all" },
  headline: {
    table: "table-4",
    row: "LogNormMix",
    column: "Wikipedia",
    about: "LogNormMix's NLL on Wikipedia",
    figure: "figure-9",
    rival: MODELS.fullynn,
    floor: MODELS.trivial,
    // Padded events against the paper's limit of 2,000 epochs over 60% of Wikipedia. It may stop sooner.
    training: ({ steps, realSteps = steps, batchSize, chunk }) =>
      (Number(realSteps) * Number(batchSize) * Number(chunk)) / (2000 * 0.6 * 157_471) || 1,
    cause:
      "Less training, and the luck of a few splits: the paper's own splits differ by more than our gap, and its networks are twice as wide.",
  },
  jobKinds: [decoderFits, references, imputations, hourlyChances, embeddingMaps, blends, shapes, sizes],
  experiments: [
    synthetic,
    real,
    missingData,
    marked,
    componentCount,
    sideInformation,
    dailyPeaks,
    embeddings,
    overview,
  ],
  omitted: ["Reddit and LastFM, in Tables 2, 3, 4 and 6 and Figure 3: we have no copy of these data."],
};
