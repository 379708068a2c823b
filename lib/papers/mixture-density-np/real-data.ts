import { completionFigure, IMAGE_LABELS, labelOfView, tileOf, viewOf } from "../../benchmarks/completion";
import { type ImageSpec, imageSplit } from "../../benchmarks/images";
import { withCompileMode } from "../../engine";
import { distinct } from "../../math/arrays";
import type { Figure } from "../../plot/figure";
import { loadRegressor } from "../../regression/load";
import { check, differences } from "../../runs/claims";
import { defineJobs, type JobRecord, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { overRuns, SEEDS_OR_TESTS } from "../common/errors";
import { bySeed, type FitSettings, fitOf, fits, planFits, RIVALS, runsOf, scoreTable, UNITS, ZERO } from "./fits";
import { IMAGE_SHARES, TABLES } from "./problems";
import { IMAGE_COLUMNS, MAIN_IMAGES, MAIN_TABLES, SECOND_HAND, TABLE_6, TABLE_7, TABLE_8 } from "./published";
import type { Settings } from "./settings";

export const tables: Experiment<Settings> = {
  id: "multi-output",
  title: "The main paper's tables with several outputs",
  core: true,
  data: () => Object.keys(TABLES),
  jobs(settings, seed) {
    // A grid cannot have 16 axes.
    const models = settings.models.filter((model) => model !== "convcnp");
    const planned = Object.keys(TABLES).flatMap((data) =>
      models.map((model) => fitOf(settings, data, model, settings.tableSteps)),
    );
    return planFits(settings, planned, seed, () => settings.seeds);
  },
  report({ records }) {
    const errors = (row: string, column: string): number[] => bySeed(records, row, column, "squaredError");
    const notes = [
      SECOND_HAND,
      "The outputs are standardised. Each seed has its own split. We have 4,449 of SARCOS's 48,933 rows, and no SCM20D.",
      "The published SARCOS errors are far worse than linear regression's, and those of WQ far better, so the main paper's setting must differ.",
    ];
    return {
      tables: [
        scoreTable(records, {
          id: "multi-output",
          title: "Tables with several outputs",
          columns: ["SARCOS", "WQ", "SCM20D"],
          measure: "squaredError",
          published: MAIN_TABLES,
          notes,
        }),
      ],
      claims: [
        check(
          "learns-real-tables",
          "The NMDP's squared error is below 0.3 on SARCOS, and below that of predicting zero on WQ.",
          [
            { label: "SARCOS", measured: errors("NMDP", "SARCOS"), atMost: 0.3 },
            { label: "NMDP − zero, WQ", measured: differences(errors("NMDP", "WQ"), errors(ZERO, "WQ")), atMost: 0 },
          ],
        ),
      ],
    };
  },
};

const VIEWS = [0.05, 0.1, 0.2, 0.05, 0.1, 0.2];

export const completions: Jobs<ImageSpec, number[][]> = defineJobs({
  name: "completion",
  async run(spec, { needs }) {
    const [model, { test }] = [loadRegressor(needs[0].modelPath), await imageSplit(spec)];
    return VIEWS.map((view, i) => viewOf(test, i, view)).map(({ context, target }) =>
      tileOf(spec.side, target.x, withCompileMode("graph", () => model.predict(context, target.x)).mean),
    );
  },
});

function pictureOf({ settings, result }: JobRecord<ImageSpec, number[][]>): () => Promise<Figure> {
  return async () =>
    completionFigure(
      `Figures 9 to 12: ${IMAGE_LABELS[settings.data]}, by brightness`,
      (await imageSplit(settings)).test,
      VIEWS,
      [["NMDP's mean", result]],
    );
}

const AT_A_TENTH = (column: string): string => `${column} 10%`;

const isClaimed = (data: string, model: string): boolean => data === "cifar10" && RIVALS.includes(model);

function imageFit(settings: Settings, data: string, model: string): FitSettings {
  if (!isClaimed(data, model)) return fitOf(settings, data, model, settings.imageSteps);
  return { ...fitOf(settings, data, model, settings.claimedImageSteps), tests: settings.claimedTestImages };
}

export const images: Experiment<Settings> = {
  id: "table-6",
  title: "Tables 6 and 7, and Figures 9 to 12: completing images",
  data: (settings) => settings.images,
  jobs: (settings, seed) =>
    settings.images.flatMap((data) => [
      ...planFits(
        settings,
        settings.imageModels.map((model) => imageFit(settings, data, model)),
        seed,
        (model) => (isClaimed(data, model) ? settings.seeds : settings.otherSeeds),
      ),
      completions.plan({ data, side: settings.imageSide }, seed, [fits.plan(imageFit(settings, data, "nmdp"), seed)]),
    ]),
  report({ records }) {
    const shared = { columns: IMAGE_COLUMNS, testOf: AT_A_TENTH };
    const floor =
      "Only hidden pixels are scored. The sd is at least 0.02, and on the black of the grey images the score measures mostly that floor.";
    return {
      tables: [
        scoreTable(records, {
          ...shared,
          id: "table-6",
          title: "Table 6: the error of the mean, given a tenth of the pixels",
          measure: "rmse",
          published: TABLE_6,
          notes: ["The published colour columns look like squared errors, not their roots. We have no SVHN."],
        }),
        scoreTable(records, {
          ...shared,
          id: "main-images",
          title: "The main paper's table: log-likelihood of pixels",
          measure: "logLikelihood",
          published: MAIN_IMAGES,
          notes: [SECOND_HAND, floor],
        }),
        scoreTable(records, {
          id: "table-7",
          title: "Table 7: log-likelihood on CIFAR-10, by the share of the pixels seen",
          columns: IMAGE_SHARES.map(labelOfView),
          testOf: (column) => `CIFAR-10 ${column}`,
          measure: "logLikelihood",
          published: TABLE_7,
        }),
      ],
      rawFigures: Object.fromEntries(
        completions.among(records).map((record) => [`figures-9-12-${record.settings.data}`, pictureOf(record)]),
      ),
    };
  },
};

export const expertCounts: Experiment<Settings> = {
  id: "table-8",
  title: "Table 8: the number of experts",
  data: () => ["cifar10"],
  jobs(settings, seed) {
    const usual = fitOf(settings, "cifar10", "nmdp", settings.imageSteps);
    return planFits(
      settings,
      settings.expertCounts.map((experts) => ({ ...usual, mixture: { ...usual.mixture, experts } })),
      seed,
      () => settings.otherSeeds,
    );
  },
  report({ records }) {
    const withCount = (row: string): JobRecord[] =>
      fits.among(records).filter(({ settings }) => settings.mixture?.experts === Number(row));
    const cells = cellsOf({
      rows: distinct(fits.among(records).map(({ settings }) => String(settings.mixture?.experts))).sort(
        (a, b) => Number(a) - Number(b),
      ),
      columns: ["CIFAR-10"],
      unit: UNITS.squaredError,
      measured: (row, column) => overRuns(runsOf(withCount(row), "NMDP", AT_A_TENTH(column), "squaredError")),
      published: (row) => TABLE_8[Number(row)],
    });
    const notes = ["The paper calls its values RMSE, but they look like squared errors, which we show."];
    return {
      tables: [
        {
          id: "table-8",
          title: "Table 8: given a tenth of the pixels",
          rowName: "experts",
          errorOver: SEEDS_OR_TESTS,
          notes,
          cells,
        },
      ],
    };
  },
};
