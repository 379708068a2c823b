import type { Experiment } from "../../runs/paper";
import { planComparison } from "./plans";
import { TABLE_3 } from "./published";
import { likelihoodTable } from "./scores";
import type { Settings } from "./settings";

const SETS = ["rbf", "emnist-balanced"];
const EQUAL_TRAINING = { pairDepth: 0, pairFrequencies: 0, pairSteps: 0, pairImageSteps: 0, frozenTasks: 0 };

export const ablation: Experiment<Settings> = {
  id: "table-3",
  title: "Table 3: the path, the output and the conditioning",
  data: () => ["emnist-balanced"],
  jobs(settings, seed) {
    const { ablationSteps: steps, otherTestBatches: testBatches, variants, otherSeeds } = settings;
    const shorter = { ...settings, ...EQUAL_TRAINING, steps, testBatches };
    return SETS.flatMap((data) => planComparison(shorter, seed, data, variants, () => otherSeeds));
  },
  report: (all) => ({
    tables: [
      likelihoodTable(all, SETS, {
        id: "table-3",
        title: "Table 3: what separates FlowNP from a diffusion",
        published: TABLE_3,
        notes: [
          "The paper prints y₁ − y₀ as the velocity of every path, but that is only the straight one's. We train each on its own velocity.",
        ],
      }),
    ],
  }),
};
