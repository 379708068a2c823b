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
  inWords: { support: "not stated", solverSteps: "not stated", sweptTasks: "all" },
  headline: { table: "parts", row: "PDS", column: "NLL", about: "PDS on the sinusoid", figure: "figure-6-functions" },
  jobKinds: [fits, inferences, descents],
  experiments: [idea, functions, parameters, ...ablations],
  omitted: [
    "The point-and-click model, which needs a trained policy. A simulator with a fixed rule stands in for it.",
    "The clustered paths of the authors' radio channel, which they do not specify. Ours is Turin's plain model.",
  ],
};
