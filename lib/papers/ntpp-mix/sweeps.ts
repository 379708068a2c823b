import { distinct, linspace, range } from "../../math/arrays";
import { quantiles } from "../../math/statistics";
import { chart } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { clusterings } from "./cluster-fits";
import { firstProcesses, plan, purityOf, randOf } from "./cluster-plans";
import { TABLES_8_TO_10 } from "./published";
import type { Settings } from "./settings";

const SWEPT: Record<string, "stepsPerBatch" | "batchSize" | "weightRate"> = {
  M: "stepsPerBatch",
  B: "batchSize",
  η: "weightRate",
};

export const sweeps: Experiment<Settings> = {
  id: "tables-8-10",
  title: "Tables 8 to 10, and Figures 9 to 11: the settings of EM",
  jobs: (settings, seed) =>
    Object.entries({ M: settings.sweepSteps, B: settings.sweepBatches, η: settings.sweepRates }).flatMap(
      ([name, values]) =>
        values.flatMap((value) =>
          range(settings.otherSeeds).map((run) =>
            plan(settings, seed + run, settings.sweepMethod, firstProcesses(settings.sweepClasses), {
              [SWEPT[name]]: value,
              watched: true,
            }),
          ),
        ),
    ),
  report({ records }) {
    const all = clusterings.among(records);
    const usual = (field: (typeof SWEPT)[string]): number =>
      quantiles(
        all.map(({ settings }) => settings[field]),
        [0.5],
      )[0];
    const groups = Object.entries(SWEPT).map(([name, field]) => ({
      name,
      runs: all
        .filter(({ settings }) =>
          Object.values(SWEPT).every((other) => other === field || settings[other] === usual(other)),
        )
        .sort((a, b) => a.settings[field] - b.settings[field])
        .map(({ settings, seed, result }) => ({
          first: seed === all[0].seed,
          label: `${name} = ${settings[field] || "B / N"}`,
          epochs: settings.epochs,
          result,
        })),
    }));
    const runs = groups.flatMap((group) => group.runs);
    const cells = cellsOf({
      rows: distinct(runs.map(({ label }) => label)),
      columns: ["purity", "ARI"],
      unit: "1 at best",
      measured: (row, column) =>
        runs.filter(({ label }) => label === row).map(({ result }) => (column === "ARI" ? randOf : purityOf)(result)),
      published: TABLES_8_TO_10,
    });
    const figures = groups.map(({ name, runs: some }, i): [string, Figure] => [
      `figure-${9 + i}`,
      chart(
        some
          .filter(({ first }) => first)
          .map(({ label, epochs, result: { curve = [] } }) => ({
            name: label,
            x: linspace(1, epochs, curve.length),
            y: curve.map(({ loss }) => loss),
          })),
        {
          title: `Figure ${9 + i}: training with each ${name}`,
          x: { title: "epoch" },
          y: { title: "ARI on 128 of the sequences" },
          height: 320,
        },
      ),
    ]);
    const notes = [
      "M is the steps on each batch, B the batch's size, and η the rate of the weights. The figures show the first run of each.",
    ];
    return {
      tables: [
        {
          id: "tables-8-10",
          title: "Tables 8 to 10: the settings of EM",
          rowName: "setting",
          errorOver: "runs",
          notes,
          cells,
        },
      ],
      figures: Object.fromEntries(figures),
    };
  },
};
