import { check, differences } from "../../runs/claims";
import type { Experiment } from "../../runs/paper";
import { bySeed, DIAGONAL, EXACT, modelsOn, planFits, scoreTable } from "./fits";
import { PROCESSES, TABLE_3, TABLES_1_2 } from "./published";
import type { Settings } from "./settings";

export const processes: Experiment<Settings> = {
  id: "table-1",
  title: "Table 1: functions from Gaussian processes",
  core: true,
  jobs: (settings, seed) =>
    settings.processes.flatMap((data) => planFits(settings, data, modelsOn(settings, data), seed)),
  report({ records }) {
    const lead = (over: string, column: string): number[] =>
      differences(bySeed(records, "FlowNP", column), bySeed(records, over, column));
    return {
      tables: [
        scoreTable(records, {
          id: "table-1",
          title: "Table 1: log-likelihood of the targets",
          columns: Object.values(PROCESSES),
          published: TABLES_1_2,
          notes: [
            "TNP is the autoregressive TNP-A. NDP is FlowNP's transformer, trained as a diffusion on whole functions.",
          ],
        }),
      ],
      claims: [
        check("between-cnp-and-gp", "On RBF, FlowNP beats the CNP by at least 0.3, and does not beat the exact GP.", [
          { label: "FlowNP − CNP", measured: lead("CNP", "RBF"), atLeast: 0.3 },
          { label: "FlowNP − exact GP", measured: lead(EXACT, "RBF"), atMost: 0 },
        ]),
        check(
          "learns-correlations",
          "On Fixed RBF, FlowNP beats the best model of independent targets by at least 0.5.",
          [{ label: "FlowNP − diagonal GP", measured: lead(DIAGONAL, "Fixed RBF"), atLeast: 0.5 }],
        ),
      ],
    };
  },
};

export const ablation: Experiment<Settings> = {
  id: "table-3",
  title: "Table 3: the path, the output and the conditioning",
  data: () => ["emnist-balanced"],
  jobs(settings, seed) {
    const shorter = {
      ...settings,
      ...{ pairDepth: 0, pairFrequencies: 0, pairSteps: 0, pairImageSteps: 0, frozenTasks: 0 },
      steps: settings.ablationSteps,
      testBatches: settings.otherTestBatches,
    };
    return ["rbf", "emnist-balanced"].flatMap((data) =>
      planFits(shorter, data, settings.variants, seed, () => settings.otherSeeds),
    );
  },
  report: ({ records }) => ({
    tables: [
      scoreTable(records, {
        id: "table-3",
        title: "Table 3: what separates FlowNP from a diffusion",
        columns: ["RBF", "EMNIST 0-9"],
        published: TABLE_3,
        notes: [
          "The paper prints y₁ − y₀ as the velocity of every path, but that is only the straight one's. We train each on its own velocity.",
        ],
      }),
    ],
  }),
};
