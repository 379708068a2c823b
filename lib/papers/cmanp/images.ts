import { withCompileMode } from "../../engine";
import { range, sum } from "../../math/arrays";
import { random } from "../../math/random";
import { normalLogDensity } from "../../math/special";
import { type Estimate, estimate, mean, standardDeviation } from "../../math/statistics";
import type { Figure } from "../../plot/figure";
import { mosaic } from "../../plot/mosaic";
import { completeImage, imageTask } from "../../regression/images/tasks";
import { loadRegressor } from "../../regression/load";
import { type Task, toRows } from "../../regression/task";
import { check, differences } from "../../runs/claims";
import { defineJobs, type Job, type JobRecord, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, type ResultTable } from "../../runs/tables";
import { benchmarkOf, colourColumn, type DataSpec, imageParts, testSet } from "./data";
import { chosenCell, chosenScores, fitOf, fits, modelsIn, planFits, seedsIn, withLatents } from "./fits";
import { JOINT_NOTE, labelOf, modelOf } from "./models";
import { TABLE_2 } from "./published";
import type { Settings } from "./settings";

export const PER_PIXEL = "nats per target pixel, summed over its channels, higher is better";
export const STAND_IN =
  "CelebA cannot be had, so 1,000 CIFAR-10 images stand in for it, enlarged by interpolation beyond 32 pixels. Their scores cannot be compared with the published ones.";
const CONSTANT = "One normal for all pixels";

/** The trivial answer, by the name of the test set. */
export const constantScores: Jobs<DataSpec, Record<string, Estimate>> = defineJobs({
  name: "constant",
  async run(settings) {
    const { training, tests } = await benchmarkOf(settings);
    const outputs = ({ target }: Task): number[] => toRows("y", target.y).flatMap((row) => [...row]);
    const seen = testSet(training, settings.testBatches).flat().flatMap(outputs);
    const [centre, spread] = [mean(seen), standardDeviation(seen)];
    const score = (task: Task): number =>
      sum(outputs(task).map((y) => normalLogDensity(y, centre, spread))) / task.target.x.length;
    return Object.fromEntries(
      Object.entries(tests).map(([name, tasks]) => [
        name,
        estimate(testSet(tasks, settings.testBatches).map((batch) => mean(batch.map(score)))),
      ]),
    );
  },
});

function planImages(settings: Settings, data: string, models: string[], seed: number, seeds: number): Job[] {
  const constant = constantScores.plan(
    { data, batchSize: settings.imageBatch, testBatches: settings.imageTestBatches },
    0,
  );
  return [constant, ...planFits(settings, data, models, seed, seeds)];
}

function scoresTable(
  records: readonly JobRecord[],
  columns: string[],
): Pick<ResultTable, "rowName" | "errorOver" | "cells"> {
  const constant = Object.assign({}, ...constantScores.among(records).map(({ result }) => result));
  const cells = cellsOf({
    rows: [CONSTANT, ...modelsIn(records).map(labelOf)],
    columns,
    unit: PER_PIXEL,
    measured: (row, column) => (row === CONSTANT ? constant[column] : chosenCell(records, modelOf(row), column)),
    published: TABLE_2,
  });
  return { rowName: "model", errorOver: `${seedsIn(records)}, or over test batches in the first row`, cells };
}

const [SIDE, SHOWN_CONTEXT] = [28, 150];

/** The first three test digits and letters, with the pixels that the models are shown. */
async function shownImages(): Promise<{ pixels: Uint8Array; task: Task }[]> {
  return Object.values((await imageParts("emnist")).tests).flatMap((images) =>
    range(3).map((i) => ({ pixels: images.pixels[i], task: imageTask(random(i), images, i, SHOWN_CONTEXT, 0) })),
  );
}

/** The predicted mean of each shown image, from 0 to 255. */
export const completions: Jobs<{ model: string }, number[][]> = defineJobs({
  name: "completion",
  async run(_, { needs }) {
    const model = loadRegressor(needs[0].modelPath);
    return (await shownImages()).map(({ task }) =>
      withCompileMode("graph", () => completeImage(model, { height: SIDE, width: SIDE }, task.context)).mean.map((y) =>
        Math.round(255 * (y + 0.5)),
      ),
    );
  },
});

async function completionFigure(records: readonly JobRecord[]): Promise<Figure> {
  const shown = await shownImages();
  const contextOf = ({ pixels, task }: (typeof shown)[number]): number[] => {
    const index = (place: number): number => Math.round(((place + 1) * (SIDE - 1)) / 2);
    const seen = new Set(toRows("x", task.context.x).map((row) => SIDE * index(row[0]) + index(row[1])));
    return Array.from(pixels, (value, at) => (seen.has(at) ? value : Number.NaN));
  };
  const rows: [string, number[][]][] = [
    ["image", shown.map(({ pixels }) => [...pixels])],
    ["context", shown.map(contextOf)],
    ...completions
      .among(records)
      .map(({ settings, result }): [string, number[][]] => [labelOf(settings.model), result]),
  ];
  return mosaic(rows, {
    title: `Figure 9: mean predictions from ${SHOWN_CONTEXT} pixels`,
    x: { title: "test image (only digits were trained on)" },
    y: { title: "source" },
    colour: "brightness (0 to 255)",
    columns: shown.map((_, i) => (i < 3 ? "digit" : "letter")),
    between: [0, 255],
  });
}

export const emnist: Experiment<Settings> = {
  id: "table-2-emnist",
  title: "Table 2 (EMNIST) and Figure 9: completing handwriting",
  core: true,
  data: () => ["emnist-balanced"],
  jobs: (settings, seed) => [
    ...planImages(settings, "emnist", settings.imageModels, seed, settings.seeds),
    ...settings.imageModels
      .filter((model) => ["cnp", "tnp-d", "lbanp", "cmanp"].includes(model))
      .map((model) => completions.plan({ model }, seed, [fits.plan(fitOf(settings, "emnist", model), seed)])),
  ],
  report({ records }) {
    const columns = ["seen classes", "unseen classes"];
    const notes = [
      "We train on 1,500 digits where the paper has 24,000, and test on 355 other digits and 7,205 letters, all from EMNIST's training split. The sd is at least 0.1 from CNP to BANP, and 0.05 in the others.",
      JOINT_NOTE,
    ];
    const gaps = modelsIn(records).map((model) => ({
      label: labelOf(model),
      measured: differences(chosenScores(records, model, columns[0]), chosenScores(records, model, columns[1])),
      atLeast: 0,
    }));
    return {
      tables: [
        { id: "table-2-emnist", title: "Table 2: log-likelihood on EMNIST", notes, ...scoresTable(records, columns) },
      ],
      rawFigures: { "figure-9": () => completionFigure(records) },
      claims: [
        check(
          "seen-classes-score-higher",
          withLatents(records, "Every model scores higher on digits, which it was trained on, than on letters."),
          gaps,
        ),
      ],
    };
  },
};

export const colour: Experiment<Settings> = {
  id: "table-2-colour",
  title: "Table 2 (CelebA): completing colour images, on a stand-in",
  data: () => ["cifar10"],
  // As in the paper, the largest images are left to the models that could hold them.
  jobs: (settings, seed) =>
    settings.colourSides.flatMap((side) => {
      const models = settings.colourModels.filter((model) => side === 32 || TABLE_2(labelOf(model), `CelebA ${side}`));
      return planImages(settings, String(side), models, seed, settings.colourSeeds);
    }),
  report({ records }) {
    const sides = ["32", "64", "128"];
    const table = scoresTable(records, [...sides.map(colourColumn), ...sides.map((side) => `CelebA ${side}`)]);
    return {
      tables: [
        {
          id: "table-2-colour",
          title: "Table 2: log-likelihood on colour images",
          notes: [STAND_IN, JOINT_NOTE],
          ...table,
        },
      ],
    };
  },
};
