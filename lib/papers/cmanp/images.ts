import { leads, trailsByAtMost } from "../../benchmarks/comparisons";
import { tileOf } from "../../benchmarks/regression/completion";
import { PER_PIXEL, withoutXla } from "../../benchmarks/scoring";
import { range, sum } from "../../math/arrays";
import { random } from "../../math/random";
import { normalLogDensity } from "../../math/special";
import { estimate, mean, standardDeviation } from "../../math/statistics";
import type { Figure } from "../../plot/figure";
import { mosaic } from "../../plot/mosaic";
import { completeImage, imageTask } from "../../regression/images/tasks";
import { loadRegressor } from "../../regression/load";
import { type Task, toRows } from "../../regression/task";
import { beats, check, claim } from "../../runs/claims";
import { defineJobs, type Job, type JobRecord, type Jobs } from "../../runs/job";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import type { ResultTable } from "../../runs/tables";
import { type Entry, entries, type PivotOptions, pivot, present } from "../../runs/views";
import {
  benchmarkOf,
  type DataSpec,
  imageParts,
  SIDES,
  type StoredScores,
  scoreEach,
  scoreRows,
  TESTS,
  testSet,
} from "./data";
import { chosenScores, fitOf, planCandidates, trainAndScore, withLatents } from "./fits";
import { GROUPS, JOINT_NOTE, labelOf } from "./models";
import { TABLE_2 } from "./published";
import type { Settings } from "./settings";

export const STAND_IN =
  "CelebA cannot be had, so 1,000 CIFAR-10 images stand in for it, enlarged by interpolation beyond 32 pixels. Their scores cannot be compared with the published ones.";

/** The trivial answer: one normal for all pixels. */
export const scoreConstant: Jobs<DataSpec, StoredScores> = defineJobs({
  name: "constant",
  async run(settings) {
    const { training, tests } = await benchmarkOf(settings);
    const outputs = ({ target }: Task): number[] => toRows("y", target.y).flatMap((row) => [...row]);
    const seen = testSet(training, settings.testBatches).flat().flatMap(outputs);
    const centre = mean(seen);
    const spread = standardDeviation(seen);
    const score = (task: Task): number =>
      sum(outputs(task).map((y) => normalLogDensity(y, centre, spread))) / task.target.x.length;
    return scoreEach(tests, settings.testBatches, (batches) =>
      estimate(batches.map((batch) => mean(batch.map(score)))),
    );
  },
  rows: (scores) => scoreRows(scores, { model: "trivial" }, { deterministic: true }),
});

function planImages(settings: Settings, data: string, models: string[], seed: number, seeds: number): Job[] {
  const spec = { data, batchSize: settings.imageBatch, testBatches: settings.imageTestBatches };
  return [scoreConstant.plan(spec, 0), ...planCandidates(settings, data, models, seed, seeds)];
}

function pixelsTable(scores: Measurements, own: Pick<PivotOptions, "id" | "title" | "columns" | "notes">): ResultTable {
  const rows = present(scores, "model", labelOf, ["trivial", ...Object.keys(GROUPS)]);
  return pivot(scores, { ...own, rows, unit: PER_PIXEL, published: TABLE_2 });
}

const SIDE = 28;
const SHOWN_CONTEXT = 150;

/** The first three test digits and letters, with the pixels that the models are shown. */
async function shownImages(): Promise<{ pixels: Uint8Array; task: Task }[]> {
  return Object.values((await imageParts("emnist")).tests).flatMap((images) =>
    range(3).map((i) => ({ pixels: images.pixels[i], task: imageTask(random(i), images, i, SHOWN_CONTEXT, 0) })),
  );
}

/** The predicted mean of each shown image, from 0 to 255. */
export const completeImages: Jobs<{ model: string }, number[][]> = defineJobs({
  name: "completion",
  async run(_, { needs }) {
    const model = loadRegressor(needs[0].modelPath);
    return (await shownImages()).map(({ task }) =>
      withoutXla(() => completeImage(model, { height: SIDE, width: SIDE }, task.context)).mean.map((y) =>
        Math.round(255 * (y + 0.5)),
      ),
    );
  },
});

async function handwritingFigure(records: readonly JobRecord[]): Promise<Figure> {
  const shown = await shownImages();
  const contextOf = ({ task: { context } }: (typeof shown)[number]): number[] =>
    tileOf(SIDE, context.x, (context.y as number[][]).flat()).map((value) => (value < 0 ? Number.NaN : value));
  const rows: [string, number[][]][] = [
    ["image", shown.map(({ pixels }) => [...pixels])],
    ["context", shown.map(contextOf)],
  ];
  for (const { settings, result } of completeImages.among(records)) rows.push([labelOf(settings.model), result]);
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
      .map((model) =>
        completeImages.plan({ model }, seed, [trainAndScore.plan(fitOf(settings, "emnist", model), seed)]),
      ),
  ],
  report(all) {
    const scores = chosenScores(all);
    const table = pixelsTable(scores, {
      id: "table-2-emnist",
      title: "Table 2: log-likelihood on EMNIST",
      columns: entries("test", TESTS, ["seen", "unseen"]),
      notes: [
        "We train on 1,500 digits where the paper has 24,000, and test on 355 other digits and 7,205 letters, all from EMNIST's training split. The sd is at least 0.1 from CNP to BANP, and 0.05 in the others.",
        JOINT_NOTE,
      ],
    });
    const best = claim(
      "state-of-the-art-emnist",
      withLatents(scores, "On EMNIST's digits, CMANP-AND keeps up with TNP-ND."),
      leads(scores, { on: { test: "seen" }, labelOf }, [["cmanp-and", "tnp-nd", trailsByAtMost(0.08)]]),
    );
    const gaps = present(scores, "model", labelOf, Object.keys(GROUPS)).map(([label, on]) =>
      beats(scores, { test: "seen" }, { test: "unseen" }, { label, on }),
    );
    const text = withLatents(scores, "Every model scores higher on digits, which it was trained on, than on letters.");
    return {
      tables: [table],
      rawFigures: { "figure-9": () => handwritingFigure(all.records) },
      claims: [best, check("seen-classes-score-higher", text, gaps)],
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
      const models = settings.colourModels.filter((model) => side === 32 || TABLE_2({ model, test: `celeba-${side}` }));
      return planImages(settings, String(side), models, seed, settings.colourSeeds);
    }),
  report(all) {
    const scores = chosenScores(all);
    const celeba = SIDES.map((side): Entry => [`CelebA ${side}`, { test: `celeba-${side}` }]);
    const table = pixelsTable(scores, {
      id: "table-2-colour",
      title: "Table 2: log-likelihood on colour images",
      columns: [...entries("test", TESTS, scores.levels("test")), ...celeba],
      notes: [STAND_IN, JOINT_NOTE],
    });
    const best = claim(
      "state-of-the-art-colour",
      withLatents(scores, "On colour images (stand-in data), CMANP-AND beats LBANP-ND."),
      leads(scores, { on: { test: "cifar-32" }, labelOf }, [["cmanp-and", "lbanp-nd", { published: 0.74 }]]),
    );
    return { tables: [table], claims: [best] };
  },
};
