import { bestOf, modelsOf } from "../../benchmarks/comparisons";
import { completedTiles, completionFigure, IMAGE_LABELS, labelOfView } from "../../benchmarks/regression/completion";
import { type ImageSpec, imageSplit } from "../../benchmarks/regression/images";
import { rootOf, withoutXla } from "../../benchmarks/scoring";
import type { Figure } from "../../plot/figure";
import { loadRegressor } from "../../regression/load";
import { beats, check, claim } from "../../runs/claims";
import { combinations } from "../../runs/grid";
import { defineJobs, type JobRecord, type Jobs } from "../../runs/job";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import type { Measured } from "../../runs/summary";
import { entries, pivot, swept } from "../../runs/views";
import { type FitSettings, fitOf, planComparison, RIVALS, trainAndScore } from "./fits";
import { IMAGE_SHARES, TABLES } from "./problems";
import { MAIN_IMAGES, MAIN_TABLES, SECOND_HAND, TABLE_6, TABLE_7, TABLE_8 } from "./published";
import { modelTable, nmdpLeads, UNITS } from "./scores";
import type { Settings } from "./settings";

export const tables: Experiment<Settings> = {
  id: "multi-output",
  title: "The main paper's tables with several outputs",
  core: true,
  data: () => Object.keys(TABLES),
  jobs(settings, seed) {
    // A grid cannot have 16 axes.
    const models = settings.models.filter((model) => model !== "convcnp");
    const planned = combinations({ data: Object.keys(TABLES), model: models });
    const each = planned.map(({ data, model }) => fitOf(settings, data, model, settings.tableSteps));
    return planComparison(settings, each, seed, () => settings.seeds);
  },
  report(all) {
    const errors = all.where({ metric: "squaredError" });
    const table = modelTable(all, "squaredError", {
      id: "multi-output",
      title: "Tables with several outputs",
      columns: entries("data", { ...TABLES, scm20d: "SCM20D" }),
      published: MAIN_TABLES,
      comparable: ({ data }) => data === "scm20d",
      notes: [
        SECOND_HAND,
        "The outputs are standardised. Each seed has its own split. We have 4,449 of SARCOS's 48,933 rows, and no SCM20D.",
        "The published SARCOS errors are far worse than linear regression's, and those of WQ far better, so the main paper's setting must differ.",
      ],
    });
    const conditions = Object.entries(TABLES).flatMap(([data, name]) => {
      const baselines = modelsOf(errors, trainAndScore).filter((model) => model !== "nmdp");
      const best = bestOf(errors.where({ data }), baselines, true);
      const margin = Number(MAIN_TABLES({ data, model: "best" })) - Number(MAIN_TABLES({ data, model: "nmdp" }));
      return nmdpLeads(errors, name, { data }, margin, [best ?? "best"]);
    });
    return {
      tables: [table],
      claims: [
        claim(
          "best-on-tables",
          "The NMDP has the least error on WQ, and on SARCOS (a subset of its rows).",
          conditions,
        ),
        check(
          "learns-real-tables",
          "The NMDP's squared error is below 0.3 on SARCOS, and below that of predicting zero on WQ.",
          [
            { label: "SARCOS", measured: errors.where({ model: "nmdp", data: "sarcos" }), atMost: 0.3 },
            beats(errors, "zero", "nmdp", { label: "zero − NMDP, WQ", on: { data: "water-quality" } }),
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
    const model = loadRegressor(needs[0].modelPath);
    const { test } = await imageSplit(spec);
    return completedTiles(
      test,
      VIEWS,
      ({ context, target }) => withoutXla(() => model.predict(context, target.x)).mean,
    );
  },
});

function pictureOf({ settings, result }: JobRecord<ImageSpec, number[][]>): () => Promise<Figure> {
  const title = `Figures 9 to 12: ${IMAGE_LABELS[settings.data]}, by brightness`;
  return async () => completionFigure(title, (await imageSplit(settings)).test, VIEWS, [["NMDP's mean", result]]);
}

/** The root of the mean squared error, so that its error covers the images that the seeds share. */
function rootOfSquares(squares: Measurements): Measured {
  const found = squares.summary();
  return found && rootOf(found);
}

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
    settings.images.flatMap((data) => {
      const planned = settings.imageModels.map((model) => imageFit(settings, data, model));
      const seedsOf = (model: string): number => (isClaimed(data, model) ? settings.seeds : settings.otherSeeds);
      const needs = [trainAndScore.plan(imageFit(settings, data, "nmdp"), seed)];
      return [
        ...planComparison(settings, planned, seed, seedsOf),
        completions.plan({ data, side: settings.imageSide }, seed, needs),
      ];
    }),
  report(all) {
    const sets = ["svhn", "cifar10", "mnist", "emnist-balanced"];
    const atATenth = { where: { share: 0.1 }, columns: entries("data", { ...IMAGE_LABELS, svhn: "SVHN" }, sets) };
    const cifar = all.where({ data: "cifar10" });
    const byLikelihood = IMAGE_SHARES.flatMap((share) =>
      nmdpLeads(cifar, `likelihood at ${labelOfView(share)}`, { share, metric: "logLikelihood" }, TABLE_7),
    );
    // A likelihood can be won from the common brightnesses alone, so no lead counts until the means have learnt.
    const byError = nmdpLeads(
      cifar,
      "squared error",
      { data: "cifar10", share: 0.1, metric: "squaredError" },
      TABLE_6,
    ).map(({ subjects: _, ...condition }) => condition);
    const text = "On CIFAR-10 the NMDP beats the TNP in both likelihood and error (a subset, at 16 × 16).";
    return {
      tables: [
        modelTable(all, "rmse", {
          ...atATenth,
          id: "table-6",
          title: "Table 6: the error of the mean, given a tenth of the pixels",
          metric: "squaredError",
          show: rootOfSquares,
          published: TABLE_6,
          comparable: ({ data }) => data !== "cifar10",
          notes: ["The published colour columns look like squared errors, not their roots. We have no SVHN."],
        }),
        modelTable(all, "logLikelihood", {
          ...atATenth,
          id: "main-images",
          title: "The main paper's table: log-likelihood of pixels",
          published: MAIN_IMAGES,
          notes: [
            SECOND_HAND,
            "Only hidden pixels are scored. The sd is at least 0.02, and on the black of the grey images the score measures mostly that floor.",
          ],
        }),
        modelTable(cifar, "logLikelihood", {
          id: "table-7",
          title: "Table 7: log-likelihood on CIFAR-10, by the share of the pixels seen",
          columns: entries("share", labelOfView, IMAGE_SHARES),
          published: TABLE_7,
        }),
      ],
      rawFigures: Object.fromEntries(
        completions.among(all.records).map((record) => [`figures-9-12-${record.settings.data}`, pictureOf(record)]),
      ),
      claims: [claim("best-on-cifar", text, [...byLikelihood, ...byError])],
    };
  },
};

export const expertCounts: Experiment<Settings> = {
  id: "table-8",
  title: "Table 8: the number of experts",
  data: () => ["cifar10"],
  jobs(settings, seed) {
    const usual = fitOf(settings, "cifar10", "nmdp", settings.imageSteps);
    const planned = settings.expertCounts.map((experts) => ({ ...usual, mixture: { ...usual.mixture, experts } }));
    return planComparison(settings, planned, seed, () => settings.otherSeeds);
  },
  report: (all) => ({
    tables: [
      pivot(all, {
        id: "table-8",
        title: "Table 8: given a tenth of the pixels",
        rowName: "experts",
        rows: swept(all, "experts"),
        columns: { "CIFAR-10": { share: 0.1, metric: "squaredError" } },
        unit: UNITS.squaredError,
        published: ({ experts }) => TABLE_8[Number(experts)],
        notes: ["The paper calls its values RMSE, but they look like squared errors, which we show."],
      }),
    ],
  }),
};
