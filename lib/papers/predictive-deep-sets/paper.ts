import type { Paper } from "../../runs/paper";
import { ablations, descend, idea } from "./ablations";
import { functions, parameters } from "./comparisons";
import { trainPosterior, trainPredictor } from "./fits";
import { profiles, type Settings } from "./settings";

export const predictiveDeepSets: Paper<Settings> = {
  slug: "predictive-deep-sets",
  title: "Predictive Deep Sets",
  citation: "Hämäläinen, Katt and Kaski, AISTATS 2026",
  profiles,
  longRun: {
    experiments: ["figure-6-functions", "figure-6-parameters", "table-3", "parts", "table-4"],
    coreHours: 2,
  },
  inWords: { support: "not stated", solverSteps: "not stated", sweptTasks: "all" },
  headline: {
    table: "figure-6-margins",
    row: "sinusoid, 1024",
    column: "TNP-D − PDS",
    about: "The lead of PDS over TNP-D on the sinusoid, from 1,024 data sets",
    figure: "figure-6-functions",
    caveat: "The paper does not state its noise",
    floor: 0,
    training(settings) {
      const { pools, steps, claimedSteps = steps, leastSteps = [0], ablationPool } = settings as Settings;
      const onSinusoid = 2 * claimedSteps[pools.indexOf(ablationPool)];
      return Math.max(onSinusoid, leastSteps[0]) / (2 * profiles.paper.steps[0]);
    },
    cause:
      "Unknown. PDS leads after a short training, and TNP-D catches up with more. Our models are a quarter as wide, and the paper does not state its noise, which limits how far any model can lead.",
  },
  jobKinds: [trainPredictor, trainPosterior, descend],
  experiments: [idea, functions, parameters, ...ablations],
  omitted: [
    "The point-and-click model, which needs a trained policy. A simulator with a fixed rule stands in for it.",
    "The clustered paths of the authors' radio channel, which they do not specify. Ours is Turin's plain model.",
  ],
};
