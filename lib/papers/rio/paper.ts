import type { Paper } from "../../runs/paper";
import { corrections, errors, intervals } from "./figures";
import { baselines, correctionFits, TRIVIAL } from "./fits";
import { profiles, type Settings } from "./settings";
import { draws, sketch, sketches, theorems } from "./simulations";
import { main } from "./tables";
import { forests, longer, relevance, standardised } from "./variations";

export const rioPaper: Paper<Settings> = {
  slug: "rio",
  title: "Quantifying Point-Prediction Uncertainty in Neural Networks via Residual Estimation with an I/O Kernel",
  citation: "Qiu, Meyerson and Miikkulainen, ICLR 2020",
  profiles,
  longRun: { experiments: ["table-1", "figure-3", "figures-4-8", "figures-9-17"], coreHours: 1.3 },
  inWords: { largeTasks: "none", mostRows: "all", collapsedIterations: "not used", truthDraws: "not in the paper" },
  headline: {
    table: "table-1-rmse",
    row: "RIO",
    column: "yacht",
    about: "RIO's RMSE on the yacht hulls",
    figure: "figure-2",
    caveat: "Lower is better",
    rival: "Y+IO",
    floor: TRIVIAL,
    training: ({ epochs }) => Number(epochs) / profiles.paper.epochs,
    cause:
      "Unknown. The network, the bound and the iterations are the paper's. Yacht has only 62 test rows, so its RMSE swings from split to split, and we have fewer splits than the paper's 100.",
  },
  jobKinds: [correctionFits, baselines, sketches, draws],
  experiments: [sketch, main, errors, intervals, corrections, standardised, relevance, longer, forests, theorems],
  omitted: [
    "The SC, CT and MSD tables: we have no copy, and the gas table stands in for them.",
    "Table 3, ages from the IMDB faces: we have neither the images nor the trained DenseNet.",
  ],
};
