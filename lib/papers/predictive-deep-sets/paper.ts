import type { Paper } from "../../runs/paper";
import { ablations, descents, idea } from "./ablations";
import { functions, parameters } from "./comparisons";
import { fits, inferences } from "./fits";
import { profiles, type Settings } from "./settings";

export const predictiveDeepSets: Paper<Settings> = {
  slug: "predictive-deep-sets",
  title: "Predictive Deep Sets",
  citation: "Hämäläinen, Katt and Kaski, AISTATS 2026",
  profiles,
  longRun: {
    experiments: ["figure-6-functions", "figure-6-parameters", "table-3", "parts", "table-4"],
    coreHours: 4.5,
  },
  inWords: { support: "not stated", solverSteps: "not stated", sweptTasks: "all" },
  headline: {
    table: "figure-6-margins",
    row: "sinusoid, 1024",
    column: "TNP-D − PDS",
    about: "The lead of PDS over TNP-D on the sinusoid, from 1,024 data sets",
    figure: "figure-6-functions",
    caveat: "The paper does not state its noise",
  },
  jobKinds: [fits, inferences, descents],
  experiments: [idea, functions, parameters, ...ablations],
  omitted: [
    "The point-and-click model, which needs a trained policy. A simulator with a fixed rule stands in for it.",
    "The clustered paths of the authors' radio channel, which they do not specify. Ours is Turin's plain model.",
  ],
};
