import { type Claim, check } from "../../runs/claims";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import type { PivotOptions } from "../../runs/views";
import { type FitSettings, planSplits, setsOf } from "./fits";
import { TABLE_5, TABLE_6, TABLE_7 } from "./published";
import { errorRatio, methodsByTask } from "./scores";
import type { Settings } from "./settings";

interface Variation extends Pick<PivotOptions, "id" | "title" | "published" | "notes"> {
  core?: boolean;
  plan(settings: Settings): { tasks: string[]; splits: number } & Partial<FitSettings>;
  claims?(all: Measurements): Claim[];
}

/** Table 1 with one thing changed. */
function variation({ core, plan, claims, ...frame }: Variation): Experiment<Settings> {
  const { id, title } = frame;
  return {
    id,
    title,
    core,
    data: (settings) => setsOf(plan(settings).tasks),
    jobs(settings, seed) {
      const { tasks, splits, ...changes } = plan(settings);
      return tasks.flatMap((task) =>
        planSplits(settings, seed, task, splits, { variants: settings.otherVariants, ...changes }),
      );
    },
    report: (all) => ({
      tables: [
        methodsByTask(all, "rmse", frame),
        methodsByTask(all, "cappedNlpd", { id: `${id}-nlpd`, title: `${title}, by NLPD` }),
      ],
      claims: claims?.(all),
    }),
  };
}

export const standardised: Experiment<Settings> = variation({
  id: "standardised",
  title: "Table 1 with scaled outputs and the collapsed bound",
  plan: ({ tasks, largeTasks, otherSplits, collapsedIterations, mostRows }) => ({
    tasks: [...tasks, ...largeTasks],
    splits: otherSplits,
    method: "collapsed",
    iterations: collapsedIterations,
    mostRows,
    standardise: true,
  }),
  notes: ["These are the library's defaults, and are not in the paper. The network is that of Table 1."],
});

export const relevance: Experiment<Settings> = variation({
  id: "table-5",
  title: "Table 5: a length scale for each input",
  plan: ({ ardTasks, otherSplits }) => ({ tasks: ardTasks, splits: otherSplits, ard: true }),
  published: TABLE_5,
});

export const longer: Experiment<Settings> = variation({
  id: "table-6",
  title: "Table 6: ten times the iterations",
  plan: ({ longTasks, otherSplits, longIterations }) => ({
    tasks: longTasks,
    splits: otherSplits,
    iterations: longIterations,
  }),
  published: TABLE_6,
});

export const forests: Experiment<Settings> = variation({
  id: "table-7",
  title: "Table 7: around a random forest",
  core: true,
  plan: ({ forestTasks: tasks, forestSplits: splits, forestIterations: iterations }) => ({
    tasks,
    splits,
    iterations,
    predictor: "Forest",
  }),
  published: TABLE_7,
  claims: (all) => [
    check(
      "helps-a-forest",
      "RIO lowers a forest's RMSE by a tenth or more on yacht, heating, airfoil and concrete.",
      ["yacht", "heating", "airfoil", "concrete"].map((task) => ({
        label: task,
        measured: errorRatio(all, task, "RIO", "Forest"),
        atMost: 0.9,
      })),
    ),
  ],
});
